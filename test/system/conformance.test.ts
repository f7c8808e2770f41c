// The suite, through the real `instar conform`: every engine passes it, and a small fault in any unit does not.
import { execFile, execFileSync } from "node:child_process";
import { closeSync, createReadStream, openSync, readFileSync, writeFileSync, writeSync } from "node:fs";
import { resolve } from "node:path";
import { createInterface } from "node:readline";
import { expect, test } from "vitest";
import { createPlayer, decodeSamples, exportC, InputError, readBytecode } from "../../src/index.ts";
import { readCases } from "../../src/node/conformance/cases.ts";
import { units } from "../../src/units/registry.ts";
import { playCase, SUITE } from "../../tools/conformance/files.ts";
import { BIN, workspace } from "../support/command.ts";
import { withFault } from "../support/conformance.ts";
import { packedUnweighed } from "../support/packed.ts";
import { runPlayer, writePlayer } from "../support/x86.ts";
import { playFile } from "./from-the-manual.ts";

const cases = readCases(SUITE);
const REFUSED = 1;
const CRASHED = 134;
/** Starting Node for each case would take minutes, so the command hands its paths to this process, through a pipe. */
const ASK = `printf '%s\\t%s\\t%s\\t%s\\t%s\\n' {in} {out} {sync} {samples} {cues} > asks; read status < answers; exit $status`;

/** `play` gets the program, its samples, the two paths to write, the bytecode, and the path of the cues. */
async function conform(play, ...words) {
  const { folder, path } = workspace();
  execFileSync("mkfifo", ["asks", "answers"], { cwd: folder });
  // Opened for both reading and writing, a pipe neither blocks nor ends.
  const [asks, answers] = ["asks", "answers"].map((name) => openSync(path(name), "r+"));
  const command = [BIN, "conform", "--format", "json", "--run", ASK, ...words];
  const finished = new Promise((done) =>
    execFile(process.execPath, command, { cwd: folder }, (error, stdout) => {
      writeSync(asks, "\n");
      done({ status: error?.code ?? 0, stdout });
    }),
  );
  const lines = createReadStream(path("asks"));
  for await (const line of createInterface(lines)) {
    if (!line) break;
    writeSync(answers, `${await answer(play, ...line.split("\t"))}\n`);
  }
  [asks, answers].forEach(closeSync);
  const { status, stdout } = await finished;
  return { status, ...JSON.parse(stdout) };
}

async function answer(play, input, output, sync, samples, cuesPath) {
  try {
    const bytes = readFileSync(input);
    await play(readBytecode(bytes), decodeSamples(readFileSync(samples)), output, sync, bytes, cuesPath);
    return 0;
  } catch (error) {
    if (error instanceof InputError) return REFUSED;
    console.error(error);
    return CRASHED;
  }
}

function rendering(engine) {
  return (program, samples, output, sync, _, cuesPath) => {
    const { audio, syncs } = playCase(program, cuesIn(cuesPath), { engine, samples });
    writeFileSync(output, audio);
    writeFileSync(sync, syncs);
  };
}

function cuesIn(path) {
  return Array.from(readFileSync(path, "utf8").matchAll(/(\d+) (\d+)/g), (match) => match.slice(1).map(Number));
}

function syncCount(program) {
  return createPlayer(program, { engine: "interpreter" }).status().syncs.length;
}

function playC(program, samples, output, sync, _, cuesPath) {
  const { folder, path } = workspace({ "piece.c": exportC(program, { samples }) });
  const host = resolve("test/system/conformance-host.c");
  execFileSync("gcc", ["-std=c99", `-DSYNCS=${syncCount(program)}`, "-I", folder, host, "-o", path("piece"), "-lm"]);
  execFileSync(path("piece"), [output, sync, cuesPath]);
}

async function playPacked(program, samples, output, sync) {
  const timeline = syncCount(program) > 0;
  const audio = await packedUnweighed(program, { samples, timeline });
  writeFileSync(output, audio);
  if (timeline) writeFileSync(sync, Float32Array.from(audio.timeline.flatMap(({ syncs }) => syncs)));
}

function playX86(program, samples, output, sync) {
  const { audio, syncs } = runPlayer(writePlayer(program, { samples }));
  writeFileSync(output, audio);
  writeFileSync(sync, syncs);
}

function playFromTheManual(_, samples, output, sync, bytes, cuesPath) {
  const { audio, syncs } = playFile(bytes, samples, cuesIn(cuesPath));
  writeFileSync(output, audio);
  writeFileSync(sync, syncs);
}

function failures(report) {
  return report.cases.filter(({ status }) => status === "fail");
}

test.each([
  ["the interpreter", rendering("interpreter")],
  ["WebAssembly", rendering("wasm")],
  ["C", playC],
])("%s passes every case, to the last bit that is stored", async (_, play) => {
  const report = await conform(play, "--optional");
  expect(failures(report)).toEqual([]);
  expect(report).toMatchObject({ status: 0, passed: cases.length, skipped: 0 });
  expect(report.cases.filter(({ largestError }) => largestError > 1.001 * 2 ** -16)).toEqual([]);
});

test("the packed player passes all but the optional cases and the host's, with room to spare", async () => {
  const report = await conform(playPacked, "--skip", "host");
  const required = cases.filter(({ name }) => !/^(optional|host)\//.test(name));
  expect(failures(report)).toEqual([]);
  expect(report).toMatchObject({ status: 0, passed: required.length });
  // Its sines, powers and constants are not the interpreter's, so it shows what another implementation can expect.
  expect(report.cases.filter(({ largestError, tolerance }) => largestError > tolerance / 2)).toEqual([]);
});

test("the x86 player passes all but the optional cases and the host's", async () => {
  const report = await conform(playX86, "--skip", "host");
  expect(failures(report)).toEqual([]);
  expect(report).toMatchObject({
    status: 0,
    passed: cases.filter(({ name }) => !/^(optional|host)\//.test(name)).length,
  });
});

test("the manual says enough to write an implementation that passes", async () => {
  const report = await conform(playFromTheManual, "--optional", "--skip", "reject");
  expect(failures(report)).toEqual([]);
  expect(report).toMatchObject({ status: 0, passed: cases.filter(({ mustBeRefused }) => !mustBeRefused).length });
});

test.each(units.map((unit) => [unit.name, unit]))(
  "a small fault in %s fails the case of that name",
  async (name, unit) => {
    const report = await conform((...job) => withFault(unit, () => rendering("interpreter")(...job)), `units/${name}`);
    expect(report).toMatchObject({
      status: 1,
      cases: [{ name: `units/${name}`, status: "fail", message: expect.stringContaining(" is off by ") }],
    });
  },
);
