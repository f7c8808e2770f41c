// The options with which a command takes a MIDI file, as its FILE or beside it.
import { type Command, InvalidArgumentError } from "commander";
import { type Arrangement, arrange } from "../formats/midi/arrangement.ts";
import { arrangeGeneralMidi } from "../formats/midi/general-midi.ts";
import { toScore } from "../formats/midi/score.ts";
import { CHANNELS, readMidi } from "../formats/midi/song.ts";
import { formatOf } from "../load.ts";
import { type LoadedFile, loadFile, readLimited } from "../node/files.ts";
import { about, InputError } from "../vm/errors.ts";
import { withWarnings } from "./common.ts";

export interface MidiFlags {
  midi?: string;
  channel?: Record<number, string>;
  cc?: Record<number, string>;
  transpose?: number;
}

/** The numbers from 120 on are messages about the channel's mode. */
const CONTROLLERS = { min: 0, max: 119 };

function collectPair({ min, max }: { min: number; max: number }, example: string) {
  return (text: string, earlier: Record<number, string> = {}): Record<number, string> => {
    const [, number, name] = /^(\d+)\s*=\s*(.+)$/.exec(text) ?? [];
    if (Number(number) >= min && Number(number) <= max) return { ...earlier, [Number(number)]: name };
    throw new InvalidArgumentError(`It must be a number from ${min} to ${max} and a name, such as ${example}.`);
  };
}

function semitones(text: string): number {
  if (/^[+-]?\d\d?$/.test(text)) return Number(text);
  throw new InvalidArgumentError("It must be a whole number of semitones, such as -12.");
}

export function withMidiOptions(command: Command): Command {
  const [channel, controller] = [collectPair(CHANNELS, "10=drums"), collectPair(CONTROLLERS, "1=tension")];
  return command
    .option("--midi <song.mid>", "play this MIDI file on the instruments, in place of the score")
    .option("--channel <n=instrument>", "the instrument for a MIDI channel; may be repeated", channel)
    .option("--cc <n=control>", "the control that a MIDI controller moves; may be repeated", controller)
    .option("--transpose <semitones>", "move the MIDI file's notes", semitones);
}

/** Loads a file and prints its warnings. Where there is MIDI to play, the program comes with its arrangement. */
export function openWithMidi(path: string, flags: MidiFlags): LoadedFile & { readonly arrangement?: Arrangement } {
  const { midi, channel: channels, cc: controllers, transpose } = flags;
  const content = readLimited(path, "fileBytes");
  if (midi === undefined && formatOf(content, path) === "midi") {
    if (channels) {
      const advice = "--channel picks among your own instruments: give them as the file, and this as --midi";
      throw new InputError(advice, path);
    }
    const arrangement = about(path, () => arrangeGeneralMidi(readMidi(content, path), { controllers, transpose }));
    return withWarnings({ ...arrangement, arrangement, paths: [path] });
  }
  const loaded = withWarnings(loadFile(path, content));
  if (midi === undefined) {
    if (!channels && !controllers && transpose === undefined) return loaded;
    throw new InputError("--channel, --cc and --transpose are for a MIDI file; give one with --midi", path);
  }
  const song = readMidi(readLimited(midi, "fileBytes"), midi);
  const arrangement = withWarnings(
    about(path, () => arrange(song, loaded.program, { channels, controllers, transpose })),
  );
  return { ...loaded, program: arrangement.program, arrangement, paths: [...loaded.paths, midi] };
}

/** The same, with any MIDI written into the score, and a line on how it fitted. */
export function openAsScore(path: string, flags: MidiFlags & { rowsPerBeat?: number }): LoadedFile {
  const { arrangement, ...loaded } = openWithMidi(path, flags);
  if (!arrangement) return loaded;
  const { program, remarks, fit } = withWarnings(toScore({ ...arrangement, warnings: [] }, flags.rowsPerBeat));
  console.error(`${arrangement.song.path}: ${fit}`);
  // Automation adds a first instrument.
  const added = new Array(program.instruments.length - loaded.program.instruments.length);
  return {
    ...loaded,
    program,
    remarks: { ...remarks, instruments: [...added, ...(loaded.remarks?.instruments ?? [])] },
  };
}
