// NASM's `%define`: names that stand for words, with or without parameters.
import { InputError } from "../../vm/errors.ts";
import { pastLimit } from "../../vm/program/limits.ts";
import { splitAtCommas, type Words, wordsOf } from "./nasm-expression.ts";

interface Define {
  readonly parameters?: Words;
  readonly body: Words;
}

export class Defines {
  private readonly byName = new Map<string, Define>();
  private wordCount = 0;

  /** `text` is what follows the directive. Only a parenthesis that touches the name starts parameters. */
  add(text: string): void {
    const [, name, parameters, body] = /^([\w.?@$]+)(?:\(([^)]*)\))?(.*)/.exec(text) ?? [];
    if (!name) throw new InputError("expected a name to define");
    this.byName.set(name, { parameters: parameters?.split(",").map((each) => each.trim()), body: wordsOf(body) });
  }

  remove(name: string): void {
    this.byName.delete(name);
  }

  has(name: string): boolean {
    return this.byName.has(name);
  }

  /** Counts words towards the limit, since a few lines can stand for very many. */
  spend(words: number): void {
    this.wordCount += words;
    const excess = pastLimit("tokens", this.wordCount);
    if (excess) throw new InputError(excess);
  }

  /** A name is not replaced inside its own body, which `open` keeps track of. */
  expand(words: Words, open: Words = [], depth = 0): Words {
    const excess = pastLimit("nesting", depth);
    if (excess) throw new InputError(excess);
    this.spend(words.length + 1);
    const parts: Words[] = [];
    for (let at = 0; at < words.length; at++) {
      const name = words[at];
      const define = open.includes(name) ? undefined : this.byName.get(name);
      if (!define || (define.parameters && words[at + 1] !== "(")) {
        parts.push([name]);
        continue;
      }
      const { parameters, body } = define;
      const end = parameters ? closingOf(words, at + 1) : at;
      const values = splitAtCommas(words.slice(at + 2, end)).map((value) => this.expand(value, open, depth + 1));
      const filled = this.fill(body, (word) => values[parameters?.indexOf(word) ?? -1]);
      parts.push(this.expand(filled, [...open, name], depth + 1));
      at = end;
    }
    return parts.flat();
  }

  /** Puts arguments in the place of parameters. */
  fill(body: Words, argumentOf: (word: string) => Words | undefined): Words {
    return body.flatMap((word) => {
      const words = argumentOf(word) ?? [word];
      this.spend(words.length);
      return words;
    });
  }
}

function closingOf(words: Words, opening: number): number {
  for (let [at, depth] = [opening, 0]; at < words.length; at++) {
    depth += Number(words[at] === "(") - Number(words[at] === ")");
    if (!depth) return at;
  }
  throw new InputError(`the parenthesis after \`${words[opening - 1]}\` is not closed`);
}
