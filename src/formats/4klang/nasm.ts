// Assembles the part of NASM that describes data: defines, conditions, macros, structures, labels and `db`.
import { about, InputError } from "../../vm/errors.ts";
import { pastLimit } from "../../vm/program/limits.ts";
import { Defines } from "./nasm-defines.ts";
import { evaluateWords, splitAtCommas, type Words, wordsOf } from "./nasm-expression.ts";

interface SourceLine {
  readonly number: number;
  /** Such as `%define`, in lower case; empty for other lines. */
  readonly directive: string;
  /** What follows the directive. */
  readonly text: string;
}

/** The use of a macro whose body is being read. */
interface Call {
  readonly line: number;
  readonly values: readonly Words[];
}

const WIDTHS: Readonly<Record<string, number>> = { b: 1, w: 2, d: 4, q: 8 };
const OPERATION = /^(?:(d|res)([bwdq])|equ|times|struc|endstruc)$/;
const HAS_NO_DATA = /^(?:\[|section|segment|global|extern|bits|use32|cpu|align)$/;
const ENDINGS: Readonly<Record<string, string>> = { "%if": "%endif", "%macro": "%endmacro", "%rep": "%endrep" };

function linesOf(text: string, path: string): SourceLine[] {
  const lines = text.split(/\r\n?|\n/);
  const excess = pastLimit("statements", lines.length);
  if (excess) throw new InputError(excess, path);
  let carried = "";
  return lines.flatMap((part, index) => {
    const line = carried + part;
    carried = line.endsWith("\\") ? line.slice(0, -1) : "";
    const [, directive = "", rest] = /^\s*(%[a-z]+)?\s*(.*)/is.exec(line) as string[];
    return carried ? [] : { number: index + 1, directive: directive.toLowerCase(), text: rest };
  });
}

/** Cuts the block that starts at `start` into its branches, each with its opening line first. */
function branchesOf(lines: readonly SourceLine[], start: number, opening: string): SourceLine[][] {
  const branches = [[lines[start]]];
  for (let [at, depth] = [start + 1, 1]; at < lines.length; at++) {
    const { directive } = lines[at];
    depth += Number(directive.startsWith(opening)) - Number(directive === ENDINGS[opening]);
    if (!depth) return branches;
    if (opening === "%if" && depth === 1 && /^%el(se|if)/.test(directive)) branches.push([]);
    branches[branches.length - 1].push(lines[at]);
  }
  throw new InputError(`this \`${lines[start].directive}\` has no \`${ENDINGS[opening]}\``);
}

export class NasmData {
  /** The data of all sections, in the order of the file. */
  readonly bytes: number[] = [];
  private readonly lineOfByte: number[] = [];
  /** Constants, the members of structures, and labels as offsets into `bytes`. */
  private readonly symbols = new Map<string, number>();
  private readonly defines = new Defines();
  private readonly macros = new Map<string, readonly SourceLine[]>();
  private structure?: { readonly name: string; size: number };

  constructor(
    text: string,
    readonly path: string,
  ) {
    this.readLines(linesOf(text, path), 0);
  }

  has(name: string): boolean {
    return this.defines.has(name) || this.symbols.has(name);
  }

  /** The value that a name has at the end of the file. */
  value(name: string): number {
    if (!this.has(name)) throw new InputError(`\`${name}\` is missing, which 4klang's player needs`, this.path);
    return about(`${this.path}: \`${name}\``, () => this.evaluate([name]));
  }

  /** The file and the line that made a byte. */
  placeOf(offset: number): string {
    return `${this.path}:${this.lineOfByte[Math.min(offset, this.bytes.length - 1)] ?? 1}`;
  }

  private evaluate(words: Words): number {
    return evaluateWords(this.defines.expand(words), this.symbols);
  }

  private readLines(lines: readonly SourceLine[], depth: number, call?: Call): void {
    const excess = pastLimit("nesting", depth);
    if (excess) throw new InputError(excess);
    this.defines.spend(lines.length + 1);
    for (let at = 0; at < lines.length; at++) {
      const line = lines[at];
      about(`${this.path}:${call?.line ?? line.number}`, () => {
        const opening = Object.keys(ENDINGS).find((start) => line.directive.startsWith(start));
        if (!opening) return this.readLine(line, depth, call);
        const branches = branchesOf(lines, at, opening);
        at += branches.flat().length;
        this.readBlock(branches, depth + 1, call);
      });
    }
  }

  private wordsIn({ text }: SourceLine, call?: Call): Words {
    const argumentOf = (word: string): Words | undefined =>
      call && /^%\d+$/.test(word) ? (call.values[Number(word.slice(1)) - 1] ?? []) : undefined;
    return this.defines.fill(wordsOf(text), argumentOf);
  }

  private readBlock(branches: readonly SourceLine[][], depth: number, call?: Call): void {
    const [opening, ...body] = branches[0];
    if (opening.directive === "%macro") {
      this.macros.set(wordsOf(opening.text)[0], body);
    } else if (opening.directive === "%rep") {
      for (let left = this.evaluate(this.wordsIn(opening, call)); left > 0; left--) this.readLines(body, depth, call);
    } else {
      this.readLines(branches.find(([test]) => this.holds(test, call))?.slice(1) ?? [], depth, call);
    }
  }

  private holds(line: SourceLine, call?: Call): boolean {
    const words = this.wordsIn(line, call);
    const test = line.directive.replace(/^%(el)?if/, "");
    if (test === "def" || test === "ndef") return this.defines.has(words[0]) === (test === "def");
    if (test === "%else") return true;
    if (test) throw new InputError(`Instar does not read \`${line.directive}\``);
    return this.evaluate(words) !== 0;
  }

  private readLine(line: SourceLine, depth: number, call?: Call): void {
    const { directive, text } = line;
    const words = this.wordsIn(line, call);
    if (!directive) this.readStatement(this.defines.expand(words), call?.line ?? line.number, depth);
    else if (directive === "%define" || directive === "%xdefine") this.defines.add(text);
    else if (directive === "%assign") this.defines.add(`${words[0]} ${this.evaluate(words.slice(1))}`);
    else if (directive === "%undef") this.defines.remove(words[0]);
    else if (directive === "%include") throw new InputError("Instar reads one file; paste the included one in here");
    else if (/^%e(nd|l)/.test(directive)) throw new InputError(`this \`${directive}\` belongs to nothing`);
    else if (directive !== "%warning") throw new InputError(`Instar does not read \`${directive}\``);
  }

  private isOperation(word: string): boolean {
    return this.macros.has(word) || [OPERATION, HAS_NO_DATA].some((pattern) => pattern.test(word.toLowerCase()));
  }

  /** A label needs no colon. */
  private readStatement(words: Words, line: number, depth: number): void {
    if (!words.length) return;
    const label = this.isOperation(words[0]) ? "" : words[0];
    const [operation, ...rest] = label ? words.slice(words[1] === ":" ? 2 : 1) : words;
    if (operation !== undefined && !this.isOperation(operation)) {
      throw new InputError(`\`${label.slice(0, 40)}\` is not data, nor a macro that is defined above`);
    }
    if (operation?.toLowerCase() === "equ") {
      this.symbols.set(label, this.evaluate(rest));
      return;
    }
    const { structure } = this;
    if (label) this.symbols.set((structure?.name ?? "") + label, structure?.size ?? this.bytes.length);
    const macro = this.macros.get(operation);
    if (macro) this.readLines(macro, depth + 1, { line, values: splitAtCommas(rest) });
    else if (operation) this.readOperation(operation.toLowerCase(), rest, line);
  }

  private readOperation(operation: string, words: Words, line: number): void {
    const [, kind, size] = OPERATION.exec(operation) ?? [];
    const width = WIDTHS[size];
    if (operation === "struc") this.structure = { name: words[0], size: 0 };
    else if (operation === "endstruc") this.structure = undefined;
    else if (operation === "times") {
      const start = words.findIndex((word) => /^d[bwdq]$/i.test(word));
      if (start < 0) throw new InputError("expected `db`, `dw` or `dd` after `times`");
      for (let left = this.evaluate(words.slice(0, start)); left > 0; left--) {
        this.readOperation(words[start].toLowerCase(), words.slice(start + 1), line);
      }
    } else if (kind === "res" && this.structure) this.structure.size += width * this.evaluate(words);
    else if (kind === "res") this.write(0, width * this.evaluate(words), line);
    else if (kind) for (const value of splitAtCommas(words)) this.write(this.evaluate(value), width, line);
    this.defines.spend(1);
  }

  private write(value: number, width: number, line: number): void {
    this.defines.spend(Math.max(width, 0));
    for (let byte = 0; byte < width; byte++) {
      this.bytes.push(Math.floor(value / 0x100 ** byte) & 0xff);
      this.lineOfByte.push(line);
    }
  }
}
