// The library. It uses nothing of Node's, so it also runs in a browser.
import type { Program } from "./vm/program/program.ts";
import { verify as decodeAndVerify } from "./vm/program/verify.ts";

export type { Bitmap } from "./analysis/bitmap.ts";
export { Meter } from "./analysis/meter.ts";
export { Overview } from "./analysis/overview.ts";
export { drawPicture } from "./analysis/picture.ts";
export { type VocoderOptions, vocode } from "./analysis/vocoder.ts";
export { type AssembleOptions, type Assembly, assemble } from "./asm/assemble.ts";
export { AssemblyError, type Diagnostic, formatDiagnostic, type SourceFile } from "./asm/diagnostics.ts";
export type { IncludeReader } from "./asm/expand/included-files.ts";
export { disassemble } from "./asm/print/disassemble.ts";
export { format } from "./asm/print/format.ts";
export { listing } from "./asm/print/listing.ts";
export { type COptions, exportC, exportWasm } from "./export.ts";
export { exportMidi, type MidiExport, type MidiOptions } from "./export-midi.ts";
export { import4klang } from "./formats/4klang/import.ts";
export { decodeSamples } from "./formats/dls.ts";
export { type Arrangement, type ArrangeOptions, arrange } from "./formats/midi/arrangement.ts";
export { arrangeGeneralMidi } from "./formats/midi/general-midi.ts";
export { perform } from "./formats/midi/perform.ts";
export { toScore } from "./formats/midi/score.ts";
export { readMidi, type Song } from "./formats/midi/song.ts";
export { writeSteps } from "./formats/midi/write.ts";
export type { Imported } from "./formats/patch.ts";
export { importSointu } from "./formats/sointu/import.ts";
export { encodeWav, type WavFormat } from "./formats/wav.ts";
export { decodeWav } from "./formats/wav-reader.ts";
export { type Loaded, load } from "./load.ts";
export { type SizeReport, sizeReport } from "./pack/size.ts";
export { type Packed, type PackOptions, pack } from "./pack.ts";
export { createPlayer, type EngineOptions, Rendering, type RenderOptions, render } from "./render.ts";
export { SAMPLE_RATE } from "./units/kit/machine.ts";
export { InputError } from "./vm/errors.ts";
export { readBytecode, writeBytecode } from "./vm/ibc/file.ts";
export type { JumpOptions, NoteHandle, NoteOptions, Timing } from "./vm/player/events.ts";
export type { Fault } from "./vm/player/guard.ts";
export type { NoteEvent, PositionEvent, SongPosition } from "./vm/player/listeners.ts";
export type { HeldNote, Status } from "./vm/player/playback.ts";
export type { Player } from "./vm/player/player.ts";
export { Resampler } from "./vm/player/resampler.ts";
export { type Program, stripNames } from "./vm/program/program.ts";

/** Throws an `InputError` unless the machine can run the program. */
export const verify: (program: Program) => void = decodeAndVerify;
