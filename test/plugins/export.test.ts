// What needs no compiler. test/system/plugins*.test.ts build and play the plug-ins.
import { spawnSync } from "node:child_process";
import { runInNewContext } from "node:vm";
import { expect, test } from "vitest";
import { assemble } from "../../src/index.ts";
import { inputOf } from "../../src/plugins/core/behaviour.ts";
import { describePlugin } from "../../src/plugins/core/plugin.ts";
import { fmod } from "../../src/plugins/fmod/format.ts";
import { uriOf } from "../../src/plugins/lv2/turtle.ts";
import { verify } from "../../src/vm/program/verify.ts";
import { BIN, workspace } from "../support/command.ts";
import { ensemble, withHostileNames } from "../support/exported.ts";

const instrument = (body) => `.instrument a \n ${body.replaceAll(";", "\n")} \n .end`;

test.each([
  ["in.s channel=master; out.s", { bus: 0, sides: 2 }],
  ["in.s channel=aux2; outaux.s", { bus: 4, sides: 2 }],
  ["in channel=0; pan; out.s", { bus: 0, sides: 1 }],
  ["in channel=1; in channel=0; out.s", { bus: 0, sides: 2 }],
  ["in.s; outaux.s", undefined],
  ["noise.s; out.s; in.s channel=master; out.s", undefined],
  ["noise.s; out.s; in.s; out.s", undefined],
])("the input of `%s` is %o", (body, input) => {
  expect(inputOf(verify(assemble(instrument(body)).program).code)).toEqual(input);
});

test("an LV2 plug-in keeps the URI that the first release gave it", () => {
  const { program } = assemble(`.control level \n ${instrument("noise; out")} \n .cue ping \n .end`);
  expect(uriOf(describePlugin(program, "keys", fmod))).toBe("urn:instar:keys:a56c2b9f");
});

test("FMOD Studio's script binds a widget to each parameter, and keeps names as text", () => {
  const long = ["a_very_long_name_one", "a_very_long_name_two"].map((name) => ({ ...ensemble.controls[0], name }));
  const hostile = withHostileNames(ensemble);
  const plugin = describePlugin({ ...hostile, controls: [...hostile.controls, ...long] }, "piece", fmod);
  const script = fmod.bundle(plugin, { system: "linux", processor: "x86_64" }, "").texts["piece.plugin.js"];
  const plugins = { registerPluginDescription: (...given) => given };
  const [name, { productName, deckUi }] = runInNewContext(script, {
    studio: { plugins, ui: { deckWidgetType: {}, layoutType: {} } },
  });
  expect([name, productName]).toEqual(["Instar piece", hostile.names.title]);
  const bindings = deckUi.items.flatMap(({ items }) => items.map(({ binding }) => binding));
  expect(new Set(bindings).size).toBe(plugin.parameters.length);
  for (const binding of bindings) expect(binding).toMatch(/^\w{1,15}$/);
});

test.each([
  ["-o a.c --inspect", 2, /--inspect is only for a plug-in/],
  ["-o a.clap --source --target windows", 2, /cannot be used with/],
  ["-o a.clap --target windows", 1, /gcc` cannot be run; install one with .*mingw/i],
])("`export %s` is refused, with no compiler at hand", (words, status, message) => {
  const { folder, list } = workspace({ "a.iasm": instrument("noise; out") });
  const line = [BIN, "export", "a.iasm", ...words.split(" ")];
  const result = spawnSync(process.execPath, line, { cwd: folder, env: { PATH: folder }, encoding: "utf8" });
  expect([result.status, result.stderr, list()]).toEqual([status, expect.stringMatching(message), ["a.iasm"]]);
});
