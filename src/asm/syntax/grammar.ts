// The grammar of one line.
import { EmbeddedActionsParser, EOF, type IParserErrorMessageProvider, type IToken, tokenLabel } from "chevrotain";
import { joinSpans, type SourceFile, type Span } from "../diagnostics.ts";
import { DEFINING_DIRECTIVES } from "./blocks.ts";
import * as T from "./lexer.ts";
import type { DefinitionHeading } from "./tree.ts";
import {
  type Argument,
  type Directive,
  type Expression,
  type Item,
  type Line,
  type Operation,
  type Path,
  pathOf,
  type UseLine,
  type Word,
} from "./tree.ts";

const VALUE_STARTS = [T.Numeral, T.Name, T.Open];

function found({ tokenType, image }: IToken): string {
  return tokenType === EOF ? "the end of the line" : `\`${image}\``;
}

const messages: IParserErrorMessageProvider = {
  buildMismatchTokenMessage: ({ expected, actual }) => `expected ${tokenLabel(expected)}, but found ${found(actual)}`,
  buildNotAllInputParsedMessage: ({ firstRedundant }) => `${found(firstRedundant)} does not belong here`,
  buildNoViableAltMessage: ({ customUserDescription, actual }) =>
    `expected ${customUserDescription}, but found ${found(actual[0])}`,
  buildEarlyExitMessage: ({ actual }) => `${found(actual[0])} does not belong here`,
};

export function spanOf(file: SourceFile, token: IToken): Span {
  return {
    file,
    offset: token.startOffset,
    length: token.image.length,
    line: token.startLine ?? 1,
    column: token.startColumn ?? 1,
  };
}

function unquote(image: string): string {
  const inner = image.slice(1, -1);
  if (!image.startsWith('"')) return inner;
  // Any other backslash stays, so that Windows paths need no doubling.
  return inner.replace(
    /\\(["\\])|\\u\{([0-9a-f]{1,4})\}/gi,
    (_, literal, code) => literal ?? String.fromCharCode(Number.parseInt(code, 16)),
  );
}

export class LineParser extends EmbeddedActionsParser {
  file: SourceFile = { path: "", text: "" };

  constructor() {
    super(T.TOKENS, { errorMessageProvider: messages, maxLookahead: 2, skipValidations: true });
    this.performSelfAnalysis();
  }

  private word(token: IToken): Word {
    return { text: token.tokenType === T.Minus ? "-" : token.image, span: spanOf(this.file, token) };
  }

  /** From a token to the last one consumed. */
  private since(first: IToken): Span {
    return joinSpans(spanOf(this.file, first), spanOf(this.file, this.LA(0)));
  }

  readonly line = this.RULE(
    "line",
    (): Line =>
      this.OR({
        DEF: [
          { ALT: () => this.SUBRULE(this.directive) },
          { ALT: () => this.SUBRULE(this.labelled) },
          { ALT: () => this.SUBRULE(this.use) },
        ],
        ERR_MSG: "a unit, a label or a directive",
      }),
  );

  private readonly labelled = this.RULE("labelled", (): Line => {
    const label = this.word(this.CONSUME(T.Name));
    this.CONSUME(T.Colon);
    const use = this.OPTION(() => this.SUBRULE(this.use));
    return use ? { ...use, label } : { kind: "label", label };
  });

  private readonly use = this.RULE("use", (): UseLine => {
    const head = this.SUBRULE(this.path);
    return { kind: "use", head, arguments: this.SUBRULE(this.argumentList) };
  });

  private readonly directive = this.RULE("directive", (): Directive => {
    const dot = this.CONSUME(T.Dot);
    const text = this.CONSUME(T.Name).image.toLowerCase();
    const name = { text, span: this.since(dot) };
    const isSequence = text === "pattern" || text === "track";
    return this.OR([
      {
        GATE: () => isSequence,
        ALT: () => ({ kind: "directive", name, ...this.SUBRULE(this.sequence, { ARGS: [text === "track"] }) }),
      },
      {
        GATE: () => text === "song",
        ALT: () => ({ kind: "directive", name, arguments: [], items: this.SUBRULE(this.items, { ARGS: [true] }) }),
      },
      {
        GATE: () => DEFINING_DIRECTIVES.includes(text),
        ALT: () => ({ kind: "directive", name, arguments: [], items: [], heading: this.SUBRULE(this.heading) }),
      },
      { ALT: () => ({ kind: "directive", name, arguments: this.SUBRULE(this.argumentList), items: [] }) },
    ]);
  });

  private readonly heading = this.RULE("heading", (): DefinitionHeading => {
    const name = this.word(this.CONSUME(T.Name));
    const inputs = this.SUBRULE(this.words);
    this.CONSUME(T.Arrow);
    return { name, inputs, outputs: this.SUBRULE2(this.words) };
  });

  private readonly words = this.RULE("words", (): Word[] => {
    const words: Word[] = [];
    this.MANY(() => {
      words.push(this.word(this.CONSUME(T.Name)));
      this.OPTION(() => this.CONSUME(T.Comma));
    });
    return words;
  });

  private readonly sequence = this.RULE("sequence", (isTrack: boolean): Pick<Directive, "arguments" | "items"> => {
    const given: Argument[] = [{ value: pathOf(this.word(this.CONSUME(T.Name))) }];
    this.MANY({
      GATE: () => this.LA(2).tokenType === T.Equals,
      DEF: () => {
        const name = this.word(this.CONSUME2(T.Name));
        this.CONSUME(T.Equals);
        given.push({ name, value: this.SUBRULE(this.primary) });
      },
    });
    return { arguments: given, items: this.SUBRULE(this.items, { ARGS: [isTrack] }) };
  });

  private readonly items = this.RULE("items", (isTrack: boolean): Item[] => {
    const items: Item[] = [];
    this.MANY(() =>
      this.OR([
        {
          ALT: () => {
            const bar = this.word(this.CONSUME(T.Bar));
            return items.push({ span: bar.span, content: bar, modifiers: [] });
          },
        },
        { ALT: () => items.push(this.SUBRULE(this.item, { ARGS: [isTrack] })) },
      ]),
    );
    return items;
  });

  private readonly item = this.RULE("item", (isTrack: boolean): Item => {
    const first = this.LA(1);
    const content: Item["content"] = this.OR([
      ...[T.Name, T.Numeral, T.Dot, T.Minus].map((type, index) => ({
        ALT: () => this.word(this.consume(index, type)),
      })),
      {
        ALT: () => {
          this.CONSUME(T.Open);
          const group = this.SUBRULE(this.items, { ARGS: [isTrack] });
          this.CONSUME(T.Close);
          return group;
        },
      },
      {
        ALT: () => {
          this.CONSUME(T.OpenSquare);
          const chord = this.SUBRULE2(this.items, { ARGS: [isTrack] });
          this.CONSUME(T.CloseSquare);
          return chord;
        },
      },
    ]);
    const modifiers: Operation[] = [];
    this.MANY({
      // In a pattern, `-` is the next cell. In a track it is a rest, unless a value follows it.
      GATE: () => this.LA(1).tokenType !== T.Minus || (isTrack && VALUE_STARTS.includes(this.LA(2).tokenType)),
      DEF: () => {
        const operator = this.OR2(
          [T.Star, T.At, T.Plus, T.Minus].map((type, index) => ({
            ALT: () => this.word(this.consume(4 + index, type)).text,
          })),
        );
        modifiers.push({ operator, operand: this.SUBRULE(this.factor) } as Operation);
      },
    });
    return { span: this.since(first), content, isChord: first.tokenType === T.OpenSquare, modifiers };
  });

  private readonly argumentList = this.RULE("argumentList", (): Argument[] => {
    const given: Argument[] = [];
    this.MANY(() => {
      const name = this.OPTION(() => {
        const word = this.word(this.CONSUME(T.Name));
        this.CONSUME(T.Equals);
        return word;
      });
      given.push({ name, value: this.SUBRULE(this.list) });
    });
    return given;
  });

  private readonly list = this.RULE("list", (): Expression => {
    const first = this.LA(1);
    const items = [this.SUBRULE(this.point)];
    this.MANY(() => {
      this.CONSUME(T.Comma);
      items.push(this.SUBRULE2(this.point));
    });
    return items.length === 1 ? items[0] : { kind: "list", span: this.since(first), items };
  });

  private readonly point = this.RULE("point", (): Expression => {
    const first = this.LA(1);
    const at = this.SUBRULE(this.sum);
    const value = this.OPTION(() => {
      this.CONSUME(T.Colon);
      return this.SUBRULE2(this.sum);
    });
    return value ? { kind: "point", span: this.since(first), at, value } : at;
  });

  private readonly sum = this.RULE("sum", (): Expression => this.chain([T.Plus, T.Minus], this.product));
  private readonly product = this.RULE("product", (): Expression => this.chain([T.Star, T.Slash], this.signed));

  private chain(operators: readonly IToken["tokenType"][], operand: typeof this.signed): Expression {
    const start = this.LA(1);
    const first = this.SUBRULE(operand);
    const rest: Operation[] = [];
    this.MANY(() => {
      const operator = this.OR(operators.map((type) => ({ ALT: () => this.word(this.CONSUME(type)).text })));
      rest.push({ operator, operand: this.SUBRULE2(operand) } as Operation);
    });
    return rest.length ? { kind: "chain", span: this.since(start), first, rest } : first;
  }

  private readonly signed = this.RULE("signed", (): Expression => {
    const first = this.LA(1);
    const sign = this.OPTION(() => this.OR([T.Plus, T.Minus].map((type) => ({ ALT: () => this.CONSUME(type) }))));
    const operand = this.SUBRULE(this.primary);
    return sign?.tokenType === T.Minus
      ? { kind: "negation", span: this.since(first), operand }
      : { ...operand, span: this.since(first) };
  });

  private readonly primary = this.RULE(
    "primary",
    (): Expression =>
      this.OR({
        DEF: [
          { ALT: () => this.SUBRULE(this.path) },
          { ALT: () => this.SUBRULE(this.factor) },
          {
            ALT: () => {
              const { text, span } = this.word(this.CONSUME(T.Text));
              return { kind: "text", span, text: unquote(text) };
            },
          },
        ],
        IGNORE_AMBIGUITIES: true,
        ERR_MSG: "a value",
      }),
  );

  /** A value that cannot run on into the `.` of a next cell. */
  private readonly factor = this.RULE(
    "factor",
    (): Expression =>
      this.OR({
        DEF: [
          { ALT: () => ({ kind: "numeral", ...this.word(this.CONSUME(T.Numeral)) }) },
          { ALT: () => pathOf(this.word(this.CONSUME(T.Name))) },
          {
            ALT: () => {
              const open = this.CONSUME(T.Open);
              const inner = this.SUBRULE(this.list);
              this.CONSUME(T.Close);
              return { ...inner, span: this.since(open) };
            },
          },
        ],
        ERR_MSG: "a value",
      }),
  );

  private readonly path = this.RULE("path", (): Path => {
    const first = this.CONSUME(T.Name);
    const words = [this.word(first)];
    const index = this.OPTION(() => {
      this.CONSUME(T.OpenSquare);
      const inner = this.SUBRULE(this.sum);
      this.CONSUME(T.CloseSquare);
      return inner;
    });
    this.MANY(() => {
      this.CONSUME(T.Dot);
      words.push(this.word(this.CONSUME2(T.Name)));
    });
    return { kind: "path", span: this.since(first), words, index };
  });
}
