// One MIDI channel's state, which turns its messages into whole notes and bends in semitones.
import type { MidiEvent } from "midi-file";

/** Times are in seconds, and channels count from 1. */
export interface Note {
  readonly channel: number;
  /** The General MIDI program, from 0. */
  readonly program: number;
  readonly key: number;
  /** From 0 to 1. */
  readonly velocity: number;
  readonly start: number;
  /** With the pedal taken into account. */
  end: number;
  /** Under portamento: the note that this one takes over, and how long the slide from it takes. */
  readonly slide?: { readonly from: Note; readonly seconds: number };
}

export interface Change {
  readonly channel: number;
  readonly time: number;
  readonly value: number;
}

export interface Recording {
  /** @internal In order of their starts. */
  readonly notes: Note[];
  /** @internal In semitones. */
  readonly bends: Change[];
  /** @internal From 0 to 1. */
  readonly controllers: (Change & { readonly controller: number })[];
}

export const CONTROLLER = { modulation: 1, breath: 2, volume: 7, pan: 10, expression: 11, brightness: 74, reverb: 91 };

const PORTAMENTO_TIME = 5;
const DATA_ENTRY = { coarse: 6, fine: 38 };
const PEDAL = 64;
const PORTAMENTO = 65;
const UNREGISTERED = [98, 99];
const REGISTERED = { fine: 100, coarse: 101 };
const MODE = { soundOff: 120, reset: 121, notesOff: 123, mono: 126, poly: 127 };
const NO_PARAMETER = 127;
const HELD = Number.POSITIVE_INFINITY;

export class Channel {
  private program = 0;
  private wheel = 0;
  private isMono = false;
  /** The last value of each controller. */
  private readonly values = new Uint8Array(128);
  /** The registered parameters, as coarse and fine: the bend's range, fine tuning and coarse tuning. */
  private readonly parameters = [
    [2, 0],
    [64, 0],
    [64, 0],
  ];
  /** The latest note of each key, and how many note-offs are still due for it. */
  private readonly keys = new Map<number, { note: Note; presses: number }>();
  private readonly sounding = new Set<Note>();
  private readonly pedalled = new Set<Note>();

  constructor(
    private readonly channel: number,
    private readonly recording: Recording,
  ) {
    this.values[PORTAMENTO_TIME] = 40;
    this.deselectParameter();
  }

  receive(event: MidiEvent, time: number): void {
    if (event.type === "noteOn") this.press(event.noteNumber, event.velocity / 127, time);
    else if (event.type === "noteOff") this.lift(event.noteNumber, time);
    else if (event.type === "controller") this.control(event.controllerType, event.value, time);
    else if (event.type === "programChange") this.program = event.programNumber;
    else if (event.type === "pitchBend") this.bend(event.value / 0x2000, time);
  }

  /** Ends every note, whatever the pedal. */
  silence(time: number): void {
    for (const note of this.sounding) this.end(note, time);
    this.keys.clear();
  }

  private isOn(controller: number): boolean {
    return this.values[controller] >= 64;
  }

  private press(key: number, velocity: number, time: number): void {
    const { channel, program } = this;
    const from = this.isOn(PORTAMENTO) ? [...this.sounding].findLast(({ start }) => start < time) : undefined;
    // From 20 ms to 5 s.
    const slide = from && { from, seconds: 0.02 * 2 ** (this.values[PORTAMENTO_TIME] / 16) };
    if (this.isMono) this.silence(time);
    const earlier = this.keys.get(key);
    for (const replaced of [earlier?.note, from]) if (replaced && this.sounding.has(replaced)) this.end(replaced, time);
    if (from) this.keys.delete(from.key);
    const note = { channel, program, key, velocity, start: time, end: HELD, slide };
    this.keys.set(key, { note, presses: (earlier?.presses ?? 0) + 1 });
    this.sounding.add(note);
    this.recording.notes.push(note);
  }

  /** Where presses of one key overlap, each note-off moves the end, so that a missing one leaves nothing hanging. */
  private lift(key: number, time: number): void {
    const held = this.keys.get(key);
    if (!held?.presses) return;
    held.presses--;
    if (!this.isOn(PEDAL)) this.end(held.note, time);
    else if (this.sounding.has(held.note)) this.pedalled.add(held.note);
  }

  private end(note: Note, time: number): void {
    note.end = time;
    this.sounding.delete(note);
    this.pedalled.delete(note);
  }

  private bend(wheel: number, time: number): void {
    const [[semitones, cents], [fine, finer], [coarse]] = this.parameters;
    const tuning = coarse - 64 + (fine + finer / 128) / 64 - 1;
    this.wheel = wheel;
    this.recording.bends.push({ channel: this.channel, time, value: wheel * (semitones + cents / 100) + tuning });
  }

  private control(controller: number, value: number, time: number): void {
    this.values[controller] = value;
    if (controller >= MODE.soundOff) {
      this.changeMode(controller, time);
      return;
    }
    // 64 is the exact middle of a pan.
    const share = controller === CONTROLLER.pan ? Math.max(value - 1, 0) / 126 : value / 127;
    this.recording.controllers.push({ channel: this.channel, time, controller, value: share });
    if (controller === PEDAL && !this.isOn(PEDAL)) {
      for (const note of this.pedalled) this.end(note, time);
    } else if (UNREGISTERED.includes(controller)) {
      this.deselectParameter();
    } else if (controller === DATA_ENTRY.coarse || controller === DATA_ENTRY.fine) {
      const number = this.values[REGISTERED.coarse] * 128 + this.values[REGISTERED.fine];
      if (number >= this.parameters.length) return;
      this.parameters[number] = controller === DATA_ENTRY.coarse ? [value, 0] : [this.parameters[number][0], value];
      this.bend(this.wheel, time);
    }
  }

  private changeMode(message: number, time: number): void {
    if (message === MODE.soundOff) this.silence(time);
    if (message === MODE.mono || message === MODE.poly) this.isMono = message === MODE.mono;
    if (message >= MODE.notesOff) {
      for (const { key } of this.sounding) this.lift(key, time);
      for (const held of this.keys.values()) held.presses = 0;
    }
    if (message === MODE.reset) {
      for (const controller of [CONTROLLER.modulation, PEDAL, PORTAMENTO]) this.control(controller, 0, time);
      this.control(CONTROLLER.expression, 127, time);
      this.deselectParameter();
      this.bend(0, time);
    }
  }

  private deselectParameter(): void {
    this.values.fill(NO_PARAMETER, REGISTERED.fine, REGISTERED.coarse + 1);
  }
}
