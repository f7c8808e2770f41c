// The free choices in writing a player. Whatever is chosen, it plays the same.

export class Choices {
  /** The questions that have been asked, with how many options or items each has. */
  readonly asked = new Map<string, { readonly count: number; readonly isOrder: boolean }>();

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
