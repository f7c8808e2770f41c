// Plug-ins for other systems: Windows builds under Wine, and the CMake project.
import { spawnSync } from "node:child_process";
import { mkdtempSync, readdirSync, rmSync, statSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { render } from "../../src/index.ts";
import { exportPlugin } from "../../src/node/index.ts";
import { workspace } from "../support/command.ts";
import { runQuietly } from "../support/native.ts";
import { firstDifference } from "../support/sound.ts";
import { band, FORMATS, libraryIn, workshop } from "./plugins/plugins.ts";

const MINGW = "x86_64-w64-mingw32-gcc";
const expected = render(band, { seconds: 0.5 });
const PLAY = "rate 48000 run 999 rate 44100 run 22050";
const expectSound = ({ audio }) => expect(firstDifference(audio.subarray(2 * 999), expected)).toBe(-1);

const env = { WINEPREFIX: mkdtempSync(join(tmpdir(), "instar-wine-")), WINEDEBUG: "-all" };
const wine = (command, ...words) => spawnSync(command, words, { env: { ...process.env, ...env }, stdio: "ignore" });
const windows = workshop({ flags: [], compiler: MINGW, target: "windows", launcher: ["wine"], env });
const linux = workshop({ flags: [] });

beforeAll(() => {
  // A server that stays spares each run the wait for Wine's own programs.
  wine("wineserver", "--persistent=60");
  expect(wine("wineboot", "--init").status).toBe(0);
});
afterAll(() => {
  wine("wineserver", "--kill");
  wine("wineserver", "--wait");
  rmSync(env.WINEPREFIX, { recursive: true });
});

test.each(FORMATS)("%s for Windows gives the bytes of `render`", async (format) => {
  expectSound(await windows.play(format, band, PLAY));
});

test("so does one for Windows that shares its insides, and it leaves no file", async () => {
  const library = await windows.build("clap", { ...band }, { inspect: true });
  expectSound(windows.playLibrary("clap", library, PLAY, { INSTAR_INSPECT: "shared" }));
  expect(readdirSync(windows.path("shared"))).toEqual([]);
});

describe("the CMake project", () => {
  const filesIn = (folder) =>
    readdirSync(folder, { recursive: true })
      .filter((file) => statSync(join(folder, file)).isFile())
      .sort();

  async function buildProject(format, ...settings) {
    const { path } = workspace();
    await exportPlugin(band, path("project"), { format, name: 'a "b" $c;', source: true });
    runQuietly("cmake", ["-S", path("project"), "-B", path("build"), "-DCMAKE_C_FLAGS_RELEASE=-O0", ...settings]);
    runQuietly("cmake", ["--build", path("build")]);
    return path(`build/a _b_ _c_.${format}`);
  }

  test("builds a VST3 that plays", async () => {
    const bundle = await buildProject("vst3");
    expect(filesIn(bundle)).toEqual([expect.stringMatching(/^Contents\/\w+-linux\/a _b_ _c_.so$/)]);
    expectSound(linux.playLibrary("vst3", libraryIn(bundle), PLAY));
  });

  test("builds a CLAP for Windows that plays", async () => {
    const library = await buildProject("clap", "-DCMAKE_SYSTEM_NAME=Windows", `-DCMAKE_C_COMPILER=${MINGW}`);
    expectSound(windows.playLibrary("clap", library, PLAY));
  });

  // Only the layout is macOS's: the library in it is this system's.
  test("lays out a bundle for macOS", async () => {
    const { path } = workspace({ "apple.cmake": "set(APPLE TRUE)" });
    const bundle = await buildProject(
      "clap",
      `-DCMAKE_PROJECT_INCLUDE=${path("apple.cmake")}`,
      "-DCMAKE_OSX_ARCHITECTURES=",
    );
    expect(filesIn(bundle)).toEqual(["Contents/Info.plist", "Contents/MacOS/a _b_ _c_", "Contents/PkgInfo"]);
  });
});
