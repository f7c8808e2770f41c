// Standard MIDI files. The midi-file package reads their events; it trusts its input, so the framing is checked here.
import { type MidiData, parseMidi } from "midi-file";
import { InputError } from "../../vm/errors.ts";
import { ByteWriter, startsWith } from "../../vm/ibc/bytes.ts";
import { pastLimit } from "../../vm/program/limits.ts";

const CHUNK_HEAD_BYTES = 8;
const HEADER_BYTES = 6;
/** Where the file starts inside a RIFF wrapper (.rmi). */
const WRAPPED_AT = 20;
const STATUS = { first: 0x80, sysEx: 0xf0, escape: 0xf7, meta: 0xff };
const META = { trackName: 0x03, port: 0x21, endOfTrack: 0x2f, tempo: 0x51, timeSignature: 0x58, opaque: 0x7f };
/** A meta event that the parser does not know. */
export const DEVICE_NAME = 0x09;
const LONGEST_NAME = 1024;

function startOf(bytes: Uint8Array): number {
  return startsWith(bytes, "RIFF") && startsWith(bytes, "RMID", 8) ? WRAPPED_AT : 0;
}

export function isMidi(bytes: Uint8Array): boolean {
  return startsWith(bytes, "MThd", startOf(bytes));
}

/** Reads from `offset` up to `end`, and says where it was when the bytes run out. */
class Cursor {
  constructor(
    readonly bytes: Uint8Array,
    public offset: number,
    readonly end: number,
    private readonly subject: string,
  ) {}

  skip(count: number): void {
    this.offset += count;
    if (this.offset > this.end) throw new InputError(`${this.subject} is cut short at offset ${this.end}`);
  }

  fixed(width: number): number {
    let value = 0;
    this.skip(width);
    for (let index = this.offset - width; index < this.offset; index++) value = value * 0x100 + this.bytes[index];
    return value;
  }

  variable(): number {
    for (let value = 0, count = 0; count < 4; count++) {
      const byte = this.fixed(1);
      value = value * 0x80 + (byte & 0x7f);
      if (byte < 0x80) return value;
    }
    return this.fail("has a number of more than four bytes", 4);
  }

  fail(fault: string, bytesBack = 1): never {
    throw new InputError(`${this.subject} ${fault} at offset ${this.offset - bytesBack}`);
  }

  /** Steps over a chunk, and returns a cursor on its content. */
  chunk(subject: string): Cursor {
    this.skip(4);
    const length = this.fixed(4);
    this.skip(length);
    return new Cursor(this.bytes, this.offset - length, this.offset, subject);
  }
}

export function readMidiFile(content: Uint8Array): MidiData {
  if (!isMidi(content)) {
    if (content.length < 4 && startsWith(new TextEncoder().encode("MThd"), String.fromCharCode(...content))) {
      throw new InputError(`the file is cut short at offset ${content.length}`);
    }
    throw new InputError("this is not a MIDI file: it does not have `MThd` at offset 0");
  }
  // A copy, since checking a track marks the events that are not to be parsed.
  const bytes = new Uint8Array(content);
  const file = new Cursor(bytes, startOf(bytes), bytes.length, "the file");
  const header = file.chunk("the header");
  const head = bytes.subarray(header.offset - CHUNK_HEAD_BYTES, header.end);
  const [format, trackCount, division] = [header.fixed(2), header.fixed(2), header.fixed(2)];
  if (format > 2) header.fail(`has format ${format}, which is not 0, 1 or 2,`, HEADER_BYTES);
  if (!(division & (division & 0x8000 ? 0xff : 0x7fff))) header.fail("has a time division of 0 ticks", 2);

  const checked = new ByteWriter();
  checked.raw(head);
  let events = 0;
  for (let number = 1; number <= trackCount; ) {
    const start = file.offset;
    const track = file.chunk(`track ${number}`);
    // The standard says to skip chunks of other kinds.
    if (!startsWith(bytes, "MTrk", start)) continue;
    events = checkTrack(track, events);
    new DataView(bytes.buffer).setUint32(start + 4, track.offset - start - CHUNK_HEAD_BYTES);
    checked.raw(bytes.subarray(start, track.offset));
    number++;
  }
  return parseMidi(checked.finish());
}

/** Stops after the track's last event. Returns `events` plus its own count. */
function checkTrack(track: Cursor, events: number): number {
  let running = 0;
  let count = events;
  while (track.offset < track.end) {
    const excess = pastLimit("midiEvents", ++count);
    if (excess) throw new InputError(excess);
    track.variable();
    const first = track.fixed(1);
    if (first === STATUS.meta) {
      if (checkMetaEvent(track) === META.endOfTrack) break;
    } else if (first === STATUS.sysEx || first === STATUS.escape) {
      track.skip(track.variable());
    } else if (first > STATUS.sysEx) {
      track.fail(`has the status 0x${first.toString(16)}, which a file cannot hold,`);
    } else {
      if (first >= STATUS.first) running = first;
      else if (running) track.offset--;
      else track.fail("has data before any status byte");
      // Program changes and channel pressure have one byte.
      for (let left = (running & 0xe0) === 0xc0 ? 1 : 2; left; left--) {
        if (track.fixed(1) >= STATUS.first) track.fail("has a status byte where data should be");
      }
    }
  }
  return count;
}

/** The parser refuses odd lengths even in events that do not matter here, so those are marked as opaque. */
function checkMetaEvent(track: Cursor): number {
  const typeAt = track.offset;
  const type = track.fixed(1);
  const length = track.variable();
  track.skip(length);
  if (type === META.tempo && (length !== 3 || !track.bytes.subarray(track.offset - 3, track.offset).some(Boolean))) {
    track.fail("has a tempo that is not three bytes above 0", length);
  }
  const matters =
    type === META.tempo ||
    (type === META.port && length === 1) ||
    (type === META.timeSignature && (length === 2 || length === 4)) ||
    ((type === META.trackName || type === DEVICE_NAME) && length <= LONGEST_NAME);
  if (!matters) track.bytes[typeAt] = META.opaque;
  return type;
}
