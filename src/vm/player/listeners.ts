// What a piece tells its host as it plays, and who is listening.

/** A place in the song. */
export interface SongPosition {
  /** From 0. An endless piece goes on counting. */
  readonly bar: number;
  /** From 0 at the start of the bar. */
  readonly beat: number;
  /** Absent if the song has no sections, or has ended. */
  readonly section?: string;
}

export interface Moment {
  /** Counted from the player's start, as `at` is. */
  readonly frame: number;
  /** In seconds: from the player's start, or in a page on the clock of its AudioContext. */
  readonly time: number;
}

export interface PositionEvent extends SongPosition, Moment {}

export interface NoteEvent extends Moment {
  readonly instrument: string;
  /** As a MIDI number. */
  readonly note: number;
  readonly velocity: number;
}

export type Announcement =
  | { readonly kind: "beat" | "section"; readonly event: PositionEvent }
  | { readonly kind: "note"; readonly event: NoteEvent };

export type AnnouncementKind = Announcement["kind"];

export class Listeners {
  private readonly all = new Set<{ kind: AnnouncementKind; listener(event: Announcement["event"]): void }>();

  /** `onChange` is told which kinds have listeners. */
  constructor(private readonly onChange: (kinds: AnnouncementKind[]) => void) {}

  /** Returns how to remove it. */
  add(kind: AnnouncementKind, listener: (event: never) => void): () => void {
    const entry = { kind, listener };
    const report = (): void => this.onChange([...new Set(Array.from(this.all, (each) => each.kind))]);
    this.all.add(entry);
    report();
    return () => {
      if (this.all.delete(entry)) report();
    };
  }

  tell({ kind, event }: Announcement): void {
    for (const entry of [...this.all]) if (entry.kind === kind && this.all.has(entry)) entry.listener(event);
  }
}
