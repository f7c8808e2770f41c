// The one layout of assembly text: labels, mnemonics, arguments and comments, each in its column.

export interface Row {
  readonly label?: string;
  readonly head?: string;
  readonly arguments?: readonly string[];
  readonly comment?: string;
}

export const LINE_WIDTH = 120;
export const INDENT = 8;
const MNEMONIC_WIDTH = 12;

/** Breaks between words with `\`, and goes on under the first of them. */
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

/** The body of an instrument. */
export function layOutRows(rows: readonly Row[]): string[] {
  const indent = Math.max(INDENT, ...rows.map(({ label = "" }) => 4 * Math.ceil((label.length + 2) / 4)));
  const code = rows.map(({ label, head, arguments: given = [] }) => {
    const lead = (label ? `${label}:` : "").padEnd(indent) + `${head ?? ""} `.padEnd(MNEMONIC_WIDTH);
    return head
      ? wrapWords(
          lead,
          given.flatMap((argument) => argument.split(/(?<=,)/)),
        )
      : [lead.trimEnd()];
  });
  const lastLines = code
    .filter((_, index) => rows[index].comment && rows[index].head)
    .map((lines) => lines[lines.length - 1]);
  const commentColumn = Math.max(
    0,
    ...lastLines.map((line) => line.length + 2).filter((width) => width < LINE_WIDTH - 30),
  );
  return code.flatMap((lines, index) => {
    const { comment, head } = rows[index];
    if (comment === undefined) return lines;
    const last = lines[lines.length - 1];
    return [
      ...lines.slice(0, -1),
      `${head ? `${last}  `.padEnd(commentColumn) : last.padEnd(indent)}; ${comment}`.trimEnd(),
    ];
  });
}
