import { spawnSync } from "node:child_process";
import { readdirSync } from "node:fs";
import { expect, test } from "vitest";
import { PAIRED_OPERATORS } from "../../src/compile/ir/ir.ts";
import { PAIR_FUNCTIONS, printNumber, printOperation } from "../../src/compile/targets/c/expressions.ts";
import { pairsSource, supportSource } from "../../src/compile/targets/c/sources.generated.ts";
import { assemble, exportC, render } from "../../src/index.ts";
import { OPERATORS } from "../../src/kernel/operators.ts";
import { loadFile } from "../../src/node/index.ts";
import { units } from "../../src/units/registry.ts";
import { JUMP_SONGS, jumpTrials, landingIn, randomClockCalls, suite } from "../support/clock.ts";
import { BIN, workspace } from "../support/command.ts";
import { ensemble, hostSource, playerBytes, randomCalls, unstable, withHostileNames } from "../support/exported.ts";
import { blocksOf } from "../support/manual.ts";
import { compile, floatsOf, playC, playChecked, runQuietly, SANITIZED, STRICT, WARNINGS } from "../support/native.ts";
import { randomProgram } from "../support/random-program.ts";
import { firstDifference, peak, split } from "../support/sound.ts";

test.each(readdirSync("programs").filter((file) => file.endsWith(".iasm")))(
  "the C of %s is clean and exact",
  (file) => {
    const { program } = loadFile(`programs/${file}`);
    const audio = playChecked(program, { seconds: 10, sanitizedSeconds: 0.5 });
    expect(peak(audio)).toBeGreaterThan(0.01);
    expect(firstDifference(audio, render(program, { seconds: 10 }))).toBe(-1);
  },
);

test("random programs, which feature each unit in turn, give the engine's bytes", () => {
  const samples = Float32Array.from({ length: 3000 }, (_, index) => Math.sin(index * index));
  for (const [seed, { name }] of units.entries()) {
    const program = randomProgram(seed);
    const audio = playC(exportC(program, { samples }), ["-std=c99", ...WARNINGS], 0.05);
    expect(firstDifference(audio, render(program, { samples, seconds: 0.05 })), name).toBe(-1);
  }
});

test.each(["-DANY", "-march=native", "-DINSTAR_PLAIN_PAIRS", "-DINSTAR_NO_SSE4"])(
  "with %s, each lane of a vector keeps its meaning at the edges",
  (flag) => {
    const edges = [0, -0, 0.3, -0.3, 0.5, -2, 2.5, 2 ** 52 - 0.5, 1 - 2 ** 53, 5e-324, Infinity, -Infinity, Number.NaN];
    const cases = PAIRED_OPERATORS.filter((name) => name !== "powerOfTwo").flatMap((operator) => {
      const { family, apply } = OPERATORS[operator];
      const call = `instar_${PAIR_FUNCTIONS[operator]}(${apply.length > 1 ? "a, b" : "a"})`;
      const result = family === "comparison" ? `instar_select(instar_splat(1.0), instar_splat(0.0), ${call})` : call;
      const values = edges.flatMap((a) => edges.flatMap((b) => [apply(a, b), apply(b, a)]));
      return {
        code: `EACH { instar_pair a = instar_join(X, Y), b = instar_join(Y, X), c = ${result}; (void)b; put(instar_first(c)); put(instar_second(c)); }`,
        values,
      };
    });
    const source = `#include <stdint.h>\n#include <stdio.h>\n${supportSource}${pairsSource}
    static volatile double edges[] = { ${edges.map((edge) => printNumber(edge, "float"))} };
    #define EACH for (int i = 0; i < ${edges.length ** 2}; i++)
    #define X edges[i / ${edges.length}]
    #define Y edges[i % ${edges.length}]
    static void put(double x) { fwrite(&x, sizeof x, 1, stdout); }
    int main(void) { ${cases.map(({ code }) => code).join("\n")} }`;
    const results = new Float64Array(new Uint8Array(runQuietly(compile(source, [...STRICT, flag]), [])).buffer);
    expect(Array.from(results)).toEqual(cases.flatMap(({ values }) => values));
  },
);

test.each(["-DINSTAR_PLAIN_PAIRS", "-DINSTAR_NO_SSE4"])("with %s, a piece has the same bytes", (flag) => {
  const { program } = loadFile("programs/first-light.iasm");
  const audio = playC(exportC(program), [...STRICT, flag], 10);
  expect(firstDifference(audio, render(program, { seconds: 10 }))).toBe(-1);
});

test("every operator keeps its meaning at the edges", () => {
  const edges = {
    int: [0, 1, -1, 33, 2 ** 31 - 1, -(2 ** 31)],
    float: [0, -0, 0.3, -0.3, -2, 2.5, 2 ** 32 + 5, -(2 ** 53), 5e-324, Infinity, -Infinity, Number.NaN],
  };
  const cases = Object.entries(OPERATORS).flatMap(([operator, { family, apply }]) => {
    const isInt = operator === "toFloat" || (family === "bitwise" && operator !== "toInt");
    const type = isInt ? "int" : "float";
    const ownEdges = { powerOfTwo: [-1022, 0, 1023], toInt: edges.float.filter((x) => x !== Infinity) };
    const values = ownEdges[operator] ?? edges[type];
    return values.flatMap((a) =>
      (apply.length > 1 ? values : [0]).map((b) => ({
        code: `{ ${isInt ? "int32_t" : "double"} a = ${printNumber(a, type)}, b = ${printNumber(b, type)}; put(${printOperation(operator, type, ["a", "b"])}); }`,
        value: isInt ? apply(a, b) | 0 : apply(a, b),
      })),
    );
  });
  const source = `#include <stdint.h>\n#include <stdio.h>\n${supportSource}
    static void put(double x) { fwrite(&x, sizeof x, 1, stdout); }
    int main(void) { ${cases.map(({ code }) => code).join("\n")} }`;
  const results = new Float64Array(new Uint8Array(runQuietly(compile(source, SANITIZED), [])).buffer);
  expect(cases.filter(({ value }, index) => !Object.is(results[index], value))).toEqual([]);
});

test.each([[STRICT], [SANITIZED]])("any calls give Player's bytes, from memory that was not zero (%s)", (flags) => {
  const calls = [...randomCalls(5), ["loop", 1], ["loop", 0], ["render", 20000], ["render", 9000]];
  const source = hostSource(ensemble, 4e9, calls);
  expect(runQuietly(compile(source, flags), []).equals(playerBytes(ensemble, 4e9, calls))).toBe(true);
});

test.each([[STRICT], [SANITIZED]])("so do the calls of the clock and of sound effects (%s)", (flags) => {
  const calls = randomClockCalls(6);
  expect(runQuietly(compile(hostSource(suite, 0, calls), flags), []).equals(playerBytes(suite, 0, calls))).toBe(true);
});

test.each(JUMP_SONGS)("a jump asked for at any moment lands on the bar's first frame (song %#)", (song) => {
  const source = `${exportC(song.program)}\n#include <stdio.h>\n#include <stdlib.h>
    static instar_state state;
    static void play(int frames, int block) {
      static float audio[2 * 4096];
      for (; frames > 0; frames -= block) fwrite(audio, 8, instar_render(&state, audio, frames < block ? frames : block), stdout);
    }
    int main(int count, char **words) {
      instar_init(&state, 0);
      play(atoi(words[1]), atoi(words[2]));
      if (count > 3) instar_cue(&state, INSTAR_CUE_BREAK);
      else instar_go_to(&state, INSTAR_SECTION_STORM, INSTAR_ON_BAR, INSTAR_LOOP_KEEP);
      play(9000, atoi(words[2]));
    }`;
  const binary = compile(source, STRICT);
  for (const [index, { asked, block, landing }] of jumpTrials(song, 40, 2).entries()) {
    const audio = floatsOf(runQuietly(binary, [asked, block, ...(index % 2 ? ["cue"] : [])].map(String)));
    expect(landingIn(split(audio).left), `asked at ${asked}, in blocks of ${block}`).toBe(landing);
  }
});

test("a voice that runs away is reset as Player resets it", () => {
  expect(firstDifference(playChecked(unstable), render(unstable))).toBe(-1);
});

test("no name breaks out, and two pieces share a program in C and in C++", () => {
  const { folder } = workspace({
    "a.c": exportC(withHostileNames(ensemble)),
    "b.c": exportC(unstable, { prefix: "boss" }),
    "whole.c": '#include "a.c"\n#include "b.c"\n#include "a.c"\n',
    "game.cpp": `#define INSTAR_HEADER\n#include "a.c"\n#include "b.c"
      static instar_state a; static boss_state b;
      int main() { instar_init(&a, INSTAR_SEED); boss_init(&b, BOSS_SEED); return INSTAR_CONTROL_S != 8; }`,
  });
  const run = (command, ...words) => String(runQuietly(command, words, { cwd: folder }));
  run("gcc", ...STRICT, "-fno-stack-protector", "-c", "whole.c");
  run("g++", ...WARNINGS, "game.cpp", "whole.o", "-o", "game");
  run("./game");
  // It has no writable data, and calls nothing that could allocate.
  const symbols = run("nm", "-P", "whole.o")
    .trim()
    .split("\n")
    .map((line) => line.split(" "));
  expect(
    symbols.filter(([name, kind]) => !/^[TtRr]$/.test(kind) && !/^(memcpy|memmove|memset|sqrt|floor)$/.test(name)),
  ).toEqual([]);
});

test("as a program, an endless piece lasts a minute, and a bad length or a full disk is reported", () => {
  const { program } = assemble(".instrument hiss \n noise \n out \n .end");
  const binary = compile(exportC(program), [...STRICT, "-DINSTAR_MAIN"]);
  expect(runQuietly(binary, []).length).toBe(8 * 60 * 44100);
  for (const word of ["ten", "-1", "1,5", "nan", ""]) expect(spawnSync(binary, [word]).status, word).toBe(2);
  const full = spawnSync("sh", ["-c", '"$0" 1 > /dev/full', binary], { encoding: "utf8" });
  expect(full).toMatchObject({ status: 1, stderr: expect.stringContaining("cannot write") });
});

test("the manual's examples run as written", () => {
  const blocks = (wanted) =>
    blocksOf("docs/native.md").flatMap(({ language, code }) => (language === wanted ? code : []));
  const [level, game, host] = ["asm", "c", "js"].map((language) => blocks(language)[0]);
  const { folder, read } = workspace({ "level.iasm": level, "game.c": game, "host.mjs": host });
  const script = `instar() { node "$BIN" "$@"; }\n${blocks("sh").join("")}`;
  const { status, stderr } = spawnSync("sh", ["-ec", script], {
    cwd: folder,
    env: { ...process.env, BIN },
    encoding: "utf8",
  });
  expect(status, stderr).toBe(0);

  const { program } = assemble(level);
  expect(host.split("\n").length).toBeLessThanOrEqual(10);
  for (const file of ["level.raw", "host.raw"]) expect(firstDifference(floatsOf(read(file)), render(program))).toBe(-1);
  const conduct = (player) => {
    player.setControl("brightness", 0.9);
    player.noteOn("lead", 48, { velocity: 0.8 });
  };
  expect(firstDifference(floatsOf(read("game.raw")), render(program, { conduct }))).toBe(-1);
});
