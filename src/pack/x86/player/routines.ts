// Writes the code that comes from kernels: the units, the helpers that they share, and pieces of the driver.

import { units } from "../../../units/registry.ts";
import type { Expr, ExprName, Lambda } from "../../code/tree.ts";
import { partsOf } from "../../code/tree.ts";
import type { UnitCode } from "../../code/unit-code.ts";
import { getOrMake } from "../../plan/cache.ts";
import type { Choices } from "../../plan/choices.ts";
import { VARIABLE_BYTES } from "../memory.ts";
import { BIT_OPERATORS, RoutineAnalysis } from "../routine/analysis.ts";
import type { RoutineContext } from "../routine/integers.ts";
import { SharedCode } from "../routine/shared-code.ts";
import { RoutineWriter } from "../routine/writer.ts";
import type { PlayerLayout } from "./layout.ts";

const analyses = new WeakMap<Expr, RoutineAnalysis>();

function hasBitOperator(node: Expr): boolean {
  return (node.kind === "binary" && BIT_OPERATORS.has(node.operator)) || partsOf(node).some(hasBitOperator);
}

function hasCall(node: Expr): boolean {
  return node.kind === "call" || partsOf(node).some(hasCall);
}

/** A name that a user gave, as a part of a label. */
function plainName(name: string): string {
  return name.replace(/\W/g, "_").slice(0, 40);
}

export class RoutinePrinter {
  readonly shared: SharedCode;
  private readonly helpers: Map<Expr, Lambda>;
  /** Whether a unit has steps across which the last bit of a number can be heard. */
  readonly hasExactUnit: boolean;
  private readonly hasOwnUnit: boolean;

  constructor(
    private readonly layout: PlayerLayout,
    private readonly choices: Choices,
  ) {
    const { globals, codes } = layout.translation;
    this.shared = new SharedCode(choices, globals.plan);
    this.helpers = new Map([...globals.helpers.values()].map(({ name, value }) => [name, value]));
    this.hasExactUnit = codes.some(({ unit }) => unit.body.tick.isExact);
    this.hasOwnUnit = codes.some(({ unit }) => !units.includes(unit));
  }

  /** Numbered, since two names may differ only in what a label cannot have. */
  unitLabel(code: UnitCode): string {
    return `unit_${this.layout.translation.codes.indexOf(code) + 1}_${plainName(code.unit.name)}`;
  }

  unit(code: UnitCode): string[] {
    const { globals } = this.layout.translation;
    const isOwn = !units.includes(code.unit);
    const label = this.unitLabel(code);
    const writer = this.writer(label, this.analyse(code.lambda.parts[0], !isOwn), {
      hasLongValues: isOwn || globals.plan.isWide,
      isExact: Boolean(code.unit.body.tick.isExact),
    });
    writer.listing.note("ecx", globals.name("runsLeft"));
    return [`${label}:`, ...writer.writeBody(), "ret"];
  }

  /** A piece of the driver. `held` is what eax has at its start. */
  fragment(key: string, code: Expr, { mayUseEdi = false, held }: { mayUseEdi?: boolean; held?: Expr } = {}): string[] {
    const clearedDwords = this.layout.voice.portsEnd / 4;
    const writer = this.writer(key, this.analyse(code, true), { hasLongValues: true, mayUseEdi, clearedDwords });
    writer.listing.note("eax", held);
    return writer.writeBody();
  }

  /** The helpers that have been called. A helper comes after those that it calls, so the last is written first. */
  helperRoutines(): string[][] {
    const { plan } = this.layout.translation.globals;
    return [...this.helpers].reverse().flatMap(([name, { parameters, hasResult, parts }]) => {
      const call = this.shared.helperCalls.get(name as ExprName);
      if (!call) return [];
      const hasLongValues = plan.isWide || this.hasOwnUnit || hasBitOperator(parts[0]);
      const writer = this.writer(call.label, this.analyseHelper(name), {
        ...call,
        hasLongValues,
        isExact: this.hasExactUnit,
      });
      return [[`${call.label}:`, ...writer.writeHelper(parameters, hasResult), "ret"]];
    });
  }

  private analyse(body: Expr, sumsAreInts: boolean, parameters?: readonly ExprName[]): RoutineAnalysis {
    const returnsInt = (helper: Expr): boolean => {
      const analysis = this.helpers.get(helper)?.hasResult && this.analyseHelper(helper);
      return analysis ? analysis.isInt(analysis.body) : false;
    };
    return getOrMake(
      analyses,
      body,
      () => new RoutineAnalysis(body, this.layout.memory, sumsAreInts, returnsInt, parameters),
    );
  }

  private analyseHelper(name: Expr): RoutineAnalysis {
    const { parts, parameters } = this.helpers.get(name) as Lambda;
    return this.analyse(parts[0], true, parameters);
  }

  private writer(key: string, analysis: RoutineAnalysis, own: Partial<RoutineContext>): RoutineWriter {
    const { memory, voice } = this.layout;
    return new RoutineWriter({
      ...{ key, analysis, memory, shared: this.shared, choices: this.choices, hasLongValues: false, isExact: false },
      ...{ depth: 0, localsStart: VARIABLE_BYTES, clearedDwords: voice.statesEnd / 4 },
      hasResult: (helper) => (this.helpers.get(helper) as Lambda).hasResult,
      isLeaf: (helper) => !hasCall(this.helpers.get(helper) as Lambda),
      labelOf: (helper) => `helper_${plainName((this.helpers.get(helper) as Lambda).key)}`,
      ...own,
    });
  }
}
