// What a plug-in that is exported with `--inspect` shows of itself. The export and the studio both work it out from the program.
import { array, BYTES_OF, float } from "../units/kit/fields.ts";
import { crc32 } from "../vm/ibc/crc32.ts";
import { Allocator, bytesOfSlot, type Extent, type Layout, type Slot, type Struct } from "../vm/program/layout.ts";

export const INSPECTED_SCOPE_FRAMES = 2048;
const VOICE_FIELDS = ["key", "gate", "strikes", "peak"];
/** The audio thread makes the copies, so they are bounded. */
const MOST_VOICES_WITH_STATE = 16;
const MOST_ITEMS = 4096;
const MOST_SLOT_BYTES = MOST_ITEMS * BYTES_OF.f64;

/** `count` pieces of the machine's memory, `stride` bytes apart, which lie side by side in the image. */
export interface ImageSpan {
  readonly from: number;
  readonly to: number;
  readonly bytes: number;
  readonly count: number;
  readonly stride: number;
}

/** Each slot is a place in the image, and has the voice as its first dimension. */
export interface InspectedInstrument {
  readonly voices: Struct;
  /** Each unit's state, without its delay lines. */
  readonly units: readonly Struct[];
}

export interface ImagePlan {
  /** The last of the output, interleaved, oldest first. It starts the image. */
  readonly scope: Slot;
  readonly controls: Slot;
  readonly instruments: readonly InspectedInstrument[];
  readonly spans: readonly ImageSpan[];
  readonly bytes: number;
  /** It differs if another version of Instar would lay the image out in another way. */
  readonly fingerprint: number;
}

function cutShort(slot: Slot): Slot {
  const dimensions = slot.dimensions.map(({ length, stride }) => ({ length: Math.min(length, MOST_ITEMS), stride }));
  return { ...slot, dimensions };
}

export function planImage(layout: Layout): ImagePlan {
  const image = new Allocator();
  const scope = image.place(array(float, 2 * INSPECTED_SCOPE_FRAMES));
  const spans: ImageSpan[] = [];

  function copy(slot: Slot, base: number, { length: count, stride }: Extent): Slot {
    const [bytes, to] = [bytesOfSlot(slot), image.align(BYTES_OF.f64)];
    spans.push({ from: base + slot.offset, to, bytes, count, stride });
    image.next += count * bytes;
    return { ...slot, offset: to, dimensions: [{ length: count, stride: bytes }, ...slot.dimensions] };
  }

  const { controls } = layout.machine;
  const placedControls = { ...controls, offset: copy(controls, 0, { length: 1, stride: 0 }).offset };
  const instruments = layout.instruments.map(({ base, voices, voice, instructions }) => {
    const someVoices = { ...voices, length: Math.min(voices.length, MOST_VOICES_WITH_STATE) };
    const copyState = (state: Struct = {}): Struct =>
      Object.fromEntries(
        Object.entries(state)
          .filter(([, slot]) => !slot.isLine && bytesOfSlot(cutShort(slot)) <= MOST_SLOT_BYTES)
          .map(([name, slot]) => [name, copy(cutShort(slot), base, someVoices)]),
      );
    return {
      voices: Object.fromEntries(VOICE_FIELDS.map((name) => [name, copy(voice[name], base, voices)])),
      // A stereo unit runs its left side last.
      units: instructions.map(({ states }) => copyState(states.at(-1))),
    };
  });
  const fingerprint = crc32(new TextEncoder().encode(JSON.stringify([spans, instruments])));
  return { scope, controls: placedControls, instruments, spans, bytes: image.align(BYTES_OF.f64), fingerprint };
}
