// Keeps a file from being written under a name that promises another format.
import { extname } from "node:path";
import { InputError } from "../vm/errors.ts";

const WRITTEN = {
  wav: { name: "a WAV file", endings: "wav wave" },
  png: { name: "a PNG picture", endings: "png" },
  mid: { name: "a MIDI file", endings: "mid midi" },
};

/** Other endings say nothing of the content, and are left to the user. */
const KNOWN_ENDINGS = [
  "wav wave w64 flac mp2 mp3 ogg oga opus m4a aac ac3 wma wv ape aif aiff aifc au caf raw pcm",
  "mp4 mkv mka mov webm avi mid midi",
  "png jpg jpeg gif bmp webp tif tiff svg pdf",
].flatMap((line) => line.split(" "));

export function checkEnding(path: string, format: keyof typeof WRITTEN): void {
  const ending = extname(path).slice(1).toLowerCase();
  const { name, endings } = WRITTEN[format];
  if (!KNOWN_ENDINGS.includes(ending) || endings.split(" ").includes(ending)) return;
  throw new InputError(`this can be written only as ${name}, not as .${ending}; end its name with .${format}`, path);
}
