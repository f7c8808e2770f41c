// The package for Unity, whose C# runs under Mono against a stand-in for the engine.
import { readdirSync } from "node:fs";
import { dirname, resolve } from "node:path";
import { expect, onTestFinished, test, vi } from "vitest";
import { workspace } from "../support/command.ts";
import { blocksOf } from "../support/manual.ts";
import { runQuietly } from "../support/native.ts";
import { libraryIn, SINE } from "./plugins/plugins.ts";

const FAKES = resolve("test/system/plugins/unity");

/** Exports `name.iasm`, and runs the statements as a game. Returns the lines that it prints. */
function runGame(name, files, statements) {
  const game = `using System; using UnityEngine; using Instar; class Game { static void Main() { ${statements} } }`;
  const { folder, path, run } = workspace({ ...files, "Game.cs": game });
  vi.stubEnv("CFLAGS", "-O0");
  onTestFinished(() => void vi.unstubAllEnvs());
  expect(run("export", `${name}.iasm`, "--for", "unity", "-o", "package").status).toBe(0);
  const library = libraryIn(path("package"));
  runQuietly("gcc", [`${FAKES}/mixer.c`, "-Isrc/plugins", "-shared", "-fPIC", "-o", path("libmixer.so"), "-lm"]);
  runQuietly("mcs", ["-warnaserror", "-recurse:*.cs", `${FAKES}/FakeUnity.cs`, "-out:game.exe"], { cwd: folder });
  const env = { ...process.env, LC_ALL: "C", LD_LIBRARY_PATH: `${folder}:${dirname(library)}` };
  const lines = String(runQuietly("mono", ["game.exe", library], { cwd: folder, env }))
    .trim()
    .split("\n");
  return { lines, packaged: readdirSync(path("package"), { recursive: true }) };
}

test("the manual's script hears each beat of a looping score, with its time; and every asset has a .meta", () => {
  const files = Object.fromEntries(
    blocksOf("docs/game-engines.md").flatMap(({ file, code }) => (file ? [[file, code]] : [])),
  );
  const game = `var music = new CavePlayer(); music.Call("OnEnable"); new Cave { music = music }.Call("Start");
    new Mixer(3, 0).Run(495, music);`;
  const { lines, packaged } = runGame("cave", files, game);
  const beats = lines.map((line) =>
    line
      .match(/^beat (\d) is heard at (.*)/)
      .slice(1)
      .map(Number),
  );
  expect(beats.map(([beat]) => beat)).toEqual([0, 1, 2, 3, 0, 1, 2, 3, 0, 1]);
  // The resampler delays them by 0.9 ms.
  for (const [index, [, time]] of beats.entries()) expect(time).toBeCloseTo(index / 2 + 0.0009, 3);
  const assets = packaged.filter((file) => !file.endsWith(".meta"));
  expect(packaged.toSorted()).toEqual(assets.flatMap((file) => [file, `${file}.meta`]).sort());
});

test("controls, notes, cues and jumps reach the effect in the component's slot, and no other", () => {
  const piece = `.bpm 600 \n .control class default=1 smoothing=0 \n .control 音
    .instrument keys \n ${SINE} \n control class \n mulp \n out \n .end
    .cue ping \n play keys note=A5 length=20ms \n .end
    .pattern rest - .*15
    .section calm \n .track keys rest*9 \n .end
    .section boss_fight \n .track keys rest \n .end
    .song calm boss_fight`;
  const game = `var music = new _2TunesPlayer { slot = 5 }; var mixer = new Mixer(4, 5); var other = new Mixer(4, 0);
    var keys = _2TunesPlayer.Instrument.Keys;
    Action<int> listen = blocks => Console.WriteLine(other.Run(blocks, music).ToString("F1") + " " + mixer.Run(blocks, music).ToString("F1"));
    music.OnNote += note => Console.WriteLine(note.instrument + " " + note.note);
    music.OnSection += moment => Console.WriteLine(moment.section + " " + moment.time.ToString("F2"));
    listen(1);
    music.NoteOn(keys, 69); listen(2);
    music.SetControl(_2TunesPlayer.Control.Class, 0.5f); mixer.Run(1, music); listen(2);
    music.NoteOff(keys, 69); mixer.Run(1, music); listen(2);
    music.StartCue(_2TunesPlayer.Cue.Ping); listen(4);
    music.GoTo(_2TunesPlayer.Section.BossFight); listen(40);
    music.Restart(); mixer.Run(1, music); music.PlayNote(keys, 60, 0.01f, gain: 0.3f); listen(2);
    for (int count = 0; count < 3000; count++) music.Bend(keys, 0);`;
  expect(runGame("2 tunes", { "2 tunes.iasm": piece }, game).lines).toEqual([
    ...["Calm 0.00", "0.0 0.0"],
    ...["Keys 69", "0.0 1.0", "0.0 0.5", "0.0 0.0"],
    ...["Keys 81", "0.0 0.5"],
    ...["BossFight 0.40", "0.0 0.0"],
    ...["Calm 0.53", "Keys 60", "0.0 0.3"],
    expect.stringMatching(/^warning: Instar: no effect is running in slot 5/),
  ]);
});
