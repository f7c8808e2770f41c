// The one place where the bytes of a text file become text.
import { attempt } from "../vm/attempt.ts";
import { about, InputError } from "../vm/errors.ts";

/** Without a byte-order mark, UTF-16 shows in the zero half of its first character, which is ASCII in our formats. */
function utf16Order([first, second]: Uint8Array): string | undefined {
  if ((first === 0xff && second === 0xfe) || (first > 0 && second === 0)) return "utf-16le";
  return (first === 0xfe && second === 0xff) || (first === 0 && second > 0) ? "utf-16be" : undefined;
}

// What Windows-1252 has from 0x80 to 0x9f. Some versions of Node decode these as Latin-1's control characters.
const WINDOWS_EXTRAS = "€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ";

function decodeUtf8(bytes: Uint8Array): string | undefined {
  return attempt(() => new TextDecoder("utf-8", { fatal: true }).decode(bytes));
}

function decodeAnyEncoding(bytes: Uint8Array): string {
  const utf16 = utf16Order(bytes);
  if (utf16) return new TextDecoder(utf16).decode(bytes);
  const fromWindows = (control: string): string => WINDOWS_EXTRAS[control.charCodeAt(0) - 0x80];
  return decodeUtf8(bytes) ?? new TextDecoder("windows-1252").decode(bytes).replace(/[\x80-\x9f]/g, fromWindows);
}

/** Reads UTF-8, UTF-16 or Windows-1252, with any line endings. */
export function decodeText(bytes: Uint8Array): string {
  const text = decodeAnyEncoding(bytes);
  if (text.includes("\0")) throw new InputError("this is not text, nor a binary format that Instar reads");
  // Old DOS editors end a file with Ctrl-Z.
  const content = text.endsWith("\x1a") ? text.slice(0, -1) : text;
  return content.replace(/\r\n?/g, "\n").normalize();
}

/**
 * A warning if `text` had to be read as Windows-1252 and does not look like it: several accented letters in a row are
 * another code page, and the pairs that start with Â or Ã are UTF-8 with a stray byte.
 */
export function encodingWarnings(bytes: Uint8Array, text: string, path: string): string[] {
  const suspect = /[^\s -~]{3,}|[ÂÃ][^\s -~]/.exec(text);
  if (!suspect || utf16Order(bytes) || decodeUtf8(bytes) !== undefined) return [];
  const line = text.slice(0, suspect.index).split("\n").length;
  const cause = `this is not valid UTF-8, and as Windows-1252 it has \`${suspect[0].slice(0, 20)}\``;
  return [`${path}:${line}: warning: ${cause}; if that is wrong, save the file as UTF-8`];
}

/**
 * Gives `action` a way to decode files. Warnings about their encodings are added to its own warnings. If it fails, they
 * go before its error, since they may be the cause.
 */
export function decodingFiles<Result extends { readonly warnings: readonly string[] }>(
  action: (decode: (bytes: Uint8Array, path: string) => string) => Result,
): Result {
  const doubts = new Set<string>();
  try {
    const result = action((bytes, path) => {
      const text = about(path, () => decodeText(bytes));
      for (const doubt of encodingWarnings(bytes, text, path)) doubts.add(doubt);
      return text;
    });
    return { ...result, warnings: [...doubts, ...result.warnings] };
  } catch (error) {
    if (error instanceof InputError) error.message = [...doubts, error.message].join("\n");
    throw error;
  }
}
