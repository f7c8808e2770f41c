// Sounds that are given and not rendered. What can be read of them is stored as 16-bit words, and copied to its place.

import { getOrMake } from "../../plan/cache.ts";
import type { PackJob } from "../../plan/job.ts";
import type { EmbeddedSound } from "../../plan/sounds.ts";
import { bankScale, FULL_WORD } from "../dialect.ts";
import { plus } from "../numbers.ts";
import { type DataSection, tableSection } from "./data.ts";

const PLACES = { bank: "bank", samples: "su_sample_table" };

function soundsOf({ sounds }: PackJob): [keyof typeof PLACES, EmbeddedSound][] {
  return (["bank", "samples"] as const).flatMap((kind) => (sounds[kind] ? [[kind, sounds[kind]]] : []));
}

const sections = new WeakMap<PackJob, DataSection[]>();

export function soundSections(job: PackJob): DataSection[] {
  const sectionOf = ([kind, sound]: [string, EmbeddedSound]): DataSection => {
    const scale = kind === "bank" ? bankScale(sound) : FULL_WORD;
    const wordOf = (sample: number): number =>
      Math.min(Math.max(Math.round(sample * scale), -FULL_WORD - 1), FULL_WORD);
    const items = sound.stretches.flatMap(({ samples }) => samples.map(wordOf));
    return tableSection({ label: `embedded_${kind}`, items, format: "i16" }, "sound", "embedded sound");
  };
  return getOrMake(sections, job, () => soundsOf(job).map(sectionOf));
}

export function soundUnpacking(job: PackJob): string[] {
  return soundsOf(job).flatMap(([kind, { stretches }]) => [
    `mov esi, embedded_${kind}`,
    ...stretches.flatMap(({ start, samples }) => [
      `mov edi, ${plus(PLACES[kind], 2 * start)}`,
      `mov ecx, ${samples.length}`,
      "rep movsw",
    ]),
  ]);
}
