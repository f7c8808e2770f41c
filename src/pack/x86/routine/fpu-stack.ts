// What the x87's eight registers hold at each point of a routine: locals, and values on their way to an operation.

import type { ExprName } from "../../code/tree.ts";
import type { Listing } from "./listing.ts";

export const FPU_REGISTERS = 8;
/** An expression starts with at most this many in use, which leaves room for its result and three more. */
export const MOST_AT_START = 4;

interface Entry {
  readonly name?: ExprName;
  /** The sequence that set the local, and the arm or the loop that it is in. Only there may the local leave its place. */
  readonly scope?: object;
  readonly region?: object;
}

export class FpuStack {
  /** The top comes first. */
  private entries: Entry[];
  private scope: object = {};
  private region: object = {};
  /** A local whose value is being replaced, and which may therefore be used up in any region. */
  private replaced?: ExprName;

  constructor(
    private readonly listing: Listing,
    depth: number,
  ) {
    this.entries = Array(depth).fill({});
  }

  get depth(): number {
    return this.entries.length;
  }

  /** The number of the register that holds a local, or -1. */
  find(name: unknown): number {
    return this.entries.findIndex((entry) => entry.name === name);
  }

  /** Adds a line that leaves `growth` more values on the stack. */
  run(line: string, growth = 0): void {
    this.listing.add(line);
    this.grow(growth);
  }

  grow(growth: number): void {
    if (growth < 0) this.entries.splice(0, -growth);
    for (let left = growth; left > 0; left--) this.entries.unshift({});
    if (this.depth > FPU_REGISTERS) throw new Error("the x87's stack has overflowed");
  }

  /** Makes the value in a register a local's. */
  name(name: ExprName, register = 0): void {
    this.entries[register] = { name, scope: this.scope, region: this.region };
  }

  /** Whether a local's register may be used up here, if its value is needed no more. */
  mayUseUp(register: number): boolean {
    const { name, region } = this.entries[register];
    return region === this.region || name === this.replaced;
  }

  /** Whether all down to a register are locals of the current sequence, which may then trade places. */
  private mayReorder(register: number): boolean {
    return this.entries
      .slice(0, register + 1)
      .every(({ scope, region }) => scope === this.scope && region === this.region);
  }

  /** Turns a local into the value on top, if it can get there. */
  useUp(register: number): boolean {
    if (!(register ? this.mayReorder(register) : this.mayUseUp(0))) return false;
    if (register) this.listing.add(`fxch st${register}`);
    this.entries[register] = this.entries[0];
    this.entries[0] = {};
    return true;
  }

  /** Pops the top into a local's register, as the result of an operation that has used the local up. */
  release(register: number): void {
    this.entries[register] = {};
  }

  /** Runs `evaluate`, which leaves the new value of a local on top, and puts that in the local's place. */
  replace(name: ExprName, evaluate: () => void): void {
    const [entry, outer] = [this.entries[this.find(name)], this.replaced];
    this.replaced = name;
    evaluate();
    this.replaced = outer;
    const register = this.find(name);
    if (register < 0) this.entries[0] = entry;
    else this.run(`fstp st${register}`, -1);
  }

  dropUnused(isUnused: (name: ExprName) => boolean): void {
    for (let register = 0; register < this.depth; register++) {
      const { name } = this.entries[register];
      if (!name || !isUnused(name) || !this.mayReorder(register)) continue;
      this.entries[register] = this.entries[0];
      this.run(`fstp st${register}`, -1);
      register = -1;
    }
  }

  /** Runs a sequence, and then drops its locals from under the `results` values that it leaves. */
  inScope(results: number, write: () => void): void {
    const outer = this.scope;
    this.scope = {};
    write();
    while (this.entries[results]?.scope === this.scope) {
      this.entries.splice(results, 1);
      this.listing.add(`fstp st${results}`);
    }
    this.scope = outer;
  }

  /** Writes code that may run any number of times, and so has to leave the locals around it where they are. */
  inRegion(write: () => void): void {
    const outer = { region: this.region, replaced: this.replaced };
    [this.region, this.replaced] = [{}, undefined];
    write();
    ({ region: this.region, replaced: this.replaced } = outer);
  }

  /** Runs `write` on an empty stack. It has to move the values out, and back in. */
  setAside(write: () => void): void {
    const { entries } = this;
    this.entries = [];
    write();
    this.entries = entries;
  }
}
