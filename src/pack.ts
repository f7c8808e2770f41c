// The smallest self-contained player of a program.
import { deflate } from "./pack/compress/deflate.ts";
import { mixedBytes } from "./pack/compress/mixing.ts";
import { DEFAULT_EFFORT, MOST_EFFORT } from "./pack/effort.ts";
import { soundSource } from "./pack/js/data.ts";
import { fastScript } from "./pack/js/fast.ts";
import { inflatingPage, mixingPage, playOnClick } from "./pack/js/page.ts";
import { type Found, searchScript } from "./pack/js/search.ts";
import { type JobOptions, jobFor } from "./pack/plan/job.ts";
import { headerFor } from "./pack/x86/header.ts";
import { type FoundPlayer, searchPlayer } from "./pack/x86/search.ts";
import { allEmbeddedBytes } from "./pack/x86/shares.ts";
import { nasmSource } from "./pack/x86/source.ts";
import { SAMPLE_RATE } from "./units/kit/machine.ts";
import { InputError } from "./vm/errors.ts";
import { within } from "./vm/player/events.ts";
import type { Program } from "./vm/program/program.ts";

export interface PackOptions extends JobOptions {
  /** How long to search, from 0 to `MOST_EFFORT`; `DEFAULT_EFFORT` unless given. */
  readonly effort?: number;
  /** Keeps a page to ASCII, for a server that declares UTF-8. */
  readonly ascii?: boolean;
  /** A player several times faster and several times larger, which needs WebAssembly. */
  readonly fast?: boolean;
  readonly onProgress?: (share: number) => void;
}

export interface Packed {
  /** The file. */
  readonly bytes: Uint8Array;
  /** For `asm`: the C header. */
  readonly header?: string;
  /** What counts toward a budget: a page's bytes, a script's after zopfli, or about an x86 player's after Crinkler. */
  readonly size: number;
  readonly notes: readonly string[];
}

const PAGE_ITERATIONS = 100;
/** Below this, Roadroller's decoder costs more than it can save; above the other, it is too slow. */
const ROADROLLER_RANGE = { min: 3000, max: 30_000 };

async function smallestPayload(script: string, effort: number): Promise<Uint8Array> {
  const plain = await deflate(script, effort && script.length < ROADROLLER_RANGE.max ? PAGE_ITERATIONS : 1);
  if (!effort || plain.length < ROADROLLER_RANGE.min || plain.length > ROADROLLER_RANGE.max) return plain;
  const { Packer } = await import("roadroller");
  // Its own search draws random numbers, and packing must be repeatable, so it keeps its defaults.
  const { firstLine, secondLine } = new Packer([{ data: script, type: "text", action: "eval" }], {
    allowFreeVars: true,
  }).makeDecoder();
  const modelled = await deflate(firstLine + secondLine);
  return modelled.length < plain.length ? modelled : plain;
}

/** A longer script would keep the page waiting for its decoder. */
const LONGEST_MIXED_SCRIPT = 20_000;

/** Below this much deflate, the search for deflate wins more than mixing does. */
const LEAST_FOR_MIXING = 2500;

async function suitsMixing(script: string, { ascii }: PackOptions): Promise<boolean> {
  return !ascii && script.length <= LONGEST_MIXED_SCRIPT && (await deflate(script, 1)).length >= LEAST_FOR_MIXING;
}

async function fileOf(script: string, program: Program, options: PackOptions): Promise<Omit<Packed, "notes">> {
  const { format, effort = DEFAULT_EFFORT, ascii = false } = options;
  if (format !== "html") return { bytes: new TextEncoder().encode(script), size: (await deflate(script)).length };
  const title = program.names?.title ?? "";
  const pages = [inflatingPage(await smallestPayload(script, effort), title, ascii)];
  if (effort && !ascii && script.length <= LONGEST_MIXED_SCRIPT) pages.push(mixingPage(script, title));
  const [bytes] = pages.sort((a, b) => a.length - b.length);
  return { bytes, size: bytes.length };
}

function cueNotes({ cues }: Program): string[] {
  return cues.length ? ["a packed player has no cues"] : [];
}

async function packFast(program: Program, options: PackOptions): Promise<Packed> {
  const notes = cueNotes(program);
  if (options.bank || options.samples) notes.push("a fast player embeds an outside bank as an export does, as floats");
  return { ...(await fileOf(fastScript(program, options), program, options)), notes };
}

export async function packWithDetails(
  program: Program,
  options: PackOptions = {},
): Promise<Packed & { found: Found; soundBytes: number }> {
  const { format, effort = DEFAULT_EFFORT, onProgress } = options;
  within("the effort", effort, 0, MOST_EFFORT);
  const job = jobFor(program, options);
  const finish = format === "html" ? playOnClick : undefined;
  const draft = await searchScript(job, { effort: 0, finish });
  const judge = effort && finish && (await suitsMixing(draft.script, options)) ? mixedBytes : undefined;
  const found = effort ? await searchScript(job, { effort, onProgress, finish, judge }) : draft;
  const notes = cueNotes(program);
  let soundBytes = 0;
  for (const [kind, sound] of Object.entries(job.sounds)) {
    if (!sound) continue;
    const [part, whole] = [sound.embeddedFrames, sound.length].map((frames) => (frames / SAMPLE_RATE).toFixed(2));
    const cost = (await deflate(soundSource(sound), 1)).length;
    soundBytes += cost;
    notes.push(
      `it embeds ${part} s of the ${whole} s of ${kind === "bank" ? "the bank" : "gm.dls"}, which costs ${cost} bytes`,
    );
  }
  return { ...(await fileOf(found.script, program, options)), notes, found, soundBytes };
}

export async function packForX86(
  program: Program,
  options: PackOptions,
): Promise<Packed & { found: FoundPlayer; soundBytes: number }> {
  const { effort = DEFAULT_EFFORT, onProgress, fast, ascii } = options;
  if (fast || ascii) throw new InputError(`only a JavaScript player can be ${fast ? "fast" : "kept to ASCII"}`);
  const job = jobFor(program, options);
  const found = await searchPlayer(job, within("the effort", effort, 0, MOST_EFFORT), onProgress);
  const soundBytes = allEmbeddedBytes(job);
  const notes = [
    ...cueNotes(program),
    ...(soundBytes ? [`it embeds sound, which costs about ${soundBytes} bytes`] : []),
    ...(job.loadsSamples ? ["it plays gm.dls, so call su_load_gmdls first"] : []),
    ...(job.native?.frames === undefined ? ["the piece is endless, so its entry is su_render_block"] : []),
  ];
  const bytes = new TextEncoder().encode(nasmSource(found.layout, found.code));
  return { bytes, header: headerFor(job), size: Math.ceil(found.bits / 8) + soundBytes, notes, found, soundBytes };
}

/** The same program and options always give the same bytes. */
export async function pack(program: Program, options?: PackOptions): Promise<Packed> {
  if (options?.format === "asm") {
    const { bytes, header, size, notes } = await packForX86(program, options);
    return { bytes, header, size, notes };
  }
  if (options?.fast) return packFast(program, options);
  const { bytes, size, notes } = await packWithDetails(program, options);
  return { bytes, size, notes };
}
