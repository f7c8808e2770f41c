// Reading and writing the numbers of binary formats. Multi-byte numbers are little-endian.
import { InputError } from "../errors.ts";

const LONGEST_VARINT = 5;

export class ByteWriter {
  private bytes = new Uint8Array(256);
  length = 0;

  byte(value: number): void {
    this.makeRoom(1);
    this.bytes[this.length++] = value;
  }

  private makeRoom(count: number): void {
    if (this.length + count <= this.bytes.length) return;
    const larger = new Uint8Array(2 * (this.length + count));
    larger.set(this.bytes);
    this.bytes = larger;
  }

  fixed(value: number, width: number): void {
    for (let index = 0; index < width; index++) this.byte((value >>> (8 * index)) & 0xff);
  }

  double(value: number): void {
    this.raw(bytesOf(Float64Array.of(value)));
  }

  /** LEB128. */
  unsigned(value: number): void {
    let rest = value;
    for (; rest >= 0x80; rest = Math.floor(rest / 0x80)) this.byte((rest % 0x80) | 0x80);
    this.byte(rest);
  }

  /** Zigzag, so that small numbers of either sign are short. */
  signed(value: number): void {
    this.unsigned(value < 0 ? -2 * value - 1 : 2 * value);
  }

  raw(bytes: ArrayLike<number>): void {
    this.makeRoom(bytes.length);
    // A call of `set` costs more than a few turns of a loop.
    if (bytes.length > 32) this.bytes.set(bytes, this.length);
    else for (let index = 0; index < bytes.length; index++) this.bytes[this.length + index] = bytes[index];
    this.length += bytes.length;
  }

  /** Bytes after their count. */
  block(bytes: Uint8Array | readonly number[]): void {
    this.unsigned(bytes.length);
    this.raw(bytes);
  }

  text(text: string): void {
    this.block(new TextEncoder().encode(text));
  }

  texts(texts: readonly string[]): void {
    this.list(texts, (text) => this.text(text));
  }

  /** For where there is no `TextEncoder`, as in an audio worklet. */
  ascii(text: string): void {
    this.raw([...text].map((character) => character.charCodeAt(0)));
  }

  /** Items after their count. */
  list<Item>(items: readonly Item[], writeItem: (item: Item) => void): void {
    this.unsigned(items.length);
    for (const item of items) writeItem(item);
  }

  finish(): Uint8Array<ArrayBuffer> {
    return this.bytes.slice(0, this.length);
  }
}

export class ByteReader {
  offset = 0;

  constructor(
    private readonly bytes: Uint8Array,
    private readonly subject: string,
  ) {}

  get remaining(): number {
    return this.bytes.length - this.offset;
  }

  fail(cause: string): never {
    throw new InputError(`${this.subject} ${cause} at byte ${this.offset}`);
  }

  raw(length: number): Uint8Array {
    if (length > this.remaining) this.fail("ends too soon");
    this.offset += length;
    return this.bytes.subarray(this.offset - length, this.offset);
  }

  fixed(width: number): number {
    if (width > this.remaining) this.fail("ends too soon");
    let value = 0;
    for (let index = 0; index < width; index++) value += this.bytes[this.offset++] * 0x100 ** index;
    return value;
  }

  double(): number {
    return new Float64Array(Uint8Array.from(this.raw(Float64Array.BYTES_PER_ELEMENT)).buffer)[0];
  }

  unsigned(): number {
    let value = 0;
    for (let index = 0; index < LONGEST_VARINT; index++) {
      const byte = this.fixed(1);
      value += (byte & 0x7f) * 0x80 ** index;
      if (byte < 0x80) return value;
    }
    return this.fail("has a number that is too long");
  }

  signed(): number {
    const zigzag = this.unsigned();
    return zigzag % 2 ? -(zigzag + 1) / 2 : zigzag / 2;
  }

  block(): Uint8Array {
    return Uint8Array.from(this.raw(this.unsigned()));
  }

  text(): string {
    return new TextDecoder("utf-8", { ignoreBOM: true }).decode(this.block());
  }

  texts(): string[] {
    return this.list(() => this.text());
  }

  list<Item>(readItem: () => Item): Item[] {
    const length = this.unsigned();
    // Every item takes a byte or more, so a false count fails before it costs memory.
    if (length > this.remaining) this.fail("ends too soon");
    return Array.from({ length }, readItem);
  }
}

export function startsWith(bytes: Uint8Array, ascii: string, offset = 0): boolean {
  return [...ascii].every((character, index) => bytes[offset + index] === character.charCodeAt(0));
}

export function bytesOf({ buffer, byteOffset, byteLength }: ArrayBufferView): Uint8Array {
  return new Uint8Array(buffer, byteOffset, byteLength);
}
