// Values for the C macros through which the core and the wrappers learn about a program.

export type Macros = Readonly<Record<string, string | number>>;

/** Users' text as a literal of UTF-8, with no control characters. */
export function cString(text: string): string {
  const characters = Array.from(Buffer.from(text.replace(/\p{Control}/gu, " ")), (byte) => {
    const character = String.fromCharCode(byte);
    return /[\w .:-]/.test(character) ? character : `\\${byte.toString(8).padStart(3, "0")}`;
  });
  return `"${characters.join("")}"`;
}

/** The items of an array of structures, and a spare one, since C has no empty arrays. */
export function cList(rows: readonly (readonly (string | number)[])[]): string {
  return [...rows, [0]].map((row) => `\\\n  {${row.join(", ")}}`).join(", ");
}
