// The free choices in writing a player. Whatever is chosen, it plays the same.

/** How many options there are to pick from, or items to put in order. */
export type Question = { readonly count: number; readonly isOrder: boolean };

export class Choices {
  readonly asked = new Map<string, Question>();

  constructor(readonly chosen = new Map<string, number | readonly number[]>()) {}

  /** The first option, unless the search has chosen another. */
  pick<Option>(key: string, options: readonly Option[]): Option {
    if (options.length > 1) this.asked.set(key, { count: options.length, isOrder: false });
    return options[((this.chosen.get(key) as number) ?? 0) % options.length];
  }

  flag(key: string, initial = false): boolean {
    return this.pick(key, [initial, !initial]);
  }

  order<Item>(key: string, items: readonly Item[]): readonly Item[] {
    if (items.length > 1) this.asked.set(key, { count: items.length, isOrder: true });
    const places = this.chosen.get(key) as readonly number[] | undefined;
    return places?.length === items.length ? places.map((place) => items[place]) : items;
  }
}
