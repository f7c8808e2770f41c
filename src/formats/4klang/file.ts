// The layout of 4klang's instrument and patch files, in versions 11 to 14.
import { InputError } from "../../vm/errors.ts";
import { decodeText } from "../text.ts";

/** By type byte, from 1: each kind of unit with the names of its values, in the order in which they are stored. */
const LAYOUTS = {
  envelope: ["attack", "decay", "sustain", "release", "gain"],
  oscillator: ["transpose", "detune", "phase", "gate", "color", "shape", "gain", "flags"],
  filter: ["frequency", "resonance", "flags"],
  distortion: ["drive", "holdfreq", "stereo"],
  delay: ["pregain", "dry", "feedback", "damp", "rate", "depth", "index", "count", "time", "sync", "left", "reverb"],
  arithmetic: ["operation"],
  store: ["amount", "flags", "list", "slot", "port"],
  pan: ["panning"],
  out: ["gain", "auxgain"],
  accumulate: ["aux"],
  load: ["value"],
  glitch: ["active", "dry", "resize", "repitch", "index", "time"],
} as const;

export type Kind = keyof typeof LAYOUTS;
export type Values<Of extends Kind> = Readonly<Record<(typeof LAYOUTS)[Of][number], number>>;

export interface UnitSlot {
  readonly place: string;
  readonly kind: Kind;
  /** From 0, counting empty slots, as stores do. */
  readonly number: number;
  readonly values: Readonly<Record<string, number>>;
  /** In a song, the ports that its player is built without. */
  readonly ignoredPorts?: readonly number[];
  /** In a song, the frames of a delay's lines or of a glitch's slice. A patch has other values from which they follow. */
  readonly times?: readonly number[] | "note";
}

export interface UnitList {
  readonly place: string;
  readonly name: string;
  readonly voices: number;
  /** The list that mixes a patch. It runs last, and is always on. */
  readonly isGlobal: boolean;
  /** Those that are not empty. */
  readonly slots: readonly UnitSlot[];
}

/** Lists, and the way in which 4klang runs them. */
export interface Synth {
  readonly lists: readonly UnitList[];
  readonly bpm: number;
  readonly rowsPerBeat: number;
  /** Of an LFO that is not transposed. */
  readonly lfoCyclesPerBeat: number;
  /** The kinds of unit that do nothing while their voice is off. A store is one only if it reaches another list. */
  readonly checkedKinds: readonly Kind[];
  /** Whether the output is limited to the range from -1 to 1. */
  readonly clips: boolean;
}

export const WAVE_FLAG = { sine: 1, trisaw: 2, pulse: 4, noise: 8, gate: 32 };
export const STORE_FLAG = { add: 16, multiply: 32, pop: 64 };
export const OWN_LIST = 255;
/** Of note 0, in frames. */
export const NOTE_PERIOD = 10787.936;
/** The arithmetic unit's operations, from 1: the name in a song, and our mnemonic. */
export const ARITHMETIC = [
  ["POP", "pop"],
  ["ADDP", "addp"],
  ["MULP", "mulp"],
  ["PUSH", "push"],
  ["XCH", "xch"],
  ["ADD", "add"],
  ["MUL", "mul"],
  ["ADDP2", "addp.s"],
  ["LOADNOTE", "loadnote"],
  ["MULP2", "mulp.s"],
];

const VERSIONS = { min: 11, max: 14 };
const TAG_BYTES = 4;
const NAME_BYTES = 64;
const LIST_BYTES = 1024;
export const PATCH_INSTRUMENTS = 16;
export const MOST_VOICES = 2;
const INSTRUMENT_BYTES = TAG_BYTES + NAME_BYTES + LIST_BYTES;
const PATCH_NAMES_AT = TAG_BYTES + 4;
const PATCH_LISTS_AT = PATCH_NAMES_AT + PATCH_INSTRUMENTS * NAME_BYTES;
const PATCH_BYTES = PATCH_LISTS_AT + (PATCH_INSTRUMENTS + 1) * LIST_BYTES;

function versionOf(bytes: Uint8Array): number | undefined {
  const [, digits] = /^4k(\d\d)/.exec(String.fromCharCode(...bytes.subarray(0, TAG_BYTES))) ?? [];
  return digits ? Number(digits) : undefined;
}

export function is4klang(bytes: Uint8Array): boolean {
  return versionOf(bytes) !== undefined;
}

/** An instrument file has one list. A patch has sixteen, and then the global one. */
export function readLists(bytes: Uint8Array, path: string): UnitList[] {
  const fail = (cause: string): never => {
    throw new InputError(cause, path);
  };
  if (bytes.length < TAG_BYTES) fail(`the file is cut short at offset ${bytes.length}, inside its tag`);
  const version = versionOf(bytes) ?? fail("this is not a 4klang file: it has no tag such as `4k14` at offset 0");
  if (version < VERSIONS.min || version > VERSIONS.max) {
    fail(`the tag at offset 0 says version ${version}; Instar reads 4klang's ${VERSIONS.min} to ${VERSIONS.max}`);
  }
  // Both kinds have the same tag. Unlike a name, a patch's polyphony is a small number.
  const startsLikePatch = bytes[TAG_BYTES] > 0 && bytes[TAG_BYTES] <= MOST_VOICES;
  const isPatch = startsLikePatch || bytes.length >= PATCH_BYTES;
  const [kind, size] = isPatch ? ["patch", PATCH_BYTES] : ["instrument", INSTRUMENT_BYTES];
  if (bytes.length !== size) {
    const fault = bytes.length < size ? `is cut short at offset ${bytes.length}` : `goes on past offset ${size}`;
    fail(`the file ${fault}; a 4klang ${kind} has ${size} bytes`);
  }

  const listAt = (offset: number, title: string, name: string, voices: number, isGlobal = false): UnitList => {
    const place = `${path}: ${title}`;
    return { place, name, voices, isGlobal, slots: readSlots(bytes, offset, version, place) };
  };
  if (!isPatch) {
    const name = nameAt(bytes, TAG_BYTES);
    return [listAt(TAG_BYTES + NAME_BYTES, `instrument "${name}"`, name, 1)];
  }
  const voices = new DataView(bytes.buffer, bytes.byteOffset).getUint32(TAG_BYTES, true);
  if (!voices || voices > MOST_VOICES) fail(`the polyphony at offset ${TAG_BYTES} is ${voices}, and must be 1 or 2`);
  const instruments = Array.from({ length: PATCH_INSTRUMENTS }, (_, index) => {
    const name = nameAt(bytes, PATCH_NAMES_AT + index * NAME_BYTES);
    return listAt(PATCH_LISTS_AT + index * LIST_BYTES, `instrument ${index + 1} "${name}"`, name, voices);
  });
  return [...instruments, listAt(PATCH_BYTES - LIST_BYTES, "the global list", "global", 1, true)];
}

/** The global list that 4klang starts with: a reverb for each side of the aux bus, added to the master. */
export function defaultGlobalList(path: string): UnitList {
  const place = `${path}: the default global list`;
  const reverb = { pregain: 40, dry: 128, feedback: 125, damp: 64, depth: 0, reverb: 1 };
  const [exchange, addPairs] = [{ operation: 5 }, { operation: 8 }];
  const units: [Kind, UnitSlot["values"]][] = [
    ["accumulate", { aux: 1 }],
    ["delay", { ...reverb, left: 1 }],
    ["arithmetic", exchange],
    ["delay", { ...reverb, left: 0 }],
    ["arithmetic", exchange],
    ["accumulate", { aux: 0 }],
    ["arithmetic", addPairs],
    ["out", { gain: 64, auxgain: 0 }],
  ];
  const slots = units.map(([kind, values], number) => ({ place, kind, number, values }));
  return { place, name: "global", voices: 1, isGlobal: true, slots };
}

function nameAt(bytes: Uint8Array, offset: number): string {
  const field = bytes.subarray(offset, offset + NAME_BYTES);
  const name = field.subarray(0, field.includes(0) ? field.indexOf(0) : NAME_BYTES);
  // The space keeps the first letters from being taken for a byte-order mark.
  return decodeText(Uint8Array.of(0x20, ...name))
    .replace(/\p{Cc}/gu, " ")
    .trim();
}

function readSlots(bytes: Uint8Array, start: number, version: number, listPlace: string): UnitSlot[] {
  const slotBytes = version < 14 ? 32 : 16;
  const kinds = Object.keys(LAYOUTS) as Kind[];
  const slots: UnitSlot[] = [];
  for (let number = 0; number < LIST_BYTES / slotBytes; number++) {
    const offset = start + number * slotBytes;
    const [type, ...stored] = bytes.subarray(offset, offset + slotBytes);
    if (!type) continue;
    const kind = kinds[type - 1];
    const place = `${listPlace}, unit ${number + 1}`;
    if (!kind) throw new InputError(`its type, at offset ${offset}, is ${type}, which 4klang does not have`, place);
    if (kind === "oscillator" && version < 12) stored.splice(LAYOUTS.oscillator.indexOf("gate"), 0, 0x55);
    const values = Object.fromEntries(LAYOUTS[kind].map((name, index) => [name, stored[index]]));
    if (kind === "oscillator" && version < 14 && values.flags & WAVE_FLAG.sine) values.color = 128;
    slots.push({ place: `${place} (${kind})`, kind, number, values });
  }
  return slots;
}
