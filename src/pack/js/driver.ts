// The loops around the units: frames and rows. A bank's program gets its own copy, which compresses to little.

import { A4_NOTE, MODE, SYNC_INTERVAL_FRAMES } from "../../units/kit/machine.ts";
import { FULL } from "../../units/kit/routines.ts";
import { ticksPerRow } from "../../vm/program/program.ts";
import { binary, choose } from "../code/algebra.ts";
import { blocksIn, controlCell, controlDefaults, machineDefaults, movingControls } from "../code/controls.ts";
import type { Globals } from "../code/globals.ts";
import { keptOffset, voiceElement } from "../code/surroundings.ts";
import {
  assign,
  call,
  type Expr,
  type ExprName,
  index,
  joined,
  lambda,
  local,
  NOTHING,
  number,
  raw,
  rawStatement,
  sequence,
  sequenceItems,
} from "../code/tree.ts";
import type { Patch } from "../plan/patch.ts";
import { PACKED_CELL, type PackedTrack, scoreForm, tracksOf, voiceTracksOf } from "../plan/score.ts";
import { roundUp } from "../plan/state.ts";
import { keptCellsOf } from "../plan/streams.ts";
import { storeRows } from "./score.ts";
import { outsideFunctions } from "./unrolled.ts";
import { arrayTypeOf, type DriverContext, voiceLoops } from "./voice-loops.ts";

export interface Driver {
  /** The last is the audio, or a function that takes a count of frames and returns them. */
  readonly statements: readonly Expr[];
  /** What must be set before the first frame. Those that nothing uses are left out. */
  readonly initialValues: ReadonlyMap<ExprName, Expr>;
}

function unless(test: Expr, code: Expr): Expr {
  return choose(test, NOTHING, code);
}

export class DriverWriter {
  private readonly globals: Globals;
  private readonly patch: Patch;
  private readonly isMain: boolean;
  private readonly label: string;
  private readonly frame: ExprName;
  private readonly countsTicks: boolean;
  /** Whether the audio is asked for a little at a time. */
  private readonly isFunction: boolean;
  private keptCells: number;

  constructor(
    private readonly context: DriverContext,
    private readonly part: number,
  ) {
    const { globals } = context.translation;
    const { patches } = globals.plan;
    this.globals = globals;
    this.patch = patches[part];
    this.isMain = part === patches.length - 1;
    this.label = this.isMain ? "" : `bank ${part + 1} `;
    this.frame = globals.name("machine.frame");
    this.countsTicks = globals.plan.countsTicks(this.patch);
    const { job } = globals.plan;
    this.isFunction = job.parts[part].frames === undefined || (this.isMain && job.streams);
    this.keptCells = keptOffset(globals.plan);
  }

  write(): Driver {
    const { globals, patch } = this;
    const sequencer = this.sequencer();
    const voices = voiceLoops(this.context, patch, this.label, this.keptCells);
    const playFrame = sequence([sequencer, voices.eachFrame]);
    const isInline = globals.plan.job.isUnrolled && globals.plan.patches.length === 1 && !this.isFunction;
    const setUp = sequence([controlDefaults(globals, patch.program), voices.setUp]);
    return {
      statements: [
        ...sequenceItems(setUp),
        ...(isInline ? this.inlineLoop(playFrame) : [this.loopInFunction(playFrame)]),
      ],
      initialValues: new Map([...this.initialValues(), ...voices.initialValues]),
    };
  }

  /** `at` gives the place of each sample in `output`. */
  private wholeFrame(playFrame: Expr, output: ExprName, at: Expr, isSteered = false): Expr {
    const { globals } = this;
    const [kept, side] = globals.names("kept", "runsLeft");
    const movesControls = isSteered || this.patch.program.controls.some(({ wanderFrames }) => wanderFrames);
    return sequence([
      movesControls ? movingControls(globals, this.context.translation.routines[this.part].moveControls) : NOTHING,
      playFrame,
      this.hasTimeline ? this.timelineEntry(output) : NOTHING,
      rawStatement`for(${side}=0;${side}<2;${kept}[${side}++]=0)${output}[${at}]=${kept}[${side}];`,
      this.countsTicks ? raw`${globals.name("machine.ticksLeft")}--` : NOTHING,
    ]);
  }

  private get hasTimeline(): boolean {
    return this.globals.plan.job.hasTimeline && this.isMain;
  }

  /** The loop stands in the script itself. */
  private inlineLoop(playFrame: Expr): Expr[] {
    const { globals, frame } = this;
    const frames = globals.plan.job.parts[this.part].frames as number;
    const output = local();
    const start = raw`${output}=new Float32Array(2*${frames})${this.hasTimeline && raw`,${output}.timeline=[]`}`;
    const eachFrame = this.wholeFrame(playFrame, output, raw`2*${frame}+${globals.name("runsLeft")}`);
    return outsideFunctions([rawStatement`for(${start};${frame}<${frames};${frame}++){${eachFrame}}`, output], globals);
  }

  private loopInFunction(playFrame: Expr): Expr {
    const { globals, frame } = this;
    const { job } = globals.plan;
    const { frames } = job.parts[this.part];
    const [count, output, at] = [local(), local(), local()];
    const controls = job.takesControls && this.isMain && frames === undefined ? this.controlSetting() : undefined;
    const eachFrame = this.wholeFrame(playFrame, output, raw`${at}++`, Boolean(controls));
    const isBounded = this.isFunction && frames !== undefined;
    const body = sequence([
      assign(output, raw`new Float32Array(2*${count})`),
      assign(at, number(0)),
      this.hasTimeline ? raw`${output}.timeline=[]` : NOTHING,
      controls?.code ?? NOTHING,
      rawStatement`for(;${count}--${isBounded && raw`&&${frame}<${frames}`};${frame}++){${eachFrame}}`,
      output,
    ]);
    const render = lambda("driver", controls ? [count, controls.given] : [count], body);
    return this.isFunction ? render : call(render, [number(frames as number)]);
  }

  private initialValues(): Map<ExprName, Expr> {
    const { globals, patch, context } = this;
    const zeros = globals.names("top", "machine.frame", "machine.ticksLeft", "machine.syncCount", "machine.rowEnd");
    return new Map([
      ...zeros.map((name): [ExprName, Expr] => [name, number(0)]),
      ...[...machineDefaults(globals, patch.program)].map(([name, value]): [ExprName, Expr] => [name, number(value)]),
      [globals.name("machine.syncs"), raw`[]`],
      [
        globals.name("kept"),
        raw`new ${arrayTypeOf(globals)}(${roundUp(this.keptCells + keptCellsOf(patch, context.translation.codes))})`,
      ],
    ]);
  }

  /** The second argument of an endless player holds controls by name. A value that it already has changes nothing. */
  private controlSetting(): { given: ExprName; code: Expr } | undefined {
    const [given, value] = [local(), local()];
    const code = this.patch.program.controls.map(({ name, smoothingFrames }, control) => {
      const set = (array: string, to: Expr): Expr => assign(controlCell(this.globals, array, control), to);
      const last = this.globals.name(`driver given ${control}`);
      const steer = sequence([
        set("controlGoals", assign(last, value)),
        set("wanderBlocks", number(0)),
        set("controlBlocks", blocksIn(smoothingFrames)),
        smoothingFrames ? NOTHING : set("controls", value),
      ]);
      return raw`(${value}=${given}?.[${JSON.stringify(name)}])>=0&&${value}!=${last}&&(${steer})`;
    });
    return code.length ? { given, code: sequence(code) } : undefined;
  }

  private sequencer(): Expr {
    const { globals, frame } = this;
    const { program } = this.patch;
    const { choices } = this.context;
    const dropsReleases = choices.flag(`${this.label}drop idle releases`);
    const written = tracksOf(this.patch, dropsReleases);
    const tracks =
      written.length && choices.flag(`${this.label}a track for each voice`)
        ? voiceTracksOf(this.patch, dropsReleases)
        : written;
    if (!tracks.length && !this.countsTicks) return NOTHING;
    const ticks = number(ticksPerRow(program));
    if (!this.countsTicks) return unless(binary("%", frame, ticks), this.trackLoop(tracks, raw`${frame}/${ticks}`));
    const [row, ticksLeft] = globals.names("machine.rowEnd", "machine.ticksLeft");
    const { timeRow } = this.context.translation.routines[this.part];
    const nextRow = sequence([
      tracks.length ? this.trackLoop(tracks, row) : NOTHING,
      raw`${row}++`,
      timeRow ?? NOTHING,
      assign(ticksLeft, timeRow ? globals.name("machine.rowTicks") : ticks),
    ]);
    return unless(binary(">", ticksLeft, number(0)), nextRow);
  }

  private trackLoop(tracks: readonly PackedTrack[], row: Expr): Expr {
    const { globals, label } = this;
    const { data, choices, translation } = this.context;
    const { startNote, isAllPoly, isModeMixed, hasVelocities } = translation.routines[this.part];
    const [track, size] = [local(), local()];
    const [first, cell, mode] = globals.names("voiceNumber", "driver cell", "driver mode");
    const turn = index(globals.name("kept"), binary("+", track, number(this.keptCells)));
    const takesTurns = tracks.some(({ voices }) => voices > 1);
    if (takesTurns) this.keptCells += tracks.length;
    const voiceAt = (steps: Expr): Expr => (takesTurns ? binary("+", binary("%", steps, size), first) : track);
    const voiceOf = (steps: Expr): Expr => index(globals.name("voices"), voiceAt(steps));
    const gate = voiceElement(globals, "gate", voiceOf(turn));
    const release = globals.isRead("voice.gate") ? assign(gate, number(0)) : NOTHING;
    const modes = this.patch.instruments.flatMap((instrument) => new Array(instrument.voices).fill(instrument.mode));
    const readMode = isModeMixed && assign(mode, data.at(binary("+", voiceAt(turn), data.add(`${label}modes`, modes))));
    const stored = (field: "cells" | "velocities"): Expr =>
      storeRows(
        label + field,
        scoreForm(`${label}${field} of ${tracks.length} tracks`, tracks, field, choices),
        tracks.length,
        data,
        track,
        row,
        () => choices.flag(`${label}${field} by time`),
      );
    const readVelocity = hasVelocities
      ? assign(globals.name("driver velocity"), binary("/", stored("velocities"), number(FULL)))
      : NOTHING;
    const start = (steps: Expr): Expr =>
      sequence([assign(globals.name("voice"), voiceOf(steps)), readVelocity, startNote]);
    const isNote = binary(">", cell, number(PACKED_CELL.release));

    // In poly mode a note releases the track's voice and takes the next one.
    const isNotPoly = binary("!==", mode, number(MODE.poly));
    const leaveIfPoly =
      readMode &&
      (takesTurns ? sequence([readMode, unless(isNotPoly, sequence([release, raw`${turn}++`, readMode]))]) : readMode);
    const play = isAllPoly
      ? sequence([release, choose(isNote, start(raw`++${turn}`), NOTHING)])
      : choose(isNote, sequence([leaveIfPoly || NOTHING, start(turn)]), release);
    if (!takesTurns) {
      const body = sequence([assign(cell, stored("cells")), choose(cell, play, NOTHING)]);
      return rawStatement`for(${track}=0;${track}<${tracks.length};${track}++)${body};`;
    }
    const voiceCounts = tracks.map(({ voices }) => voices);
    const sizes = data.add(`${label}tracks`, voiceCounts);
    const readSize = assign(size, data.at(binary("+", track, sizes)));
    const body = sequence([readSize, assign(cell, stored("cells")), choose(cell, play, NOTHING)]);
    return rawStatement`for(${first}=${track}=0;${track}<${tracks.length};${track}++,${first}+=${size})${body};`;
  }

  private timelineEntry(output: ExprName): Expr {
    const { globals, frame } = this;
    const voice = local();
    const [gate, note] = ["gate", "note"].map((field) => voiceElement(globals, field, voice));
    const heldNote = lambda("held note", [voice], raw`${gate}&&${note}-${A4_NOTE - 69}`);
    const ticks = ticksPerRow(this.patch.program);
    const row = this.countsTicks ? raw`${globals.name("machine.rowEnd")}-1` : raw`${frame}/${ticks}|0`;
    const members = [
      raw`frame:${frame}`,
      raw`row:${row}`,
      raw`notes:${globals.name("voices")}.map(${heldNote})`,
      raw`syncs:${globals.name("machine.syncs")}.splice(${globals.name("machine.syncCount")}=0)`,
    ];
    return raw`${frame}%${SYNC_INTERVAL_FRAMES}||${output}.timeline.push({${joined(members)}})`;
  }
}
