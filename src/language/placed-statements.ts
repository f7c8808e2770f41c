// The statements of one text, with their places and the blocks that hold them.
import { Report, type SourceFile } from "../asm/diagnostics.ts";
import { opensBlock } from "../asm/syntax/blocks.ts";
import { parse } from "../asm/syntax/parse.ts";
import { type Directive, spanOfLine, type UseLine } from "../asm/syntax/tree.ts";
import type { NumberedText } from "./lines.ts";
import { extentAt } from "./words.ts";

/** A statement, from the start of its first line to the end of its last. */
export interface PlacedStatement {
  readonly statement: Directive | UseLine;
  readonly from: number;
  readonly to: number;
  /** The block that it is in. An `.end` is in the block that it closes. */
  readonly block?: PlacedStatement;
}

export function placedStatements(file: SourceFile, lines: NumberedText): PlacedStatement[] {
  let block: PlacedStatement | undefined;
  return parse(file, new Report()).flatMap((statement) => {
    if (statement.kind !== "directive" && statement.kind !== "use") return [];
    const { from, to } = extentAt(lines, spanOfLine(statement).offset);
    const placed = { statement, from, to, block };
    if (opensBlock(statement)) block = placed;
    else if (keywordOf(placed) === "end") block = block?.block;
    return placed;
  });
}

/** The directive's name; empty for any other statement. */
export function keywordOf(placed?: PlacedStatement): string {
  return placed?.statement.kind === "directive" ? placed.statement.name.text : "";
}
