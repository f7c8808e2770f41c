// The tokens of assembly text.
import { createToken, type ILexingResult, Lexer, type TokenType } from "chevrotain";
import { NAME_PATTERN } from "../../vm/program/names.ts";

function token(name: string, pattern: RegExp, label: string): TokenType {
  return createToken({ name, pattern, label });
}

const Space = createToken({ name: "Space", pattern: /[ \t\f\u00a0\u2000-\u200b\u202f\ufeff]+/, group: Lexer.SKIPPED });
export const Comment = createToken({ name: "Comment", pattern: /;[^\r\n]*/, group: "comments" });
const Continuation = createToken({
  name: "Continuation",
  pattern: /\\[ \t\u00a0]*(?:;[^\r\n]*)?(?:\r\n?|\n)/,
  group: Lexer.SKIPPED,
  line_breaks: true,
});
export const Newline = createToken({ name: "Newline", pattern: /\r\n?|\n/, line_breaks: true });

export const Name = token("Name", NAME_PATTERN, "a name");
export const Numeral = token("Numeral", /(?:\d+(?:\.\d+)?|\.\d+)[\w%\u00b5]*/, "a number");
export const Text = token("Text", /"(?:[^"\\\r\n]|\\.)*"|\u201c[^\u201d\r\n]*\u201d/, "text in quotes");
/** It takes the rest of its line, so that a line full of quotes is searched only once. */
export const UnclosedText = token("UnclosedText", /["\u201c][^\r\n]*/, "text in quotes");
export const Arrow = token("Arrow", /[-\u2212\u2013]>|\u2192/, "`->`");
export const Minus = token("Minus", /[-\u2212\u2013]/, "`-`");
export const Plus = token("Plus", /\+/, "`+`");
export const Star = token("Star", /\*/, "`*`");
export const Slash = token("Slash", /\//, "`/`");
export const Dot = token("Dot", /\./, "`.`");
export const Comma = token("Comma", /,/, "`,`");
export const Colon = token("Colon", /:/, "`:`");
export const Equals = token("Equals", /=/, "`=`");
export const Bar = token("Bar", /\|/, "`|`");
export const At = token("At", /@/, "`@`");
export const Open = token("Open", /\(/, "`(`");
export const Close = token("Close", /\)/, "`)`");
export const OpenSquare = token("OpenSquare", /\[/, "`[`");
export const CloseSquare = token("CloseSquare", /\]/, "`]`");

export const TOKENS = [
  ...[Space, Comment, Continuation, Newline, Name, Numeral, Text, UnclosedText, Arrow, Minus, Plus, Star, Slash, Dot],
  ...[Comma, Colon, Equals, Bar, At, Open, Close, OpenSquare, CloseSquare],
];

let lexer: Lexer | undefined;

/** The lexer is made at the first call, since a run that reads no assembly should not wait for it. */
export function tokenize(text: string): ILexingResult {
  lexer ??= new Lexer(TOKENS, { positionTracking: "onlyStart", skipValidations: true });
  return lexer.tokenize(text);
}
