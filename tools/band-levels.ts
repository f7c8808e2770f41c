// Writes the band levels of another synthesizer's render, for `npm run test:shared` to compare with.
import { writeFileSync } from "node:fs";
import { Command } from "commander";
import { bandLevels } from "./compare/bands.ts";
import { readAudio } from "./compare/samples.ts";

const command = new Command("npx tsx tools/band-levels.ts")
  .argument("<audio>", "a WAV file or raw 32-bit floats, in stereo at 44,100 Hz")
  .argument("<levels>", "the JSON file to write")
  .parse();
const [audio, levels] = command.args;

try {
  writeFileSync(levels, JSON.stringify(bandLevels(readAudio(audio))));
} catch (error) {
  command.error(`error: cannot make ${levels} from ${audio}: ${(error as Error).message}`);
}
