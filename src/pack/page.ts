// A page that inflates and runs a script, with the browser's own decompression.
import { decodeText } from "../formats/text.ts";
import { SAMPLE_RATE } from "../units/kit/machine.ts";

const BUFFER_FRAMES = 16384;

/** The last statement of a page's script: `player` gives the next frames. */
export function playOnClick(player: string): string {
  const fill = `e=>(${player})(${BUFFER_FRAMES}).map((t,a)=>e.outputBuffer.getChannelData(a&1)[a>>1]=t)`;
  // The node is kept in `onclick`, where it is safe from the collector and stops a second click from doing anything.
  const start = `e=new AudioContext({sampleRate:${SAMPLE_RATE}}),onclick=e.createScriptProcessor(${BUFFER_FRAMES}),onclick.connect(e.destination),onclick.onaudioprocess=${fill}`;
  return `onclick=e=>{${start}}`;
}

/** What a script gets for a byte of a page in Windows-1252. The parser replaces 0. */
function characterOf(byte: number): number {
  if (byte < 0x80) return byte || 0xfffd;
  return decodeText(Uint8Array.of(0x20, byte)).charCodeAt(1);
}

/** The loader reads each character as its rank among all 256, which needs no table to undo the encoding. */
const BYTES_BY_RANK = Array.from({ length: 256 }, (_, byte) => byte).sort((a, b) => characterOf(a) - characterOf(b));

/** Here each character of a string stands for one byte of the page. */
function templateLiteral(values: Iterable<number>): string {
  const text = Array.from(values, (value) => String.fromCharCode(BYTES_BY_RANK[value])).join("");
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

/** With `isAscii` it is a third larger, and survives a server that declares another encoding. */
export function selfExtractingPage(deflated: Uint8Array, title: string, isAscii: boolean): Uint8Array {
  const bytes = isAscii ? base64Bytes(deflated) : rankedBytes(deflated);
  const loader = `new Response(new Response(${bytes}).body.pipeThrough(new DecompressionStream("deflate-raw"))).text().then(eval)`;
  const page = `${isAscii ? "" : "<meta charset=l1>"}${title && `<title>${escapeHtml(title)}</title>`}Click<script>${loader}</script>`;
  return Uint8Array.from(page, (character) => character.charCodeAt(0));
}
