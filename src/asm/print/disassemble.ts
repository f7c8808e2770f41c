// Writes a program as assembly text.
import { MODE } from "../../units/kit/machine.ts";
import { arpeggio } from "../../units/modulation/arpeggio.ts";
import type { OwnUnit } from "../../vm/definitions/own-unit.ts";
import { InputError } from "../../vm/errors.ts";
import type { Instruction } from "../../vm/program/instruction.ts";
import { mnemonicOf, type Target } from "../../vm/program/instruction.ts";
import { DEFAULT_ROWS_PER_BEAT, type Program, rowsOf } from "../../vm/program/program.ts";
import type { Remarks } from "../../vm/program/remarks.ts";
import { verify } from "../../vm/program/verify.ts";
import { findingsIn } from "../checks/checks.ts";
import { namesProgram } from "../expand/included-files.ts";
import { keepsTime } from "../song/tempo-sync.ts";
import { automationText } from "./automation-text.ts";
import { layOutRows, type Row } from "./columns.ts";
import { controlLines, cueBlocks } from "./controls-text.ts";
import { scoreLines } from "./score-text.ts";
import { sectionLines, timingLines } from "./song-text.ts";
import { spellArguments } from "./spelling.ts";
import { unitLines } from "./unit-text.ts";
import { targetText, usableNames } from "./usable-names.ts";

function quote(text: string): string {
  const escaped = text
    .replace(/["\\]/g, "\\$&")
    .replace(/\p{Cc}/gu, (control) => `\\u{${control.charCodeAt(0).toString(16)}}`);
  return `"${escaped}"`;
}

/** Splits texts into lines and blanks their control characters, so that no text can escape from its comment. */
function commentLines(texts: readonly string[] = []): string[] {
  return texts.flatMap((text) => text.trimEnd().split(/\r\n?|\n/)).map((line) => line.replace(/\p{Cc}/gu, " "));
}

function bankLines({ bank }: Program): string[] {
  if (!bank) return [];
  if ("program" in bank) return [".bank", disassemble(bank.program).trimEnd(), ".end"];
  if (!namesProgram(bank.file)) return [`.bank ${quote(bank.file)}`];
  throw new InputError(
    `the bank is the sound file ${quote(bank.file)}, a name that assembly would take for a program's`,
  );
}

/** Assembly text that assembles to the same bytes. */
export function disassemble(program: Program, remarks?: Remarks): string {
  const verified = verify(program);
  const { code } = verified;
  const names = usableNames(verified);
  const headOf = ({ unit, sides }: Instruction): string =>
    mnemonicOf({ unit: { ...unit, name: names.units.get(unit) ?? unit.name }, sides });
  const { bpm, rowsPerBeat, score } = program;
  const comments = (texts?: readonly string[]): string[] => commentLines(texts).map((line) => `; ${line}`.trimEnd());
  // The program is as its maker wanted it, so its text should assemble without a warning.
  const meant = [...new Set(findingsIn(verified).map(({ check }) => check))];
  const header = [
    ...comments(remarks?.program),
    ...(program.names?.title ? [`.title ${quote(program.names.title)}`] : []),
    `.bpm ${bpm}`,
    ...(program.seed ? [`.seed ${program.seed}`] : []),
    ...(rowsPerBeat === DEFAULT_ROWS_PER_BEAT ? [] : [`.rowsperbeat ${rowsPerBeat}`]),
    ...timingLines(program),
    ...(score.rows === rowsOf(score.tracks, score.patterns) ? [] : [`.rows ${score.rows}`]),
    ...(meant.length ? [`.allow ${meant.join(" ")}`] : []),
  ];

  const hasScore = keepsTime(program, code);
  const wouldBeSynced = ({ unit, settings }: Instruction): boolean => hasScore && unit === arpeggio && !settings.synced;
  const automation = automationText(verified, names);
  const instruments = code.map((instructions, index) => {
    const notes = remarks?.instruments[index];
    const context = {
      // Under a tempo curve, a note value would follow it.
      bpm: program.tempo ? undefined : bpm,
      controls: program.controls,
      targetText: (target: Target) => targetText(target, index, code, names),
    };
    const above = (position: number): Row[] =>
      (notes?.above[position] ?? []).flatMap((remark) => {
        const text =
          typeof remark === "string" ? remark : [mnemonicOf(remark), ...spellArguments(remark, context)].join(" ");
        return commentLines([text]).map((comment) => ({ comment }));
      });
    const rowOf = (instruction: Instruction, position: number): Row => ({
      label: names.labels[index][position],
      head: headOf(instruction),
      arguments: [...spellArguments(instruction, context), ...(wouldBeSynced(instruction) ? ["synced=0"] : [])],
      comment: commentLines(notes?.beside[position]).join(" ") || undefined,
    });
    const rows = instructions.flatMap((instruction, position): Row[] => [
      ...above(position),
      ...(position < automation.unitCounts[index] ? [] : [rowOf(instruction, position)]),
    ]);
    const { voices, mode } = program.instruments[index];
    const heading = `.instrument ${names.instruments[index]}${voices === 1 ? "" : ` voices=${voices}`}${mode ? ` mode=${Object.keys(MODE)[mode]}` : ""}`;
    return [...comments(notes?.heading), heading, ...layOutRows([...rows, ...above(instructions.length)]), ".end"];
  });

  const paragraphs = [
    header,
    controlLines(program),
    ...[...names.units].map(([unit, name]) => unitLines(unit as OwnUnit, name)),
    ...instruments,
    ...cueBlocks(program, names.instruments),
    ...(remarks?.score?.of === score ? remarks.score.paragraphs : scoreLines(program, names)),
    sectionLines(program),
    automation.lines,
    bankLines(program),
  ].filter((lines) => lines.length);
  return `${paragraphs.map((lines) => lines.join("\n")).join("\n\n")}\n`;
}
