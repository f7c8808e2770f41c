// Puts a player together from its translated code, and prints it.
import { FULL } from "../../units/kit/routines.ts";
import { binary } from "../code/algebra.ts";
import type { Globals } from "../code/globals.ts";
import { storedVoiceFields } from "../code/surroundings.ts";
import type { Translation } from "../code/translation.ts";
import {
  assign,
  call,
  type Expr,
  type ExprName,
  forEachName,
  index,
  joined,
  LateNumber,
  lambda,
  local,
  needsStatement,
  number,
  raw,
  sequence,
} from "../code/tree.ts";
import type { Choices } from "../plan/choices.ts";
import { unitsOf } from "../plan/patch.ts";
import { roundUp } from "../plan/state.ts";
import { canFlip, PackedStreams } from "../plan/streams.ts";
import { DataString, literal, type Section, soundSource, stringLiteral } from "./data.ts";
import { type Driver, DriverWriter } from "./driver.ts";
import { Namer, planLocals } from "./naming.ts";
import { Printer } from "./print.ts";
import { inserted } from "./unrolled.ts";

/** Placeholders for the data and for embedded sound, so that code can be weighed without them. */
const MARK = { data: "\u0001", bank: "\u0002", samples: "\u0003" };

export interface Assembled {
  readonly translation: Translation;
  readonly streams: PackedStreams;
  readonly sections: readonly Section[];
  /** Several assembled players share one translation, so each sets its own late numbers before it is printed. */
  claimLateNumbers(): void;
  /** The data, as a string literal. */
  readonly data: string;
  /** In the order of their first use. Some have no first value. */
  readonly declarations: ReadonlyMap<ExprName, Expr | undefined>;
  readonly statements: readonly Expr[];
}

function readers(globals: Globals, isFlipped: boolean): [ExprName, Expr][] {
  const hasSends = globals.plan.patches.flatMap(unitsOf).some(({ link }) => link);
  const [position, sent] = [local(), local()];
  const [next, voice, runsLeft] = globals.names("nextOperand", "voice", "runsLeft");
  const share = binary("/", call(globals.name("readByte"), []), number(FULL));
  const operand = isFlipped ? binary("-", number(1), share) : share;
  const port = index(voice, globals.plan.job.isUnrolled ? inserted(next) : next, "ports");
  // A unit's last run empties the port.
  const withPort = globals.plan.job.isUnrolled
    ? raw`\`${port}+(${port}*=${inserted(runsLeft)},${inserted(call(globals.name("readUnfed"), []))})\``
    : sequence([assign(sent, port), assign(port, binary("*", port, runsLeft)), raw`${sent}+${operand}`]);
  return [
    [globals.name("data"), lambda("data", [position], raw`${MARK.data}.charCodeAt(${position})`)],
    [globals.name("readByte"), lambda("readByte", [local()], call(globals.name("data"), [raw`${next}++`]))],
    [globals.name("readUnfed"), lambda("readUnfed", [local()], operand)],
    [globals.name("readOperand"), lambda("readOperand", hasSends ? [] : [local()], hasSends ? withPort : operand)],
  ];
}

/** Renders the bank, if it is a program, and ends with the piece or with the function that renders it. */
function statementsOf(globals: Globals, drivers: readonly Driver[], isUsed: (name: ExprName) => boolean): Expr[] {
  return drivers.flatMap(({ statements, initialValues }, part) => {
    const resets = [...initialValues].flatMap(([name, value]) => (part && isUsed(name) ? assign(name, value) : []));
    const audio = statements[statements.length - 1];
    const result = part === drivers.length - 1 ? audio : assign(globals.name("machine.bank"), audio);
    return [...resets, ...statements.slice(0, -1), result];
  });
}

export function assemblePlayer(translation: Translation, choices: Choices): Assembled {
  const { globals } = translation;
  const { patches, job } = globals.plan;
  const codes = choices.order(`${translation.codes.length} opcodes`, translation.codes);
  const isFlipped = canFlip(codes) && choices.flag("flip operands", true);
  const streams = new PackedStreams(patches, codes, isFlipped, choices.flag("one stream"));
  const data = new DataString(globals.name("data"), choices);
  const stateStride = Math.max(0, ...codes.map(({ clearedCells }) => clearedCells));
  const voiceCells = new LateNumber();
  const context = { translation, streams, data, choices, stateStride, voiceCells: voiceCells.expr };
  const drivers = patches.map((_, part) => new DriverWriter(context, part).write());

  if (globals.storedLists.length) data.add("lists", globals.storedLists);
  const sections = data.layOut(storedVoiceFields(globals).length);
  const operandEnds = sections.filter(({ key }) => key.endsWith("operands")).map(({ end }) => end);
  const statesStart = roundUp(Math.max(...operandEnds));
  const mostUnits = Math.max(0, ...patches.flatMap(({ instruments }) => instruments.map(({ units }) => units.length)));
  const claimLateNumbers = (): void => {
    globals.late("statesStart").set(statesStart);
    globals
      .late("listsStart")
      .set((sections.find(({ key }) => key === "lists")?.end ?? 0) - globals.storedLists.length);
    globals.late("targetBias").set(streams.targetBias);
  };
  voiceCells.set(roundUp(statesStart + 2 * mostUnits * stateStride));

  const sounds = (["bank", "samples"] as const).filter((sound) => job.sounds[sound]);
  const values = new Map<ExprName, Expr>([
    ...readers(globals, isFlipped),
    ...drivers[0].initialValues,
    ...[...globals.helpers.values()].map(({ name, value }): [ExprName, Expr] => [name, value]),
    ...[...globals.lists].map(([name, items]): [ExprName, Expr] => [name, literal(items)]),
    ...sounds.map((sound): [ExprName, Expr] => [globals.name(`machine.${sound}`), raw`${MARK[sound]}`]),
    [globals.name("units"), raw`[,${joined(codes.map((code) => code.lambda))}]`],
    [globals.name("table"), literal(streams.table)],
    [globals.name("stack"), raw`[]`],
    [globals.name("driver Math"), raw`Math`],
  ]);
  const declarations = new Map<ExprName, Expr | undefined>();
  const declare = (name: ExprName): void => {
    if (!name.role || declarations.has(name)) return;
    const value = values.get(name);
    declarations.set(name, value);
    if (value) forEachName(value, declare);
  };
  declare(globals.name("data"));
  for (const statement of statementsOf(globals, drivers, () => false)) forEachName(statement, declare);
  return {
    translation,
    streams,
    sections,
    claimLateNumbers,
    data: stringLiteral(sections.flatMap((section) => section.codes)),
    declarations,
    statements: statementsOf(globals, drivers, (name) => declarations.has(name)),
  };
}

export function printerFor({ declarations, translation, claimLateNumbers }: Assembled, choices: Choices): Printer {
  claimLateNumbers();
  const mostLocals = Math.max(0, ...translation.codes.map((code) => planLocals(code.lambda).slotCount));
  const reserved = choices.pick("reserved letters", [Math.min(mostLocals, 8), 0, 4, 12]);
  return new Printer(new Namer([...declarations.keys()], reserved, choices), choices);
}

/** A block whose value is the result, with marks in place of the data. `finish` makes the last statement from that result. */
export function printCode(assembled: Assembled, choices: Choices, finish = (result: string): string => result): string {
  const printer = printerFor(assembled, choices);
  const [data, ...others] = assembled.declarations;
  // The data goes first, since deflate does best with it in a block of its own.
  const declarations = [data, ...choices.order(`${others.length} declarations`, others)].map(([name, value]) =>
    printer.expression(value ? assign(name, value) : name),
  );
  const statements = assembled.statements.map((statement, at, all) => {
    const text = printer.expression(statement);
    return at === all.length - 1 ? finish(text) : needsStatement(statement) ? text : `${text};`;
  });
  return `{let ${declarations};${statements.join("")}}`;
}

/** Replaces the marks. Code that is only weighed can leave the sounds out. */
export function withData(code: string, { data, translation }: Assembled, hasSounds = true): string {
  const sounds = hasSounds ? translation.globals.plan.job.sounds : {};
  const [bank, samples] = [sounds.bank, sounds.samples].map((sound) => sound && soundSource(sound));
  const contents = { [MARK.data]: data, [MARK.bank]: bank, [MARK.samples]: samples };
  return [...code].map((character) => contents[character] ?? character).join("");
}
