// Lines of assembly as they are written, with what eax and ecx are known to hold at the last of them.

import { type Expr, type ExprName, effectsOf, isSame, writesNothing } from "../../code/tree.ts";

export type Scratch = "eax" | "ecx";
type Contents = Partial<Record<Scratch, Expr>>;

const SCRATCH: readonly Scratch[] = ["eax", "ecx"];

export class Listing {
  /** A line that has turned out to be needless is empty. */
  readonly lines: string[] = [];
  /** Nothing after a jump, where no code can arrive. */
  private contents: Contents | undefined = {};
  /** What all the jumps to a label agree on. */
  private readonly arrivals = new Map<string, Contents>();
  private readonly targets = new Set<string>();
  private labelCount = 0;

  /** `prefix` starts its labels. */
  constructor(private readonly prefix: string) {}

  add(...lines: string[]): void {
    this.lines.push(...lines);
  }

  /** Removes the last line, if it is this one. */
  retract(line: string): boolean {
    return this.lines.at(-1) === line && Boolean(this.lines.pop());
  }

  /** Adds a line that changes a register, and notes its new value if that is given. */
  set(register: Scratch, line: string, value?: Expr): void {
    this.add(line);
    this.note(register, value);
  }

  note(register: Scratch, value?: Expr): void {
    this.contents = { ...this.contents, [register]: value && writesNothing(value) ? value : undefined };
  }

  holder(value: Expr): Scratch | undefined {
    return SCRATCH.find((register) => this.contents?.[register] && isSame(this.contents[register], value));
  }

  /** Forgets what was worked out from a variable or a field that has changed, or else everything. */
  forget(changed?: ExprName | string): void {
    for (const register of SCRATCH) {
      const value = this.contents?.[register];
      if (value && (!changed || effectsOf(value).reads.has(changed))) this.note(register);
    }
  }

  newLabel(): string {
    return `${this.prefix}${++this.labelCount}`;
  }

  /** Without a condition it always jumps. */
  jump(label: string, condition?: string): void {
    this.targets.add(label);
    this.add(`j${condition ?? "mp"} ${label}`);
    this.arrive(label);
    if (!condition) this.contents = undefined;
  }

  /** Places a label that only earlier lines jump to. */
  place(label: string): void {
    if (!this.targets.has(label)) return;
    this.arrive(label);
    this.contents = this.arrivals.get(label);
    this.add(`${label}:`);
  }

  /** Places a label that later lines jump back to. */
  placeLoop(label: string): void {
    this.contents = {};
    this.add(`${label}:`);
  }

  private arrive(label: string): void {
    const { contents } = this;
    if (!contents) return;
    const earlier = this.arrivals.get(label) ?? contents;
    const agreed = (register: Scratch): Expr | undefined =>
      earlier[register] && contents[register] && isSame(earlier[register], contents[register])
        ? earlier[register]
        : undefined;
    this.arrivals.set(label, { eax: agreed("eax"), ecx: agreed("ecx") });
  }
}
