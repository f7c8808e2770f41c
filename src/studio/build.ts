// From the text to all that the page shows and plays. It runs in a worker, for every keystroke.
import { definitionAround } from "../asm/definitions/body-words.ts";
import { LineMemo } from "../asm/syntax/line-memo.ts";
import { InstrumentMemo } from "../compile/memo.ts";
import { QUICK_PASSES } from "../compile/passes/selection.ts";
import { createWasmEngine } from "../compile/targets/wasm/engine.ts";
import { type Analysis, analyse, type Findings, type Good } from "../language/analyse.ts";
import { isDefined } from "../vm/definitions/own-unit.ts";
import { InputError } from "../vm/errors.ts";
import type { Sounds } from "../vm/player/image.ts";
import { type Prepared, prepare } from "../vm/player/prepare.ts";
import { withAudition } from "../vm/program/audition.ts";
import { NO_SCORE, type Program } from "../vm/program/program.ts";
import { type VerifiedProgram, verify } from "../vm/program/verify.ts";
import { warmModules } from "../web/compile.ts";
import type { Compiled } from "../web/messages.ts";
import { type Focus, type Probed, probe } from "./inspector/probe.ts";
import { type Watch, watchOf } from "./inspector/watch.ts";
import { type Project, sourceOf } from "./project.ts";

export interface BuildRequest {
  /** A broken text falls back on the last good one of the same document. */
  readonly document: number;
  readonly project: Project;
  /** Given only when they have changed. */
  readonly sounds?: Sounds;
  /** The line to inspect and, if it makes several units, which of them. */
  readonly cursor?: { readonly line: number; readonly choice?: number };
  /** Leaves the score out, so that the keys can be played alone. */
  readonly isScoreless: boolean;
}

export interface Inspection extends Focus {
  readonly line: number;
  /** The positions of all the units that the line makes. */
  readonly units: readonly number[];
  /** Whether the user picked the unit among those. */
  readonly isChosen: boolean;
  readonly watch: Watch;
}

export interface Playable {
  /** As it is written, but with an audition if it has no score. */
  readonly program: Program;
  /** It changes when the program or its sounds do. */
  readonly version: number;
  readonly compiled: Compiled;
  readonly inspection?: Inspection;
}

export interface Build extends Findings {
  /** The paths that includes were looked for at. */
  readonly lookedUp: readonly string[];
  /** Absent if it would be the same as the last one. */
  readonly playable?: Playable;
}

type Selection = Omit<Inspection, "watch">;

type Cursor = NonNullable<BuildRequest["cursor"]>;

/** A cursor inside a `.unit` stands for the first use of that unit. */
function firstUse({ text, verified, lines }: Good, line: number): Cursor | undefined {
  const rows = text.split(/\r\n?|\n/);
  const around = definitionAround((above) => rows[above - 1] ?? "", line);
  for (const [instrument, instructions] of around?.kind === "unit" ? verified.code.entries() : []) {
    const choice = instructions.findIndex(({ unit }) => isDefined(unit) && unit.name === around?.name);
    if (choice >= 0) return { line: lines[instrument][choice], choice };
  }
  return undefined;
}

function placeAt(good: Good, cursor: Cursor): Selection | undefined {
  const { verified, lines } = good;
  const { line, choice } = firstUse(good, cursor.line) ?? cursor;
  const instrument = lines.findIndex((own) => own.includes(line));
  if (instrument < 0) return undefined;
  const units = lines[instrument].flatMap((own, position) => (own === line ? position : []));
  if (choice !== undefined && units.includes(choice)) {
    return { line, instrument, units, unit: choice, signalAt: choice, isChosen: true };
  }
  // Of a macro's units, the one with the most ports is shown.
  const portCount = (position: number): number => verified.code[instrument][position].unit.portNames.length;
  const unit = units.reduce((best, position) => (portCount(position) > portCount(best) ? position : best));
  return { line, instrument, units, unit, signalAt: units[units.length - 1], isChosen: false };
}

/** An instrument that is near a limit has no room for a probe, and plays without. */
function prepareProbed(heard: VerifiedProgram, focus: Focus, sounds: Sounds): [Prepared, Probed] | undefined {
  try {
    const probed = probe(heard, focus);
    return [prepare(verify(probed.program), createWasmEngine, sounds), probed];
  } catch (error) {
    if (error instanceof InputError) return undefined;
    throw error;
  }
}

export class ProjectBuilder {
  private readonly lines = new LineMemo();
  private readonly instruments = new InstrumentMemo();
  private sounds: Sounds = {};
  private document = 0;
  private analysed?: { readonly key: string; readonly analysis: Analysis & Pick<Build, "lookedUp"> };
  private good?: Good;
  private cursor: BuildRequest["cursor"];
  private playableKey = "";
  private version = { number: 0, bytecode: "" };

  build({ document, project, sounds, cursor, isScoreless }: BuildRequest): Build {
    if (document !== this.document) this.good = undefined;
    if (sounds || document !== this.document) this.playableKey = "";
    this.document = document;
    this.sounds = sounds ?? this.sounds;
    const key = JSON.stringify(project);
    if (this.analysed?.key !== key) {
      const lookedUp: string[] = [];
      const source = sourceOf(project, (path) => lookedUp.push(path));
      this.analysed = { key, analysis: { ...analyse(source, this.lines), lookedUp } };
    }
    const { good, ...build } = this.analysed.analysis;
    // The lines of a broken text are not those of the program that plays.
    if (good) [this.good, this.cursor] = [good, cursor];
    try {
      return { ...build, playable: this.good && this.playableOf(this.good, isScoreless) };
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      const problem = { from: 0, to: 0, line: 1, severity: "error", message: error.message } as const;
      return { ...build, problems: [...build.problems, problem] };
    }
  }

  private playableOf(good: Good, isScoreless: boolean): Playable | undefined {
    const place = this.cursor && placeAt(good, this.cursor);
    const bytecode = good.bytecode.join();
    if (bytecode !== this.version.bytecode || !this.playableKey)
      this.version = { number: this.version.number + 1, bytecode };
    const key = JSON.stringify([bytecode, good.verified.program.names, place, isScoreless]);
    if (key === this.playableKey) return undefined;
    const auditioned = withAudition(good.verified);
    const { program } = auditioned;
    const heard = isScoreless
      ? verify({ ...program, score: NO_SCORE, names: program.names && { ...program.names, patterns: [] } })
      : auditioned;
    const [prepared, probed] = (place && prepareProbed(heard, place, this.sounds)) ?? [
      prepare(heard, createWasmEngine, this.sounds),
    ];
    // With all the passes, the inspector would also see a sleeping voice stand still.
    const modules = warmModules(prepared, { passes: QUICK_PASSES, memo: this.instruments });
    this.playableKey = key;
    const inspection = place && probed && { ...place, watch: watchOf(prepared.layout, place.instrument, probed) };
    // A layout that is the same object as last time is not sent again.
    const image = { ...prepared.image, layout: this.instruments.layout ?? prepared.layout };
    return { program, version: this.version.number, compiled: { image, ...modules }, inspection };
  }
}
