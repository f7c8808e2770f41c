// Chrysalis as a game would run it: in small blocks, and for hours.

import { readFileSync } from "node:fs";
import { getHeapSpaceStatistics } from "node:v8";
import { assemble, createPlayer, SAMPLE_RATE } from "../../src/index.ts";
import { loadFile } from "../../src/node/index.ts";
import { toDecibels } from "../../src/units/kit/scales.ts";
import { crc32 } from "../../src/vm/ibc/crc32.ts";
import { printRow, secondsOf } from "./table.ts";

const PATH = "programs/chrysalis.iasm";
const BLOCK = 128;

function youngHeapBytes(): number {
  return getHeapSpaceStatistics().find(({ space_name }) => space_name === "new_space")?.space_used_size ?? Number.NaN;
}

export function benchLive(): void {
  const player = createPlayer(loadFile(PATH).program, { controls: { tension: 0 } });
  const [left, right] = [new Float32Array(BLOCK), new Float32Array(BLOCK)];
  const times = new Float64Array(Math.round((120 * SAMPLE_RATE) / BLOCK));
  player.setControl("tension", 1, { seconds: 120 });
  for (let block = 0; block < times.length; block++) times[block] = 1000 * secondsOf(() => player.render(left, right));
  const speed = 120_000 / times.reduce((a, b) => a + b);
  const slow = times.sort()[Math.floor(0.999 * times.length)];
  console.log(
    `Chrysalis, swept in ${BLOCK}-frame blocks: ${speed.toFixed(1)}× real time; 99.9% of blocks take under ${slow.toFixed(3)} ms.`,
  );

  player.setControl("tension", 0, { seconds: 120 });
  const growthOver = (blocks: number): number => {
    const before = youngHeapBytes();
    for (let block = 0; block < blocks; block++) player.render(left, right);
    return youngHeapBytes() - before;
  };
  // Looking at the heap allocates too, so a run of no blocks is taken off.
  const [, base, growth] = [10_000, 0, 10_000].map(growthOver);
  console.log(`10,000 more blocks allocate ${growth - base} bytes.`);
}

const HOURS = 5;
const SILENT_PEAK = 0.001;
/** The same arpeggiator as the lead's, at a rate that no form moves, heard only through `sync`. */
const METRONOME =
  ".instrument metronome \n arpeggio subdivision=1 \n envelope attack=0 sustain=128 release=0 \n sync \n pop \n .end";

export function benchMarathon(): void {
  const { program } = assemble(`${readFileSync(PATH, "utf8")}\n${METRONOME}`);
  const beatFrames = (60 * SAMPLE_RATE) / program.bpm;
  const beat = { syncs: 0, count: 0, gate: 0, early: 0, late: 0 };
  const onSync = (gate: number): void => {
    const lateness = gate > beat.gate ? 256 * beat.syncs - beatFrames * beat.count++ : 0;
    Object.assign(beat, {
      gate,
      syncs: beat.syncs + 1,
      early: Math.min(beat.early, lateness),
      late: Math.max(beat.late, lateness),
    });
  };
  let faults = 0;
  const player = createPlayer(program, { onSync, onFault: () => faults++ });
  const second = new Float32Array(2 * SAMPLE_RATE);
  const contours = new Set<number>();
  const recentPeaks = new Float32Array(10);
  let [silence, longestSilence, repeats] = [0, 0, 0];
  printRow("hour", ["× real time", "memory MB", "peak dBFS"]);
  for (let hour = 1; hour <= HOURS; hour++) {
    const started = process.cpuUsage();
    let hourPeak = 0;
    for (let done = 0; done < 3600; done++) {
      player.render(second);
      let peak = 0;
      for (const sample of second) peak = Math.max(peak, Math.abs(sample));
      hourPeak = Math.max(hourPeak, peak);
      silence = peak < SILENT_PEAK ? silence + 1 : 0;
      longestSilence = Math.max(longestSilence, silence);
      // Two stretches count as the same if the peaks of their ten seconds agree to a hundredth of a decibel.
      recentPeaks.copyWithin(0, 1)[9] = Math.round(100 * toDecibels(peak));
      const contour = crc32(new Uint8Array(recentPeaks.buffer)) * 4096 + (-recentPeaks[9] % 4096);
      if (contours.has(contour)) repeats++;
      contours.add(contour);
    }
    // In the processor's time, since other work is likely to come and go in a run this long.
    const elapsed = process.cpuUsage(started).user / 1e6;
    printRow(String(hour), [3600 / elapsed, process.memoryUsage.rss() / 2 ** 20, toDecibels(hourPeak)]);
  }
  console.log(`${faults} faults; longest silence ${longestSilence} s; ${repeats} ten-second stretches repeat.`);
  console.log(
    `${beat.count} beats were seen from ${beat.early} to ${beat.late} frames late, by a sync that looks every 256.`,
  );
}
