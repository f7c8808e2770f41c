// Inputs past each limit, and a way to run them under caps, for the benchmark and the tests.
import { spawnSync } from "node:child_process";
import { mkdirSync, truncateSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { assemble } from "../../src/asm/assemble.ts";
import { wavHeader } from "../../src/formats/wav.ts";
import { writeBytecode } from "../../src/vm/ibc/file.ts";
import { LIMITS, type Limit } from "../../src/vm/program/limits.ts";

/** Makes its files in a folder, and returns the arguments for `instar render` there. */
export type Excess = (folder: string) => string[];

interface Cost {
  readonly cpuSeconds: number;
  readonly megabytes: number;
}

const REPORT_USAGE = 'data:text/javascript,process.on("exit",()=>console.log(JSON.stringify(process.resourceUsage())))';

/** Runs the built command in `folder`. Linux ends it at the cap on time, and gives it no memory past the other. */
export function runCapped(
  folder: string,
  words: readonly string[],
  caps: Cost,
): Cost & { status: number | null; stderr: string } {
  const limits = [`--cpu=${caps.cpuSeconds}`, `--data=${caps.megabytes * 2 ** 20}`, "--core=0"];
  const command = [process.execPath, "--import", REPORT_USAGE, resolve("dist/bin/instar.js"), ...words];
  const { error, status, stdout, stderr } = spawnSync("prlimit", [...limits, ...command], {
    cwd: folder,
    encoding: "utf8",
  });
  if (error) throw error;
  const { userCPUTime, systemCPUTime, maxRSS } = JSON.parse(stdout || "{}");
  return { status, stderr, cpuSeconds: (userCPUTime + systemCPUTime) / 1e6, megabytes: maxRSS / 1024 };
}

const TONE = ".instrument tone\nnoise\nout\n.end\n";
const BANK_READER = ".instrument reader\nsampler\nout\n.end\n";
/** Near the most that a file can hold, to show that the refusal does not wait for its end. */
const FULL_FILE = LIMITS.fileBytes.max - 1000;

const past = (limit: Limit): number => LIMITS[limit].max + 1;

function numbered(count: number, line: (index: number) => string): string {
  return Array.from({ length: count }, (_, index) => `${line(index)}\n`).join("");
}

function filled(part: string): string {
  return part.repeat(FULL_FILE / part.length);
}

function file(name: string, content: () => string | Uint8Array): Excess {
  return (folder) => {
    writeFileSync(join(folder, name), content());
    return [name];
  };
}

const assembly = (text: () => string): Excess => file("a.iasm", text);
const yaml = (text: () => string): Excess => file("a.yml", text);

function instruments(count: number, options: string, body: string): Excess {
  return assembly(() => numbered(count, (index) => `.instrument i${index} ${options}\n${body}.end`));
}

function includes(count: number, text: (next: string) => string, last: () => string): Excess {
  return (folder) => {
    mkdirSync(join(folder, "parts"));
    for (let index = 0; index <= count; index++) {
      writeFileSync(join(folder, `parts/${index}.iasm`), index < count ? text(`.include "${index + 1}"\n`) : last());
    }
    return assembly(() => '.instrument a\n.include "parts/0"\n.end\n')(folder);
  };
}

/** Each macro uses the one before it `uses` times. */
function macros(count: number, uses: number): Excess {
  const chain = numbered(count, (index) => `.macro m${index + 1}\n${`m${index}\n`.repeat(uses)}.end`);
  return assembly(() => `.macro m0\n.end\n${chain}m${count}\n`);
}

function midi(events: () => Uint8Array): Excess {
  return file("a.mid", () => {
    const head = Buffer.from("MThd\0\0\0\x06\0\0\0\x01\0\x60MTrk\0\0\0\0", "latin1");
    const track = Buffer.concat([Uint8Array.of(0, 0x90, 60, 100), events()]);
    head.writeUInt32BE(track.length, head.length - 4);
    return Buffer.concat([head, track]);
  });
}

/** Its silence takes no room on the disk. */
function wavBank(frames: number, rate: number): Excess {
  return (folder) => {
    const header = wavHeader({ pcm16: true, rate }, frames);
    writeFileSync(join(folder, "bank.wav"), header);
    truncateSync(join(folder, "bank.wav"), header.length + 4 * frames);
    return [...assembly(() => BANK_READER)(folder), "--bank", "bank.wav"];
  };
}

function ownUnit(lines: () => string, inputs = ""): Excess {
  return assembly(() => `.unit u ${inputs} ->\n${lines()}\n.end\n${TONE}`);
}

function banksWithin(depth: number): string {
  return depth ? `.bank\n.rows 1\n${banksWithin(depth - 1)}.end\n${BANK_READER}` : TONE;
}

export const EXCESSES: Record<Limit, Record<string, Excess>> = {
  fileBytes: {
    "a large file": assembly(() => " ".repeat(past("fileBytes"))),
    "a device without end": () => ["/dev/zero"],
  },
  yamlCharacters: {
    "a long list": yaml(() => `units: [${filled("1,")}]`),
    "aliases of aliases": yaml(
      () => `a0: &a0 {}\n${numbered(30, (index) => `a${index + 1}: &a${index + 1} [*a${index}, *a${index}]`)}`,
    ),
  },
  bankBytes: { "a large WAV": wavBank(past("bankBytes") >> 2, 192_000) },
  bankSeconds: {
    "a long WAV": wavBank(past("bankSeconds") * 44_100, 44_100),
    "a long score": assembly(() => `.bank\n.rows ${10 * past("bankSeconds")}\n${TONE}.end\n${BANK_READER}`),
  },
  bankDepth: { "banks within banks": assembly(() => banksWithin(past("bankDepth"))) },
  instruments: {
    assembly: instruments(past("instruments"), "", ""),
    YAML: yaml(() => `patch: [${"{},".repeat(60_000)}]`),
  },
  instrumentVoices: { assembly: instruments(1, `voices=${past("instrumentVoices")}`, "") },
  voices: { assembly: instruments(LIMITS.instruments.max, `voices=${LIMITS.instrumentVoices.max}`, "noise\nout\n") },
  instrumentUnits: {
    assembly: instruments(1, "", "sync\n".repeat(past("instrumentUnits"))),
  },
  units: {
    assembly: instruments(Math.ceil(past("units") / 254), "", "noise\nout\n".repeat(127)),
    "Sointu's sends to all voices": yaml(() => {
      const sends = "{type: send, parameters: {target: 1}},".repeat(250);
      return `patch: [{numvoices: 255, units: [{type: noise, id: 1}]}, ${`{units: [${sends}]},`.repeat(30)}]`;
    }),
  },
  controls: { assembly: assembly(() => numbered(past("controls"), (index) => `.control c${index}`)) },
  cueActions: { assembly: assembly(() => `${TONE}.cue c\n${"play tone\n".repeat(past("cueActions"))}.end\n`) },
  ownUnits: {
    assembly: assembly(() => {
      const uses = (instrument: number): string => numbered(128, (index) => `u${128 * instrument + index}`);
      const instruments = numbered(2, (index) => `.instrument i${index}\n${uses(index)}\n.end`);
      return `${numbered(past("ownUnits"), (index) => `.unit u${index} ->\n.end`)}\n${instruments}`;
    }),
  },
  unitSignals: {
    assembly: ownUnit(() => "", numbered(past("unitSignals"), (index) => `x${index}`).replaceAll("\n", " ")),
  },
  unitArguments: { assembly: ownUnit(() => numbered(past("unitArguments"), (index) => `.operand p${index}`)) },
  unitVariables: { assembly: ownUnit(() => numbered(past("unitVariables"), (index) => `x${index} = 0`)) },
  unitState: { assembly: ownUnit(() => `.state a[${LIMITS.unitState.max}] b[1]`) },
  unitWork: {
    "a long loop": ownUnit(() => "for i in 0..1000000\nend"),
    "many lines": ownUnit(() => "x = 1 + 2\n".repeat(100_000)),
  },
  programWork: {
    assembly: assembly(() => `.unit u ->\nfor i in 0..9000\nend\n.end\n.instrument i\n${"u\n".repeat(30)}.end`),
  },
  bodyNesting: { assembly: ownUnit(() => `x = ${"(".repeat(1_000_000)}`) },
  songMarks: {
    bytecode: file("a.ibc", () => {
      const meters = Array.from({ length: past("songMarks") }, (_, row) => ({ row, rowsPerBar: 1 }));
      return writeBytecode({ ...assemble(TONE).program, meters });
    }),
  },
  listItems: {
    assembly: assembly(
      () =>
        `.const long = ${"1,".repeat(254)}1\n${numbered(20, (index) => `.instrument i${index}\nnoise\n${"delay times=long\n".repeat(250)}out\n.end`)}`,
    ),
  },
  nameCharacters: { assembly: assembly(() => `${TONE}.control ${"c".repeat(past("nameCharacters"))}\n`) },
  stackDepth: { assembly: instruments(1, "", "noise\n".repeat(past("stackDepth"))) },
  stateBytes: { "delay lines": instruments(4, "voices=255", `noise\n${"delay times=65535\n".repeat(200)}out\n`) },
  rows: {
    assembly: assembly(() => `${TONE}.pattern p C4 .*999\n.track tone p*1001\n`),
  },
  cells: {
    "a repeat of repeats": assembly(() => `${TONE}.pattern p (C4*1000000)*1000000\n`),
    "patterns that double": assembly(
      () => `.pattern p0 C4\n${numbered(60, (at) => `.pattern p${at + 1} p${at} p${at}`)}`,
    ),
    "a large chord, repeated": assembly(
      () => `.instrument a voices=255\n.end\n.pattern p [${"C4 ".repeat(255)}]*1000000\n.track a p`,
    ),
    "many repeats": assembly(() => TONE + numbered(100, (index) => `.pattern p${index} C4*1000000`)),
    "Sointu's long patterns": yaml(
      () =>
        `bpm: 120\npatch: [{}]\nscore: {length: 1, rowsperpattern: 1000000, tracks: [{numvoices: 1, patterns: [[2], [3], [4], [5], [6]]}]}`,
    ),
  },
  midiEvents: {
    "a file full of notes": midi(() => Buffer.alloc(FULL_FILE - (FULL_FILE % 3), Uint8Array.of(0, 60, 100))),
  },
  midiPorts: {
    "a note on every port": midi(() =>
      Uint8Array.from(Array.from({ length: 128 }, (_, port) => [0, 0xff, 0x21, 1, port, 0, 0x90, 60, 100]).flat()),
    ),
  },
  midiSeconds: { "a long note": midi(() => Uint8Array.of(0xff, 0xff, 0xff, 0x7f, 60, 0)) },
  nesting: {
    macros: macros(past("nesting"), 1),
    includes: includes(
      past("nesting"),
      (next) => next,
      () => "",
    ),
    parentheses: assembly(() => `.bpm ${"(".repeat(100_000)}`),
  },
  tokens: { "a file full of cells": assembly(() => `.pattern p ${filled(". ")}`) },
  statements: {
    "a file full of them": assembly(() => `.macro m\n.end\n${filled("m\n")}`),
    "macros that multiply": macros(20, 10),
    "includes that multiply": includes(
      20,
      (next) => next.repeat(10),
      () => `; ${"a comment ".repeat(1000)}\n`,
    ),
  },
  rowSeconds: {
    "a speed of 0": assembly(() => ".rows 4\n.instrument a\nloadval value=0\ninvgain invgain=1\nspeed\n.end\n"),
  },
};
