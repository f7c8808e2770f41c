// One performance that uses an export's whole interface, and what `Player` makes of it.
import { assemble, createPlayer, exportC } from "../../src/index.ts";
import { randomSource } from "./random-program.ts";

export const ensemble = assemble(`
  .bpm 900
  .control tone default=0.3 smoothing=20ms wander=30ms
  .control level default=1
  .instrument keys voices=3
    envelope attack=1ms release=10ms \n sync \n oscillator \n mulp \n noise gain=10 \n addp
    f: svf \n follow f.cutoff control=tone points=0:-0.2,1:0.3 \n pan \n out.s gain=30
  .end
  .instrument bass mode=legato
    envelope \n oscillator type=pulse \n mulp \n control level \n mulp \n pan \n out.s gain=30
  .end
  .cue fanfare
    play keys note=G4 length=20ms after=15ms velocity=50%
    play keys note=C4 length=15ms
    set level to=0.25 over=10ms after=5ms
  .end
  .cue nothing
  .end
  .pattern tune C4 . E4 - G4 B4
  .track keys tune tune+3
  .track bass tune-24
`).program;

/** Calls, as `[name, ...arguments]`. A `render` is at most 4,096 frames. */
export function randomCalls(seed, count = 300) {
  const { within, fraction, pick } = randomSource(seed);
  const makers = [
    () => ["render", within(0, 70)],
    () => ["render", pick([1, 64, 661, 882, 2000])],
    () => ["note_on", within(0, 1), within(60, 64), fraction()],
    () => ["note_on", 0, within(60, 64), 1],
    () => ["note_off", within(0, 1), pick([-1, 60, 61, 62, 63, 64])],
    () => ["bend", within(0, 1), fraction() - 0.5],
    () => ["set_control", within(0, 1), 1.2 * fraction()],
    () => ["move_control", within(0, 1), fraction(), pick([0, 0.01])],
    () => ["release_control", 0],
    () => ["cue", within(0, 1)],
    () => ["loop", Number(fraction() < 0.2)],
  ];
  return Array.from({ length: count }, () => pick(makers)());
}

/** C that makes the calls on a state whose memory was not zero, and writes what they render to standard output. */
export function hostSource(program, seed, calls, sounds = {}) {
  const lines = calls.map(([name, ...operands]) =>
    name === "render"
      ? `fwrite(audio, 8, instar_render(state, audio, ${operands}), stdout);`
      : `instar_${name}(state, ${operands});`,
  );
  return `${exportC(program, sounds)}\n#include <stdio.h>\n#include <stdlib.h>
    int main(void) {
      static float audio[40000];
      instar_state *state = memset(malloc(sizeof *state), 0xff, sizeof *state);
      instar_init(state, ${seed}u);
      ${lines.join("\n")}
      free(state);
    }`;
}

export const instantiate = (binary) => new WebAssembly.Instance(new WebAssembly.Module(binary)).exports;

/** What an instance of the WebAssembly export renders. */
export function perform(piece, seed, calls) {
  piece.init(seed);
  const parts = calls.map(([name, ...operands]) => {
    const frames = piece[name](...operands);
    return new Uint8Array(piece.memory.buffer, piece.AUDIO.value, name === "render" ? 8 * frames : 0).slice();
  });
  return Buffer.concat(parts);
}

const boundaryOf = (on) => [undefined, "row", "beat", "bar", "section"][on];

export function playerBytes(program, seed, calls, options = {}) {
  const player = createPlayer(program, { seed, ...options });
  const parts = [];
  const handles = [undefined];
  const methods = {
    render(frames) {
      const audio = new Float32Array(2 * frames);
      parts.push(Buffer.from(audio.buffer, 0, 8 * player.render(audio)));
    },
    note_on: (instrument, note, velocity) => player.noteOn(instrument, note, { velocity }),
    note_off: (instrument, note) => player.noteOff(instrument, note < 0 ? undefined : note),
    bend: (instrument, semitones) => player.bend(instrument, semitones),
    set_control: (control, value) => player.setControl(control, value),
    move_control: (control, value, seconds) => player.setControl(control, value, { seconds }),
    release_control: (control) => player.releaseControl(control),
    cue: (cue) => player.cue(cue),
    loop: (isOn) => (isOn ? player.loop() : player.stopLooping()),
    seek: (row) => player.seek(row),
    go_to: (section, on, loop) => player.goTo(section, { on: boundaryOf(on), loop: [false, true][loop] }),
    cue_on: (cue, on) => player.cue(cue, { on: boundaryOf(on) }),
    set_control_on: (control, value, on) => player.setControl(control, value, { on: boundaryOf(on) }),
    play_note: (instrument, note, velocity, seconds, pan, gain) =>
      handles.push(
        player.playNote(instrument, note, { velocity, seconds: seconds < 0 ? undefined : seconds, pan, gain }),
      ),
    stop_note: (handle) => handles[handle]?.stop(),
  };
  for (const [name, ...operands] of calls) methods[name](...operands);
  return Buffer.concat(parts);
}

/** Its first voice overflows again and again, and fills the echo with huge values on the way. */
export const unstable = assemble(`
  .bpm 300
  .instrument wild
    envelope \n oscillator \n mulp \n filter lowpass frequency=255 resonance=255 \n pan \n outaux.s
  .end
  .instrument calm \n oscillator \n pan \n outaux.s \n .end
  .instrument echo \n in.s \n delay.s times=1/16,1/8 \n out.s \n .end
  .pattern hits C4 . . . . . E4 . . . . .
  .track wild hits*2
  .track calm hits*2
`).program;

/** Names that try to leave a comment, a string or an identifier, or to collide. Bytecode can hold any of them. */
export function withHostileNames(program) {
  const attack = '*/ #error "x" /* ??/\n\\" ; <urn:x> a <urn:y> . """ \0 $& \ud800 \\';
  const controls = ["é", "É", "e#", "left", "音", "楽", "s"].map((name) => ({ ...program.controls[0], name }));
  const names = { ...program.names, title: attack, instruments: [attack, "init"] };
  return { ...program, controls: [...program.controls, ...controls], names };
}
