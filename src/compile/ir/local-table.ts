// A map from locals, by their numbers. Passes look up every operand, and a `Map` takes several times as long.
import type { Local } from "./ir.ts";

export class LocalTable<Item> {
  private readonly items: (Item | undefined)[] = [];
  size = 0;

  get({ id }: Local): Item | undefined {
    return id < this.items.length ? this.items[id] : undefined;
  }

  has(local: Local): boolean {
    return this.get(local) !== undefined;
  }

  set({ id }: Local, item: Item): void {
    // A write far past the end would turn the array into a hash table.
    if (id >= this.items.length) this.items.length = 2 * id + 1;
    if (this.items[id] === undefined) this.size++;
    this.items[id] = item;
  }
}
