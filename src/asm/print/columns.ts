// The one layout of assembly text: labels, mnemonics, arguments and comments, each in its column.

export interface Row {
  readonly label?: string;
  readonly head?: string;
  readonly arguments?: readonly string[];
  readonly comment?: string;
}

const LINE_WIDTH = 120;
const INDENT = 8;
/** How much further each `if` and `for` indents the lines of a body. */
export const BODY_STEP = 4;
export const MNEMONIC_WIDTH = 12;
const LEAST_COMMENT_COLUMN = 40;

/** Breaks a long line between words with `\`. Later lines are indented to the first word. */
export function wrapWords(lead: string, words: readonly string[]): string[] {
  const lines = [lead];
  words.forEach((word, index) => {
    const line = lines[lines.length - 1];
    const joint = index && !/,$/.test(line) ? " " : "";
    if (index && line.length + joint.length + word.length + 2 > LINE_WIDTH) {
      lines.splice(-1, 1, `${line.trimEnd()} \\`, " ".repeat(lead.length) + word);
    } else {
      lines[lines.length - 1] += joint + word;
    }
  });
  return lines.map((line) => line.trimEnd());
}

/** The column of a block's mnemonics, which clears its longest label. */
export function indentFor(rows: readonly Row[]): number {
  return rows.reduce((widest, { label = "" }) => Math.max(widest, 4 * Math.ceil((label.length + 2) / 4)), INDENT);
}

/** All that comes before a row's arguments. */
export function leadOf({ label, head }: Row, indent: number): string {
  return (label ? `${label}:` : "").padEnd(indent) + `${head ?? ""} `.padEnd(MNEMONIC_WIDTH);
}

/** Where comments start after these lines of code. A long line does not push the others' comments out. */
export function commentColumnOf(code: readonly string[]): number {
  const widths = code.map((line) => line.length + 2).filter((width) => width < LINE_WIDTH - 30);
  return widths.reduce((widest, width) => Math.max(widest, width), LEAST_COMMENT_COLUMN);
}

/** Lays out the lines of a block, such as an instrument. */
export function layOutRows(rows: readonly Row[]): string[] {
  const indent = indentFor(rows);
  const code = rows.map((row) => {
    const words = row.head ? (row.arguments ?? []).flatMap((argument) => argument.split(/(?<=,)/)) : [];
    return wrapWords(leadOf(row, indent), words);
  });
  const lastLines = code
    .filter((_, index) => rows[index].comment && rows[index].head)
    .map((lines) => lines[lines.length - 1]);
  const commentColumn = commentColumnOf(lastLines);
  return code.flatMap((lines, index) => {
    const { comment, head } = rows[index];
    if (comment === undefined) return lines;
    const last = lines[lines.length - 1];
    const padded = head ? `${last}  `.padEnd(commentColumn) : last.padEnd(indent);
    return lines.with(-1, `${padded}; ${comment}`.trimEnd());
  });
}
