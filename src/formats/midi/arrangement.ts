// Which instrument of a program plays each note of a song, and which controls its controllers move.
import { InputError, plural } from "../../vm/errors.ts";
import { KEY_RANGE, type Named, numberIn } from "../../vm/player/events.ts";
import { anyHasTrait } from "../../vm/program/instruction.ts";
import { instrumentName, NO_SCORE, type Program } from "../../vm/program/program.ts";
import { verify } from "../../vm/program/verify.ts";
import { type Change, CONTROLLER, channelInPort, type Note, PORT_CHANNELS } from "./channel.ts";
import { describeIgnored } from "./ignored.ts";
import { Grid } from "./scoring/grid.ts";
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
  /** The instrument for a channel, in place of the one that its number picks. A second port has 17 to 32. */
  readonly channels?: Readonly<Record<number, Named>>;
  /** The control that a controller moves, on any channel. */
  readonly controllers?: Readonly<Record<number, Named>>;
  /** In semitones. */
  readonly transpose?: number;
}

/** @internal */
export function channelsPlayed({ notes }: Song): number[] {
  return [...new Set(notes.map(({ channel }) => channel))].sort((a, b) => a - b);
}

/** The instruments that channels take in turn. An empty one counts too, so that the later ones keep their channels. */
export function noteTakers(program: Program): number[] {
  return verify(program).code.flatMap((units, index) =>
    !units.length || (anyHasTrait([units], "follows-notes") && !anyHasTrait([units], "reads-bus")) ? [index] : [],
  );
}

/** Each channel's place among the instruments, from 0. Those of later ports follow on with no gaps. */
function placesOf(song: Song): Map<number, number> {
  let place = -1;
  return new Map(
    channelsPlayed(song).map((channel) => {
      place = channel <= PORT_CHANNELS ? channel - 1 : place + 1;
      return [channel, place];
    }),
  );
}

/** Plays a song on a program's own instruments: the first channel on the first that takes notes, and so on. */
export function arrange(song: Song, program: Program, options: ArrangeOptions = {}): Arrangement {
  const { channels = {}, controllers, transpose = 0 } = options;
  const names = program.instruments.map((_, index) => instrumentName(program, index));
  const chosen = new Map(
    Object.entries(channels).map(([channel, name]) => [Number(channel), numberIn("instrument", names, name)]),
  );
  const players = noteTakers(program);
  if (!players.length && !chosen.size) {
    throw new InputError("none of its instruments takes notes, so it cannot play MIDI");
  }

  const warnings = new Set<string>();
  const places = placesOf(song);
  const notes = song.notes.flatMap((note): PlayedNote[] => {
    const place = places.get(note.channel) as number;
    const named = chosen.get(note.channel) ?? chosen.get(channelInPort(note.channel));
    const instrument = named ?? players[place % players.length];
    if (instrument === undefined) {
      warnings.add(`channel ${note.channel} has no instrument, so it is left out`);
      return [];
    }
    if (named === undefined && players.length > 1 && place >= players.length) {
      const count = plural(players.length, "instrument");
      warnings.add(`channel ${note.channel} is past the ${count} that take notes, so it plays ${names[instrument]}`);
    }
    return [{ note, instrument, key: note.key }];
  });
  return finishArrangement(song, withTempoOf(song, program), notes, { controllers, transpose }, [...warnings]);
}

/** Other programs keep their own tempo. */
function withTempoOf(song: Song, program: Program): Program {
  if (!anyHasTrait(verify(program).code, "takes-host-tempo")) return program;
  const { tempo: _, ...steady } = program;
  const { bpm, tempo } = new Grid(song, program.rowsPerBeat).timing;
  return { ...steady, bpm, ...(song.changesTempo && { tempo }) };
}

function withoutScore({ sections, names, cues, ...program }: Program): Program {
  const unmoving = cues.map(({ goTo, ...cue }) => cue);
  return { ...program, score: NO_SCORE, cues: unmoving, ...(names && { names: { ...names, patterns: [] } }) };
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
        .filter(({ key }) => key >= KEY_RANGE.min && key <= KEY_RANGE.max);
  const warnings = [...remarks];
  if (notes.length < routed.length) {
    warnings.push(`the transposition takes ${plural(routed.length - notes.length, "note")} out of range`);
  }
  if (!song.notes.length) warnings.push(`it has no notes, only ${song.seconds.toFixed(1)} s of silence`);
  const program = withoutScore(source);
  const followersOf = findFollowers(program, controllers);
  const moves = song.controllers.flatMap(({ controller, channel, time, value }) =>
    followersOf(controller, channel).map((control) => ({ channel, time, value, control })),
  );
  warnings.push(...describeIgnored(song, (controller, channel) => followersOf(controller, channel).length > 0));
  return { song, program, notes, moves, warnings: warnings.map((warning) => `${song.path}: warning: ${warning}`) };
}

/**
 * Gives a function that lists the controls that a channel's controller moves. A control also follows the controller that
 * it is named after: `cc7` or `volume`, and `volume_3` on one channel.
 */
function findFollowers(
  program: Program,
  mapped: Readonly<Record<number, Named>>,
): (controller: number, channel: number) => number[] {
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
  return (number, own) =>
    followers
      .filter(({ controller, channel }) => controller === number && (!channel || channel === own))
      .map(({ control }) => control);
}
