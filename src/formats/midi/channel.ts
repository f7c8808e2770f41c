// One MIDI channel's state, which turns its messages into whole notes and bends in semitones.
import type { MidiEvent } from "midi-file";
import { PatchChoice } from "./patch-choice.ts";
import type { Standard } from "./system-exclusive.ts";

/** Times are in seconds, and channels count from 1, on through the ports. */
export interface Note {
  readonly channel: number;
  /** The General MIDI program, from 0. */
  readonly program: number;
  /** Whether the key picks a drum, and the program a kit. */
  readonly isDrum: boolean;
  readonly key: number;
  /** From 0 to 1. */
  readonly velocity: number;
  readonly start: number;
  /** With the pedals taken into account. */
  end: number;
  /** Under portamento: the note that this one takes over, and how long the slide from it takes. */
  readonly slide?: { readonly from: Note; readonly seconds: number };
}

export interface Change {
  readonly channel: number;
  readonly time: number;
  readonly value: number;
}

/** Something that would be heard, but is not played. Without a channel, it concerns them all. */
export interface Ignored {
  readonly subject: string;
  readonly channel?: number;
}

export interface Recording {
  /** @internal In order of their starts. */
  readonly notes: Note[];
  /** @internal In semitones. */
  readonly bends: Change[];
  /** @internal From 0 to 1. */
  readonly controllers: (Change & { readonly controller: number })[];
  /** @internal */
  readonly ignored: Ignored[];
}

export const PORT_CHANNELS = 16;
export const DRUM_CHANNEL = 10;

export const CONTROLLER = { modulation: 1, breath: 2, volume: 7, pan: 10, expression: 11, brightness: 74, reverb: 91 };
/** General MIDI's values at the start. */
export const INITIAL = { volume: 100, expression: 127, pan: 64, reverb: 40, modulation: 0 };

const BANK_SELECT = 0;
const PORTAMENTO_TIME = 5;
const DATA_ENTRY = { coarse: 6, fine: 38 };
const DAMPER = 64;
const PORTAMENTO = 65;
const SOSTENUTO = 66;
const UNREGISTERED = { fine: 98, coarse: 99 };
const REGISTERED = { fine: 100, coarse: 101 };
const MODE = { soundOff: 120, reset: 121, notesOff: 123, mono: 126, poly: 127 };
const NO_PARAMETER = 127;
const CENTRE = 64;
const HELD = Number.POSITIVE_INFINITY;

/** The registered parameters, as coarse and fine: the bend's range, fine tuning and coarse tuning. */
const INITIAL_PARAMETERS = [
  [2, 0],
  [CENTRE, 0],
  [CENTRE, 0],
];

/** The number from 1 to 16 that a channel has on its own port. */
export function channelInPort(channel: number): number {
  return ((channel - 1) % PORT_CHANNELS) + 1;
}

/** From 0 to 1. For a pan, 64 is the exact middle. */
export function controllerShare(controller: number, value: number): number {
  return controller === CONTROLLER.pan ? Math.max(value - 1, 0) / 126 : value / 127;
}

/** @internal */
export class Channel {
  patch: PatchChoice;
  private wheel = 0;
  private isMono = false;
  private hasPlayed = false;
  /** The last value of each controller. */
  private readonly values = new Uint8Array(128);
  private parameters = [...INITIAL_PARAMETERS];
  /** The latest note of each key, and how many note-offs are still due for it. */
  private readonly keys = new Map<number, { note: Note; presses: number }>();
  private readonly sounding = new Set<Note>();
  /** The notes that only a pedal holds. */
  private readonly pedalled = new Set<Note>();
  /** While the sostenuto pedal is down, the keys that were down when it was pressed. */
  private sostenutoKeys?: ReadonlySet<number>;

  constructor(
    private readonly channel: number,
    private readonly recording: Recording,
  ) {
    this.patch = new PatchChoice(channelInPort(channel) === DRUM_CHANNEL);
    this.values[PORTAMENTO_TIME] = 40;
    this.deselect(REGISTERED, UNREGISTERED);
  }

  receive(event: MidiEvent, time: number): void {
    if (event.type === "noteOn") this.press(event.noteNumber, event.velocity / 127, time);
    else if (event.type === "noteOff") this.lift(event.noteNumber, time);
    else if (event.type === "controller") this.control(event.controllerType, event.value, time);
    else if (event.type === "programChange") this.patch.selectProgram(event.programNumber);
    else if (event.type === "pitchBend") this.bend(event.value / 0x2000, time);
    else if ("amount" in event && event.amount) this.ignore("aftertouch");
  }

  /** Before the first note it only names the standard, since files often set up a channel ahead of their reset. */
  reset(standard: Standard, time: number): void {
    this.patch.standard = standard;
    if (!this.hasPlayed) return;
    this.hasPlayed = false;
    this.patch = new PatchChoice(channelInPort(this.channel) === DRUM_CHANNEL, standard);
    this.parameters = [...INITIAL_PARAMETERS];
    for (const message of [MODE.soundOff, MODE.poly, MODE.reset]) this.changeMode(message, time);
    for (const name of ["volume", "pan", "reverb"] as const) this.control(CONTROLLER[name], INITIAL[name], time);
  }

  /** Ends every note, whatever the pedal. */
  silence(time: number): void {
    for (const note of this.sounding) this.end(note, time);
    this.keys.clear();
  }

  private isOn(controller: number): boolean {
    return this.values[controller] >= 64;
  }

  private isPedalled(key: number): boolean {
    return this.isOn(DAMPER) || Boolean(this.sostenutoKeys?.has(key));
  }

  private ignore(subject: string): void {
    this.recording.ignored.push({ subject, channel: this.channel });
  }

  private press(key: number, velocity: number, time: number): void {
    const { channel } = this;
    const { program, isDrums: isDrum } = this.patch;
    this.hasPlayed = true;
    const from = this.isOn(PORTAMENTO) ? [...this.sounding].findLast(({ start }) => start < time) : undefined;
    // From 20 ms to 5 s.
    const slide = from && { from, seconds: 0.02 * 2 ** (this.values[PORTAMENTO_TIME] / 16) };
    if (this.isMono) this.silence(time);
    const earlier = this.keys.get(key);
    for (const replaced of [earlier?.note, from]) if (replaced && this.sounding.has(replaced)) this.end(replaced, time);
    if (from) this.keys.delete(from.key);
    const note = { channel, program, isDrum, key, velocity, start: time, end: HELD, slide };
    this.keys.set(key, { note, presses: (earlier?.presses ?? 0) + 1 });
    this.sounding.add(note);
    this.recording.notes.push(note);
  }

  /** Where presses of one key overlap, each note-off moves the end, so that a missing one leaves nothing hanging. */
  private lift(key: number, time: number): void {
    const held = this.keys.get(key);
    if (!held?.presses) return;
    held.presses--;
    if (!this.isPedalled(key)) this.end(held.note, time);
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
    const share = controllerShare(controller, value);
    this.recording.controllers.push({ channel: this.channel, time, controller, value: share });
    if (controller === BANK_SELECT) this.patch.selectBank(value);
    else if (controller === DAMPER || controller === SOSTENUTO) this.movePedals(time);
    else if (controller === UNREGISTERED.fine || controller === UNREGISTERED.coarse) this.deselect(REGISTERED);
    else if (controller === REGISTERED.fine || controller === REGISTERED.coarse) this.deselect(UNREGISTERED);
    else if (controller === DATA_ENTRY.coarse || controller === DATA_ENTRY.fine) this.enter(controller, value, time);
  }

  private movePedals(time: number): void {
    const keysDown = (): number[] =>
      [...this.sounding].filter((note) => !this.pedalled.has(note)).map(({ key }) => key);
    this.sostenutoKeys = this.isOn(SOSTENUTO) ? (this.sostenutoKeys ?? new Set(keysDown())) : undefined;
    for (const note of this.pedalled) if (!this.isPedalled(note.key)) this.end(note, time);
  }

  /** Sets half of the selected parameter. */
  private enter(half: number, value: number, time: number): void {
    const number = this.values[REGISTERED.coarse] * 128 + this.values[REGISTERED.fine];
    if (number < this.parameters.length) {
      this.parameters[number] = half === DATA_ENTRY.coarse ? [value, 0] : [this.parameters[number][0], value];
      this.bend(this.wheel, time);
    } else if (this.values[UNREGISTERED.coarse] !== NO_PARAMETER && half === DATA_ENTRY.coarse && value !== CENTRE) {
      this.ignore("unregistered parameters");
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
      for (const controller of [CONTROLLER.modulation, DAMPER, PORTAMENTO, SOSTENUTO])
        this.control(controller, 0, time);
      this.control(CONTROLLER.expression, INITIAL.expression, time);
      this.deselect(REGISTERED, UNREGISTERED);
      this.bend(0, time);
    }
  }

  private deselect(...selectors: readonly { fine: number; coarse: number }[]): void {
    for (const { fine, coarse } of selectors) this.values.fill(NO_PARAMETER, fine, coarse + 1);
  }
}
