// The one place where the bytes of a text file become text.
import { InputError } from "../vm/errors.ts";

/** Without a byte-order mark, UTF-16 shows in the zero half of its first character, which is ASCII in our formats. */
function utf16Order([first, second]: Uint8Array): string | undefined {
  if ((first === 0xff && second === 0xfe) || (first > 0 && second === 0)) return "utf-16le";
  return (first === 0xfe && second === 0xff) || (first === 0 && second > 0) ? "utf-16be" : undefined;
}

// What Windows-1252 has from 0x80 to 0x9f. Some versions of Node decode these as Latin-1's control characters.
const WINDOWS_EXTRAS = "€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ";

function decodeAnyEncoding(bytes: Uint8Array): string {
  const utf16 = utf16Order(bytes);
  if (utf16) return new TextDecoder(utf16).decode(bytes);
  try {
    return new TextDecoder("utf-8", { fatal: true }).decode(bytes);
  } catch {
    const text = new TextDecoder("windows-1252").decode(bytes);
    return text.replace(/[\x80-\x9f]/g, (control) => WINDOWS_EXTRAS[control.charCodeAt(0) - 0x80]);
  }
}

/** Reads UTF-8, UTF-16 or Windows-1252, with any line endings. */
export function decodeText(bytes: Uint8Array): string {
  const text = decodeAnyEncoding(bytes);
  if (text.includes("\0")) throw new InputError("this is not text, nor a binary format that Instar reads");
  // Old DOS editors end a file with Ctrl-Z.
  const content = text.endsWith("\x1a") ? text.slice(0, -1) : text;
  return content.replace(/\r\n?/g, "\n").normalize();
}
