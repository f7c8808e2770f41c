// Estimates from its notes how loud a song will be on the General MIDI voices, so that its level is set before it plays.
import { clamp } from "../../units/kit/math.ts";
import { CONTROLLER, INITIAL, type Note } from "./channel.ts";
import type { Song } from "./song.ts";
import { fadeSecondsOf } from "./voices.ts";

const TARGET_LUFS = -18;
/** What one voice measures as it starts, at full velocity and volume. */
const VOICE_LUFS = -18.2;
const DECIBELS = { min: -12, max: 18 };
/** A jingle or an effect may be meant to be quiet, so it keeps its level. */
const FEWEST_NOTES = 32;
/** Velocity scales both the envelope and the strip, and power is the square. */
const VELOCITY_POWER = 3.4;
/** As in ITU-R BS.1770, what is 10 dB below the mean does not count. */
const GATE = 0.1;

/** In seconds of a voice at its first power. */
function energyOf(note: Note): number {
  const fade = fadeSecondsOf(note);
  const seconds = note.isDrum ? fade : fade * (1 - Math.exp((note.start - note.end) / fade));
  return seconds * note.velocity ** VELOCITY_POWER;
}

/** Each note counts in the second of its middle, with the volume and expression that its channel has then. */
function powerBySecond({ notes, controllers }: Song): number[] {
  const middleOf = ({ start, end }: Note): number => (start + end) / 2;
  const [volumes, expressions] = [new Map<number, number>(), new Map<number, number>()];
  const powers = new Map<number, number>();
  let next = 0;
  for (const note of notes.toSorted((a, b) => middleOf(a) - middleOf(b))) {
    for (; controllers[next]?.time <= middleOf(note); next++) {
      const { controller, channel, value } = controllers[next];
      if (controller === CONTROLLER.volume) volumes.set(channel, value);
      if (controller === CONTROLLER.expression) expressions.set(channel, value);
    }
    const gain = ((volumes.get(note.channel) ?? INITIAL.volume / 127) * (expressions.get(note.channel) ?? 1)) ** 2;
    const [first, last] = [note.start, note.end].map(Math.floor);
    const share = (gain ** 2 * energyOf(note)) / (last - first + 1);
    for (let second = first; second <= last; second++) powers.set(second, (powers.get(second) ?? 0) + share);
  }
  return [...powers.values()];
}

export function estimateLufs(song: Song): number {
  const meanOf = (powers: readonly number[]): number => powers.reduce((a, b) => a + b, 0) / powers.length;
  const powers = powerBySecond(song);
  const gate = GATE * meanOf(powers);
  return VOICE_LUFS + 10 * Math.log10(meanOf(powers.filter((power) => power >= gate)));
}

export function masterDecibels(song: Song): number {
  return song.notes.length < FEWEST_NOTES ? 0 : clamp(TARGET_LUFS - estimateLufs(song), DECIBELS.min, DECIBELS.max);
}
