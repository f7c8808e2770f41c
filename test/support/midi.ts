// Small MIDI files, and a patch through which their notes are easy to measure.
import { writeMidi } from "midi-file";
import { arrange, arrangeGeneralMidi, assemble, perform, readMidi, render } from "../../src/index.ts";
import { amplitudeAt, between, split } from "./sound.ts";

/** A sine whose amplitude is its note's velocity, from the note's first frame to its last. */
export const SINE =
  "envelope attack=0 sustain=128 release=0 \n loadvelocity \n mulp \n analog type=sine gain=100% \n mulp \n push \n out.s";
export const SINES = `.instrument sines voices=8 \n ${SINE} \n .end`;

export function hertzOf(key) {
  return 440 * 2 ** ((key - 69) / 12);
}

export const on = (noteNumber, velocity = 127, channel = 0) => ({ type: "noteOn", channel, noteNumber, velocity });
export const off = (noteNumber, channel = 0) => ({ type: "noteOff", channel, noteNumber, velocity: 0 });
export const cc = (controllerType, value, channel = 0) => ({ type: "controller", channel, controllerType, value });
export const tempo = (bpm) => ({ type: "setTempo", meta: true, microsecondsPerBeat: Math.round(60e6 / bpm) });
export const patchChange = (programNumber, channel = 0) => ({ type: "programChange", channel, programNumber });
export const wheel = (value, channel = 0) => ({ type: "pitchBend", channel, value });
export const signature = (numerator, denominator) => ({ type: "timeSignature", meta: true, numerator, denominator });
export const port = (number) => ({ type: "portPrefix", meta: true, port: number });
export const sysEx = (hex) => ({ type: "sysEx", data: [...Buffer.from(`${hex}f7`.replaceAll(" ", ""), "hex")] });

/** A track is a list of events and of ticks to wait. Unless the header or a tempo says otherwise, a tick is 1 ms. */
export function midiFile(tracks, header = { ticksPerBeat: 500 }) {
  const timed = tracks.map((items) =>
    [...items, { type: "endOfTrack", meta: true }].flatMap((item, index) => {
      const before = items[index - 1];
      return typeof item === "number" ? [] : { ...item, deltaTime: typeof before === "number" ? before : 0 };
    }),
  );
  return Uint8Array.from(
    writeMidi({ header: { format: 1, numTracks: tracks.length, ...header }, tracks: timed }, { running: true }),
  );
}

export function playMidi(bytes, { patch = SINES, ...options } = {}) {
  const arrangement = arrange(readMidi(bytes), assemble(patch).program, options);
  return split(render(arrangement.program, perform(arrangement))).left;
}

/** On the voices of General MIDI. */
export function playGeneralMidi(bytes, options = {}) {
  const arrangement = arrangeGeneralMidi(readMidi(bytes));
  return split(render(arrangement.program, { ...perform(arrangement), ...options }));
}

/** The keys from C3 to C6 that sound between two times. */
export function keysHeard(signal, from, to, threshold = 0.3) {
  const part = between(signal, from, to);
  const keys = Array.from({ length: 37 }, (_, index) => 48 + index);
  return keys.filter((key) => amplitudeAt(part, hertzOf(key)) > threshold);
}

/** The first frame of each sound that follows silence, and the frame after its last. */
export function spansOf(signal) {
  const spans = [];
  signal.forEach((sample, frame) => {
    if (!sample) return;
    if (spans.length && frame - spans.at(-1)[1] < 3) spans.at(-1)[1] = frame + 1;
    else spans.push([frame, frame + 1]);
  });
  return spans;
}
