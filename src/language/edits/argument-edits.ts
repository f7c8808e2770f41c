// The arguments of a unit's or a macro's line, written or not, as values that can be set and automated.
import { textOf } from "../../asm/diagnostics.ts";
import { indentFor, MNEMONIC_WIDTH } from "../../asm/print/columns.ts";
import type { ArgumentEntry } from "../../asm/print/reference.ts";
import type { UseLine } from "../../asm/syntax/tree.ts";
import { anyHasTrait, type Instruction } from "../../vm/program/instruction.ts";
import { instrumentName } from "../../vm/program/program.ts";
import { type Dial, dialFor } from "../dials.ts";
import { keywordOf, type PlacedStatement } from "../placed-statements.ts";
import type { AssembledSong } from "../song.ts";
import { EditedSource } from "../source.ts";
import { endOfSpan, inserting, type TextChange } from "./changes.ts";
import { addStatement, appendToBlock, statementAround, unusedName } from "./statements.ts";

export interface LineArgument {
  readonly entry: ArgumentEntry;
  /** As it is written, or else its default. */
  readonly text: string;
  readonly isWritten: boolean;
  /** Absent if it is not a number. */
  readonly dial?: Dial;
  set(text: string): TextChange;
}

const PLAIN_NUMBER = /^[-+\u2212]?[\d.]+[\w%]*$/;

export function isUseInBody({ statement, block }: PlacedStatement): boolean {
  return statement.kind === "use" && ["instrument", "macro"].includes(keywordOf(block));
}

export function argumentsOn(source: EditedSource, line: PlacedStatement): LineArgument[] {
  const { head, arguments: given } = line.statement as UseLine;
  const parameters = source.signatureOf(head.words[0].text)?.parameters ?? [];
  const entries = parameters.filter(
    ({ kind, isFlag, fallback }) => kind !== "port" && !isFlag && !fallback.includes(","),
  );
  const writtenFor = ({ name }: ArgumentEntry) =>
    given.find((each) => each.name?.text.toLowerCase() === name.toLowerCase());
  const end = endOfSpan((given.at(-1)?.value ?? head).span);
  const { path, text } = source.file;

  // The assembler tells the range only of what is written, so it is asked about a copy that spells out the defaults.
  let defaults = "";
  const places = entries.map((entry) => {
    const span = writtenFor(entry)?.value.span;
    if (span) return { from: span.offset, to: endOfSpan(span), written: textOf(span) };
    if (entry.fallback) defaults += ` ${entry.name}=${entry.fallback}`;
    return { from: end + defaults.length - entry.fallback.length, to: end + defaults.length };
  });
  const spelled = defaults
    ? new EditedSource({ path, text: text.slice(0, end) + defaults + text.slice(end) }, source.readInclude)
    : source;

  return entries.flatMap((entry, index) => {
    const { from, to, written } = places[index];
    const own = written ?? entry.fallback;
    const value = spelled.valueAt(from, to);
    const isTurnable = !entry.choices.includes(own) && (value || PLAIN_NUMBER.test(own));
    if (!own || !(isTurnable || entry.choices.length)) return [];
    const gap = given.length ? " " : " ".repeat(Math.max(MNEMONIC_WIDTH - head.span.length, 1));
    const set = (next: string): TextChange =>
      written ? { from, to, insert: next } : inserting(end, next === own ? "" : `${gap}${entry.name}=${next}`);
    return { entry, text: own, isWritten: Boolean(written), dial: isTurnable ? dialFor(own, value) : undefined, set };
  });
}

/** The instrument's last unit that writes to the master bus, if it has a line of its own in this text. */
export function outputOf(
  { source, code, origins }: AssembledSong,
  instrument: number,
): { line: PlacedStatement; instruction: Instruction } | undefined {
  const position = code[instrument]?.findLastIndex((each) => anyHasTrait([[each]], "writes-master")) ?? -1;
  const origin = origins[instrument]?.[position];
  const line =
    origin?.span.file.path === source.file.path && !origin.calls.length && statementAround(source, origin.span.offset);
  return line ? { line, instruction: code[instrument][position] } : undefined;
}

function labelFor({ source, program }: AssembledSong, line: PlacedStatement): { label: string; changes: TextChange[] } {
  const { label, head } = line.statement as UseLine;
  if (label) return { label: label.text, changes: [] };
  const taken = [
    ...source.survey.labels.map(({ name }) => name),
    ...program.instruments.map((_, at) => instrumentName(program, at)),
  ];
  const { text: word } = head.words[0];
  const name = unusedName(source.survey.macros.has(word.toLowerCase()) ? "tone" : word, taken);
  const lead = `${name}: `.padEnd(head.span.offset - line.from);
  return { label: name, changes: [{ from: line.from, to: head.span.offset, insert: lead }] };
}

/** Adds a level curve over the whole song, and the label that it needs. */
export function automateArgument(
  song: AssembledSong,
  line: PlacedStatement,
  { entry, text }: LineArgument,
): TextChange[] {
  const { source, program, bars, rowsPerBar } = song;
  const { label, changes } = labelFor(song, line);
  const isShared = source.survey.labels.filter(({ name }) => name === label).length > 1;
  const owner = isShared ? `${textOf((line.block as PlacedStatement).statement.arguments[0].value.span)}.` : "";
  const end = bars.placeText(program.score.rows || rowsPerBar);
  const curve = `${" ".repeat(indentFor([]))}${owner}${label}.${entry.name}  0:${text}  ${end}:${text}`;
  const block = source.placed.findLast((placed) => keywordOf(placed) === "automation" && !placed.block);
  return [
    ...changes,
    block ? appendToBlock(source, block, curve) : addStatement(source, "automation", `.automation\n${curve}\n.end`),
  ];
}
