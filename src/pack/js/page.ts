// Pages that unpack and run a script.
import { decodeText } from "../../formats/text.ts";
import { SAMPLE_RATE } from "../../units/kit/machine.ts";
import { mixScript } from "../compress/mixing.ts";

const BUFFER_FRAMES = 16384;

/** The last statement of a page's script: `player` gives the next frames. */
export function playOnClick(player: string): string {
  const fill = `e=>go(${BUFFER_FRAMES}).map((t,a)=>e.outputBuffer.getChannelData(a&1)[a>>1]=t)`;
  // The node is kept in `onclick`, where it is safe from the collector and stops a second click from doing anything.
  const start = `e=new AudioContext({sampleRate:${SAMPLE_RATE}}),onclick=e.createScriptProcessor(${BUFFER_FRAMES}),onclick.connect(e.destination),onclick.onaudioprocess=${fill}`;
  // The player stands outside these functions, whose parameters would hide its globals. None of those has two letters.
  return `go=${player};onclick=e=>{${start}}`;
}

/** What a script gets for a byte of a page in Windows-1252. The parser replaces 0. */
function characterOf(byte: number): number {
  if (byte < 0x80) return byte || 0xfffd;
  return decodeText(Uint8Array.of(0x20, byte)).charCodeAt(1);
}

/** The loader reads each character as its rank among all 256, which needs no table to undo the encoding. */
const BYTES_BY_RANK = Array.from({ length: 256 }, (_, byte) => byte).sort((a, b) => characterOf(a) - characterOf(b));

/** Here each character of a string stands for one byte of the page. */
function templateLiteral(values: Iterable<number>, alphabet = BYTES_BY_RANK): string {
  const text = Array.from(values, (value) => String.fromCharCode(alphabet[value])).join("");
  return `\`${text.replace(/[\\`]|\$(?=\{)|(?<=<)[/!]/g, "\\$&").replaceAll("\r", "\\r")}\``;
}

function escapeHtml(text: string): string {
  return text.replace(/[^ -~]|[<&]/gu, (character) => `&#${character.codePointAt(0)};`);
}

/** Past this, working the ranks out again for each character would keep the page waiting. */
const SHORT_PAYLOAD = 5000;

function rankedBytes(deflated: Uint8Array): string {
  const present = new Set(deflated);
  const missing = BYTES_BY_RANK.map((_, value) => value).filter((value) => !present.has(value));
  const ranks = `[...new Set(s${missing.length ? `+${templateLiteral(missing)}` : ""})].sort()`;
  const payload = `s=${templateLiteral(deflated)}`;
  if (deflated.length > SHORT_PAYLOAD) return `Uint8Array.from(${payload},c=>r.indexOf(c),r=${ranks})`;
  return `Uint8Array.from(${payload},c=>${ranks}.indexOf(c))`;
}

function base64Bytes(deflated: Uint8Array): string {
  return `Uint8Array.from(atob\`${btoa(Array.from(deflated, (byte) => String.fromCharCode(byte)).join(""))}\`,c=>c.charCodeAt())`;
}

function page(loader: string, title: string, isAscii: boolean): Uint8Array {
  const text = `${isAscii ? "" : "<meta charset=l1>"}${title && `<title>${escapeHtml(title)}</title>`}Click<script>${loader}</script>`;
  return Uint8Array.from(text, (character) => character.charCodeAt(0));
}

/** Uses the browser's own decompression. With `isAscii` it is a third larger, and survives a server that declares another encoding. */
export function inflatingPage(deflated: Uint8Array, title: string, isAscii: boolean): Uint8Array {
  const bytes = isAscii ? base64Bytes(deflated) : rankedBytes(deflated);
  const loader = `new Response(new Response(${bytes}).body.pipeThrough(new DecompressionStream("deflate-raw"))).text().then(eval)`;
  return page(loader, title, isAscii);
}

/** A range coder takes any base, so it does without the bytes that need an escape. */
const PLAIN_BYTES = BYTES_BY_RANK.filter((byte) => !"\r\\`".includes(String.fromCharCode(byte)));

/** A page with the context-mixing decoder. */
export function mixingPage(script: string, title: string): Uint8Array {
  const { digits, decoder } = mixScript(script, PLAIN_BYTES.length);
  const missing = [...PLAIN_BYTES.keys()].filter((digit) => !digits.includes(digit));
  const payload = templateLiteral([...digits, ...missing], PLAIN_BYTES);
  return page(decoder(`s=${payload}`, "[...new Set(s)].sort().indexOf(s[i++])"), title, false);
}
