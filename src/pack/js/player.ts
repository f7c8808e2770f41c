// Puts a player together from its translated code, and prints it.
import { FULL } from "../../units/kit/routines.ts";
import { binary } from "./algebra.ts";
import type { Choices } from "./choices.ts";
import { DataString, lateNumber, type Section, stringLiteral } from "./data.ts";
import { type Driver, writeDriver } from "./driver.ts";
import { type Globals, literal } from "./globals.ts";
import {
  assign,
  call,
  forEachName,
  index,
  itemsOf,
  type Js,
  joined,
  type Lambda,
  local,
  type Name,
  number,
  raw,
  sequence,
} from "./js.ts";
import { roundUp } from "./memory.ts";
import { Namer, planLocals } from "./naming.ts";
import { unitsOf } from "./patch.ts";
import { Printer } from "./print.ts";
import { canFlip, PackedStreams } from "./streams.ts";
import type { Translation } from "./translation.ts";
import { inserted } from "./unrolled.ts";

/** Stand for the data and for embedded sound, so that code can be weighed without them. */
const MARK = { data: "\u0001", bank: "\u0002", samples: "\u0003" };

export interface Assembled {
  readonly translation: Translation;
  readonly streams: PackedStreams;
  readonly sections: readonly Section[];
  /** Layouts share their translation, so each must put its own numbers there before it is printed. */
  claimLateNumbers(): void;
  /** The data, as a string literal. */
  readonly data: string;
  /** In the order of their first use. Some have no first value. */
  readonly declarations: ReadonlyMap<Name, Js | undefined>;
  readonly statements: readonly Js[];
}

function lambda(key: string, parameters: Name[], body: Js): Lambda {
  return { kind: "lambda", key, parameters, hasResult: true, parts: [body] };
}

function readers(globals: Globals, hasSends: boolean, isFlipped: boolean): [Name, Js][] {
  const [position, sent] = [local(), local()];
  const [next, voice, runsLeft] = (["nextOperand", "voice", "runsLeft"] as const).map((role) => globals.name(role));
  const share = binary("/", call(globals.name("readByte"), []), number(FULL));
  const operand = isFlipped ? binary("-", number(1), share) : share;
  const port = index(voice, globals.facts.isUnrolled ? inserted(next) : next, "ports");
  // A unit's last run empties the port.
  const withPort = globals.facts.isUnrolled
    ? raw`\`${port}+(${port}*=${inserted(runsLeft)},${inserted(call(globals.name("readUnfed"), []))})\``
    : sequence([assign(sent, port), assign(port, binary("*", port, runsLeft)), raw`${sent}+${operand}`]);
  return [
    [globals.name("data"), lambda("data", [position], raw`${MARK.data}.charCodeAt(${position})`)],
    [globals.name("readByte"), lambda("readByte", [local()], call(globals.name("data"), [raw`${next}++`]))],
    [globals.name("readUnfed"), lambda("readUnfed", [local()], operand)],
    [globals.name("readOperand"), lambda("readOperand", hasSends ? [] : [local()], hasSends ? withPort : operand)],
  ];
}

/** Renders the banks in turn, and ends with the piece or with the function that renders it. */
function statementsOf(
  { job, globals }: Translation,
  drivers: readonly Driver[],
  isUsed: (name: Name) => boolean,
): Js[] {
  return drivers.flatMap(({ render, initialValues, setUp }, part) => {
    const resets = part
      ? [...initialValues].filter(([name]) => isUsed(name)).map(([name, value]) => assign(name, value))
      : [];
    const { frames } = job.parts[part];
    const isMain = part === drivers.length - 1;
    const result = !isMain
      ? assign(globals.name("machine.bank"), call(render, [number(frames as number)]))
      : frames === undefined || job.streams
        ? render
        : call(render, [number(frames)]);
    return [...resets, ...itemsOf(setUp), result];
  });
}

export function assemblePlayer(translation: Translation, choices: Choices): Assembled {
  const { globals, patches, surroundings, late, job } = translation;
  const codes = choices.order(`${translation.codes.length} opcodes`, translation.codes);
  const isFlipped = canFlip(codes) && choices.flag("flip operands", true);
  const streams = new PackedStreams(patches, codes, isFlipped);
  const data = new DataString(globals, choices);
  const stateStride = Math.max(0, ...codes.map(({ clearedCells }) => clearedCells));
  const voiceCells = lateNumber();
  const drivers = patches.map((_, part) =>
    writeDriver({ translation, streams, data, choices, stateStride, voiceCells: voiceCells.js }, part),
  );

  const sections = data.layOut(surroundings.voiceFieldNames.length);
  const statesStart = roundUp(
    Math.max(...sections.filter(({ key }) => key.endsWith("operands")).map(({ end }) => end)),
  );
  const mostUnits = Math.max(0, ...patches.flatMap(({ instruments }) => instruments.map(({ units }) => units.length)));
  const claimLateNumbers = (): void => {
    late.statesStart.set(statesStart);
    late.targetBias.set(streams.targetBias);
  };
  voiceCells.set(roundUp(statesStart + 2 * mostUnits * stateStride));

  const sounds = (["bank", "samples"] as const).filter((sound) => job.sounds[sound]);
  const values = new Map<Name, Js>([
    ...readers(
      globals,
      patches.flatMap(unitsOf).some(({ link }) => link),
      isFlipped,
    ),
    ...drivers[0].initialValues,
    ...[...globals.helpers.values()].map(({ name, lambda: helper }): [Name, Js] => [name, helper]),
    ...[...globals.lists].map(([name, items]): [Name, Js] => [name, literal(items)]),
    ...sounds.map((sound): [Name, Js] => [globals.name(`machine.${sound}`), raw`${MARK[sound]}`]),
    [globals.name("units"), raw`[,${joined(codes.map((code) => code.lambda))}]`],
    [globals.name("table"), literal(streams.table)],
    [globals.name("stack"), raw`[]`],
    [globals.name("driver Math"), raw`Math`],
  ]);
  const declarations = new Map<Name, Js | undefined>();
  const declare = (name: Name): void => {
    if (!name.role || declarations.has(name)) return;
    const value = values.get(name);
    declarations.set(name, value);
    if (value) forEachName(value, declare);
  };
  declare(globals.name("data"));
  for (const statement of statementsOf(translation, drivers, () => false)) forEachName(statement, declare);
  return {
    translation,
    streams,
    sections,
    claimLateNumbers,
    data: stringLiteral(sections.flatMap((section) => section.codes)),
    declarations,
    statements: statementsOf(translation, drivers, (name) => declarations.has(name)),
  };
}

export function printerFor({ declarations, translation, claimLateNumbers }: Assembled, choices: Choices): Printer {
  claimLateNumbers();
  const mostLocals = Math.max(0, ...translation.codes.map((code) => planLocals(code.lambda).slotCount));
  return new Printer(
    new Namer([...declarations.keys()], choices.pick("reserved letters", [Math.min(mostLocals, 8), 0, 4, 12]), choices),
    choices,
  );
}

/** A block whose value is the result, with marks in place of the data. `finish` makes the last statement from that result. */
export function printCode(assembled: Assembled, choices: Choices, finish = (result: string): string => result): string {
  const printer = printerFor(assembled, choices);
  const [data, ...others] = assembled.declarations;
  // The data goes first, since deflate does best with it in a block of its own.
  const declarations = [data, ...choices.order(`${others.length} declarations`, others)].map(([name, value]) =>
    printer.expression(value ? assign(name, value) : name),
  );
  const statements = assembled.statements.map((statement) => printer.expression(statement));
  return `{let ${declarations};${[...statements.slice(0, -1), finish(statements[statements.length - 1])].join(";")}}`;
}

export function withData(code: string, { data, translation }: Assembled, sounds = translation.job.sounds): string {
  const contents = { [MARK.data]: data, [MARK.bank]: sounds.bank?.source, [MARK.samples]: sounds.samples?.source };
  return [...code].map((character) => contents[character] ?? character).join("");
}
