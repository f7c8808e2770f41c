// Which instrument of a program plays each note of a song, and which controls its controllers move.
import { InputError, plural } from "../../vm/errors.ts";
import { type Named, numberIn } from "../../vm/player/events.ts";
import { anyHasTrait } from "../../vm/program/instruction.ts";
import { instrumentName, NO_SCORE, type Program } from "../../vm/program/program.ts";
import { verify } from "../../vm/program/verify.ts";
import { type Change, CONTROLLER, type Note } from "./channel.ts";
import type { Song } from "./song.ts";

export interface PlayedNote {
  readonly note: Note;
  readonly instrument: number;
  /** As a MIDI number. It is not the note's own for a drum, or after a transposition. */
  readonly key: number;
}

export interface Arrangement {
  /** @internal */
  readonly song: Song;
  /** It has no score. */
  readonly program: Program;
  /** @internal In order of their starts. */
  readonly notes: readonly PlayedNote[];
  /** @internal In order of time. */
  readonly moves: readonly (Change & { readonly control: number })[];
  readonly warnings: readonly string[];
}

export interface ArrangeOptions {
  /** The instrument for a channel, from 1 to 16, in place of the one that its number picks. */
  readonly channels?: Readonly<Record<number, Named>>;
  /** The control that a controller moves, on any channel. */
  readonly controllers?: Readonly<Record<number, Named>>;
  /** In semitones. */
  readonly transpose?: number;
}

/** Plays a song on a program's own instruments: the first channel on the first that takes notes, and so on. */
export function arrange(song: Song, program: Program, options: ArrangeOptions = {}): Arrangement {
  const { channels = {}, controllers, transpose = 0 } = options;
  const names = program.instruments.map((_, index) => instrumentName(program, index));
  const chosen = new Map(
    Object.entries(channels).map(([channel, name]) => [Number(channel), numberIn("instrument", names, name)]),
  );
  // An empty instrument counts too, so that the later ones keep their channels.
  const players = verify(program).code.flatMap((units, index) =>
    !units.length || (anyHasTrait([units], "follows-notes") && !anyHasTrait([units], "reads-bus")) ? [index] : [],
  );
  if (!players.length && !chosen.size) {
    throw new InputError("none of its instruments takes notes, so it cannot play MIDI");
  }

  const warnings = new Set<string>();
  const notes = song.notes.flatMap((note): PlayedNote[] => {
    const instrument = chosen.get(note.channel) ?? players[(note.channel - 1) % players.length];
    if (instrument === undefined) {
      warnings.add(`channel ${note.channel} has no instrument, so it is left out`);
      return [];
    }
    if (!chosen.has(note.channel) && players.length > 1 && note.channel > players.length) {
      const count = plural(players.length, "instrument");
      warnings.add(`channel ${note.channel} is past the ${count} that take notes, so it plays ${names[instrument]}`);
    }
    return [{ note, instrument, key: note.key }];
  });
  return finishArrangement(song, program, notes, { controllers, transpose }, [...warnings]);
}

/** The steps that do not depend on how the instruments were picked. */
export function finishArrangement(
  song: Song,
  source: Program,
  routed: readonly PlayedNote[],
  { controllers = {}, transpose = 0 }: ArrangeOptions,
  remarks: readonly string[] = [],
): Arrangement {
  const notes = !transpose
    ? routed
    : routed
        .map(({ note, instrument, key }) => ({ note, instrument, key: key + transpose }))
        .filter(({ key }) => key >= 0 && key <= 127);
  const warnings = [...remarks];
  if (notes.length < routed.length) {
    warnings.push(`the transposition takes ${plural(routed.length - notes.length, "note")} out of MIDI's range`);
  }
  if (!song.notes.length) warnings.push(`it has no notes, only ${song.seconds.toFixed(1)} s of silence`);
  const program = { ...source, score: NO_SCORE, ...(source.names && { names: { ...source.names, patterns: [] } }) };
  const moves = controlMoves(song, program, controllers);
  return { song, program, notes, moves, warnings: warnings.map((warning) => `${song.path}: warning: ${warning}`) };
}

/** A control also follows the controller that it is named after: `cc7` or `volume`, and `volume_3` on one channel. */
function controlMoves(song: Song, program: Program, mapped: Readonly<Record<number, Named>>): Arrangement["moves"] {
  const names = program.controls.map(({ name }) => name);
  const followers = Object.entries(mapped).map(([controller, name]) => ({
    control: numberIn("control", names, name),
    controller: Number(controller),
    channel: 0,
  }));
  names.forEach((name, control) => {
    const [, number, word = "", channel = 0] = /^(?:cc(\d+)|([a-z]+))(?:_(\d+))?$/.exec(name) ?? [];
    const controller = number ? Number(number) : new Map(Object.entries(CONTROLLER)).get(word);
    const isMapped = followers.some((follower) => follower.control === control);
    if (controller !== undefined && !isMapped) followers.push({ control, controller, channel: Number(channel) });
  });
  return song.controllers.flatMap(({ controller: number, channel: own, time, value }) =>
    followers
      .filter(({ controller, channel }) => controller === number && (!channel || channel === own))
      .map(({ control }) => ({ channel: own, time, value, control })),
  );
}
