// What 4klang does and no built-in unit can, as `.unit`s. An imported program holds those that it uses.
import { assemble } from "../../asm/assemble.ts";
import type { Unit } from "../../units/kit/define.ts";
import { FULL } from "../../units/kit/routines.ts";
import { verifyDefinition } from "../../vm/definitions/own-unit.ts";
import { NOTE_PERIOD } from "./file.ts";

const ON = ".operand on from=0 to=1 default=1";

/** Stores can take a parameter past 0 and 1, so these operands have a range that is four times as wide. */
const parameters = (...names: string[]): string => names.map((name) => `.operand ${name} from=-2 to=2`).join("\n");
export const PARAMETER_GAIN = FULL / 4;

/** The operand that stands for one of 4klang's bytes. */
export function parameterOf(byte: number): number {
  return (byte + 2 * FULL) * 64;
}

const SOURCES = {
  // 4klang stops a voice on the frame after its first envelope has been released and has reached 0.
  voice_on: `level -> on
    .state lingers
    on = gate || lingers
    lingers = gate || level > 0`,

  bypass: `processed plain -> output
    ${ON}
    output = on ? processed : plain`,

  // Only the voice that gives way is told how many voices are on.
  has_last_word: `voices on -> result
    result = on && voices < 2`,

  overwrite: `stored writers previous -> result
    result = writers > 0 ? stored / writers : previous`,

  // How many frames shorter a delay is, over 32,767, as the port \`delaytime\` wants it. Notes do not restart it.
  chorus: `-> shortening
    ${parameters("speed", "depth")}
    .state phase kept
    phase += speed * speed * speed * speed / 1024
    phase -= floor(phase)
    ; 4klang rounds it to 24 bits, which changes a slow rate by some percent.
    spread = phase * 536870913
    phase = spread - (spread - phase)
    shortening = floor((1 + sin(2 * pi * phase)) * 1024 * depth * depth * depth * depth + 0.5) / 32767`,

  // A delay of one period of the note. A voice that is off has note 0, which stops the string from ringing.
  string: `shortening input -> output
    ${parameters("pregain", "feedback", "dry", "damp")}
    ${ON}
    .state line[16384] position damped last_sum last_output kept
    length = floor(${NOTE_PERIOD} / exp2(on ? max(note, 0) / 12 : 0) + 0.5)
    ahead = position + floor(32767 * shortening + 0.5)
    delayed = line[ahead < length ? ahead : ahead - length]
    damped = damp * damped + (1 - damp) * delayed
    line[position] = feedback * damped + pregain * pregain * input
    position = position + 1 < length ? position + 1 : position + 1 - length
    sum = dry * input + delayed
    output = sum - last_sum + 255 / 256 * last_output
    last_sum = sum
    last_output = output`,

  // While it is active, it repeats a slice, whose length and pitch change by a factor each time.
  glitch: `input -> output
    ${parameters("active", "dry", "resize", "repitch")}
    .setting frames from=0 to=65535
    .state line[65536] filled position size pitch kept
    output = input
    if active > 0
      if size == 0
        size = frames
        pitch = 1
        position = 0
        filled = 0
      end
      if filled < 65536
        line[filled] = input
        filled += 1
      end
      output = mix(line[position + 0.5], input, dry)
      position += pitch
      if position >= size
        position = 0
        size *= exp2(resize / 2 - 0.25)
        pitch *= exp2(repitch / 2 - 0.25)
      end
    else
      size = 0
    end`,
};

export type OwnUnitName = keyof typeof SOURCES;

const built = new Map<OwnUnitName, Unit>();

export function ownUnit(name: OwnUnitName): Unit {
  const unit = built.get(name) ?? build(name);
  built.set(name, unit);
  return unit;
}

/** A program keeps only the units that it uses, so this one gets an instrument with a balanced stack. */
function build(name: OwnUnitName): Unit {
  const source = SOURCES[name];
  const [inputs, outputs] = source.split("\n")[0].split("->");
  const each = (names: string, line: string): string => names.replace(/\w+/g, `${line}\n`);
  const use = `${each(inputs, "loadval")} ${name}\n ${each(outputs, "out")}`;
  const { units = [] } = assemble(`.unit ${name} ${source}\n.end\n.instrument user\n${use}.end`).program;
  return verifyDefinition(units[0]);
}
