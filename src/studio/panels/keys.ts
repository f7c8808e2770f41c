// A keyboard for the pointer, the computer's keys and MIDI.
import { anyHasTrait } from "../../vm/program/instruction.ts";
import type { Music } from "../../web/music.ts";
import type { Deck } from "../deck.ts";
import { byId, element, setText } from "../dom.ts";
import { announce, complain } from "../notices.ts";
import { listenToMidi } from "./midi.ts";

/** By their places on the keyboard, whatever its language: the middle row is the white keys. */
const KEY_CODES = [..."AWSEDFTGYHUJKOLP"].map((letter) => `Key${letter}`);
const OCTAVE_CODES: Record<string, number> = { KeyZ: -1, KeyX: 1 };
const BLACK = [1, 3, 6, 8, 10];
const TAP = "tap";
const KEY_COUNT = 37;
/** The computer's keys start at the second octave of the drawn keyboard. */
const FIRST_LETTERED = 12;

export class Keys {
  /** Told of the notes that are played by hand, as MIDI numbers. */
  onPress?: (note: number, velocity: number) => void;
  onRelease?: (note: number) => void;
  private octave = 4;
  private tapTimer?: number;
  private readonly picker = byId<HTMLSelectElement>("played");
  private readonly keys: HTMLElement[];
  /** What each key, pointer or MIDI note is playing, since the octave or the instrument may change while it is down. */
  private readonly held = new Map<string, { instrument: string; note: number }>();

  constructor(private readonly deck: Deck) {
    this.keys = Array.from({ length: KEY_COUNT }, (_, index) => {
      const className = BLACK.includes(index % 12) ? "black" : "white";
      return element("div", { className }, KEY_CODES[index - FIRST_LETTERED]?.at(-1));
    });
    byId("piano").append(...this.keys);
    this.listenToPointer(byId("piano"));
    this.listenToKeys();
    byId("octave-down").onclick = () => this.shift(-1);
    byId("octave-up").onclick = () => this.shift(1);
    byId("midi").onclick = () =>
      listenToMidi(this).then(() => {
        byId("midi").ariaPressed = "true";
        announce("Listening to every MIDI input.");
      }, complain);
    deck.on("load", () => this.listInstruments());
  }

  press(holder: string, note: number, velocity = 1): void {
    const instrument = this.picker.value;
    if (this.held.get(holder)?.note === note || !instrument) return;
    this.release(holder);
    this.held.set(holder, { instrument, note });
    this.deck.whenSounding(
      (music) => music.instrumentNames.includes(instrument) && music.noteOn(instrument, note, { velocity }),
    );
    this.light();
    if (holder !== TAP) this.onPress?.(note, velocity);
  }

  /** Sounds a note for a moment, as if no hand had played it. */
  tap(note: number, milliseconds: number): void {
    clearTimeout(this.tapTimer);
    this.release(TAP);
    this.press(TAP, note);
    if (!this.held.has(TAP)) return;
    // The sound may be slow to start, and the note must not be over by then.
    this.deck.whenSounding(() => {
      this.tapTimer = window.setTimeout(() => this.release(TAP), milliseconds);
    });
  }

  choose(instrument: string): void {
    if (Array.from(this.picker.options).some(({ value }) => value === instrument)) this.picker.value = instrument;
  }

  release(holder: string): void {
    const { instrument, note } = this.held.get(holder) ?? {};
    if (instrument === undefined) return;
    this.held.delete(holder);
    const noteOff = (music: Music): unknown =>
      music.instrumentNames.includes(instrument) && music.noteOff(instrument, note);
    if (this.deck.mode !== "stopped") this.deck.whenSounding(noteOff);
    else if (this.deck.music) noteOff(this.deck.music);
    this.light();
    if (holder !== TAP) this.onRelease?.(note as number);
  }

  bend(semitones: number): void {
    if (this.picker.value) this.deck.music?.bend(this.picker.value, semitones);
  }

  private noteOf(keyIndex: number): number {
    return 12 * (this.octave + 1) + keyIndex - FIRST_LETTERED;
  }

  private shift(octaves: number): void {
    this.octave = Math.min(Math.max(this.octave + octaves, 1), 7);
    setText(byId("octave"), `C${this.octave}`);
    this.light();
  }

  private light(): void {
    const notes = Array.from(this.held.values(), ({ note }) => note);
    for (const [index, key] of this.keys.entries()) key.classList.toggle("down", notes.includes(this.noteOf(index)));
  }

  /** It follows the cursor from instrument to instrument. */
  private listInstruments(): void {
    const { instruments = [], code = [], inspection } = this.deck.loaded ?? {};
    const playable = instruments.filter((_, index) => anyHasTrait([code[index]], "follows-notes"));
    const wanted = [inspection && instruments[inspection.instrument], this.picker.value];
    this.picker.replaceChildren(...playable.map((name) => new Option(name, name)));
    this.picker.value = wanted.find((name) => name && playable.includes(name)) ?? playable[0] ?? "";
    this.picker.disabled = !playable.length;
  }

  private listenToPointer(piano: HTMLElement): void {
    const follow = ({ pointerId, clientX, clientY }: PointerEvent): void => {
      const index = this.keys.indexOf(document.elementFromPoint(clientX, clientY) as HTMLElement);
      if (index < 0) this.release(`pointer ${pointerId}`);
      else this.press(`pointer ${pointerId}`, this.noteOf(index));
    };
    piano.onpointerdown = (event) => {
      piano.setPointerCapture(event.pointerId);
      follow(event);
    };
    piano.onpointermove = (event) => piano.hasPointerCapture(event.pointerId) && follow(event);
    piano.onlostpointercapture = ({ pointerId }) => this.release(`pointer ${pointerId}`);
  }

  private listenToKeys(): void {
    addEventListener("keydown", ({ code, target, repeat, ctrlKey, metaKey, altKey }) => {
      const isTyping = (target as Element).closest(".cm-editor, dialog, select, input:not([type=range])");
      if (isTyping || repeat || ctrlKey || metaKey || altKey) return;
      if (code in OCTAVE_CODES) this.shift(OCTAVE_CODES[code]);
      if (KEY_CODES.includes(code)) this.press(code, this.noteOf(FIRST_LETTERED + KEY_CODES.indexOf(code)));
    });
    addEventListener("keyup", ({ code }) => this.release(code));
    // A key that is let go in another window sends no `keyup` here.
    addEventListener("blur", () => {
      for (const code of KEY_CODES) this.release(code);
    });
  }
}
