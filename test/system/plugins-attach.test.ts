// `instar studio --attach`, on plug-ins that run in the test host.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { chmodSync, mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { afterAll, expect, onTestFinished, test } from "vitest";
import { assemble, render } from "../../src/index.ts";
import { BIN, workspace } from "../support/command.ts";
import { firstDifference } from "../support/sound.ts";
import { launchChromium, openPage } from "./browser.ts";
import { band, workshop } from "./plugins/plugins.ts";
import { runUntil } from "./shell.ts";

const PATIENCE = { timeout: 60_000 };
const chrysalis = assemble(readFileSync("programs/chrysalis.iasm", "utf8")).program;
// The guard is on, so publishing may not allocate, lock or call the system.
const { build, hostLine, playLibrary, path } = workshop({ flags: [], hostFlags: ["-DGUARDED"] });
const inspected = (format, program) => build(format, program, { inspect: true });
const browser = await launchChromium();
afterAll(() => browser.close());

async function startHost(format, program, commands, env) {
  const line = hostLine(format, await inspected(format, program), `rate 44100 guard ${commands} wait`);
  const host = spawn(...line, { cwd: path("."), env });
  onTestFinished(() => void host.kill());
  await once(host.stdout, "data");
  return host;
}

async function startStudio() {
  const env = { INSTAR_INSPECT: workspace().path("shared") };
  const address = await runUntil(
    /http:\S+#[\w-]{36}/,
    `"${process.execPath}" "${BIN}" studio --attach --port 0`,
    ".",
    env,
  );
  return { env, address };
}

test("the page lists instances, shows Chrysalis's tension and matrices moving, and drops one that is killed", async () => {
  const { env, address } = await startStudio();
  const page = await openPage(browser, address);
  await page.getByText("No plug-in is running").waitFor(PATIENCE);

  // Tension takes four seconds to go from 0.1 to 1. The host plays one, and then two more.
  const first = await startHost("vst3", chrysalis, "run 64 set 0 0 1 run 44100 wait run 88200", env);
  const tension = async () => Number(await page.getByLabel("tension").textContent(PATIENCE));
  const pictures = () =>
    Promise.all(
      ["The FM and AM matrices", "Playheads over the bank", "Scope"].map((name) =>
        page.getByRole("img", { name }).evaluate((canvas) => canvas.toDataURL()),
      ),
    );
  await expect.poll(tension, PATIENCE).toBeCloseTo(0.325, 1);
  const before = await pictures();
  first.stdin.write("\n");
  await expect.poll(tension, PATIENCE).toBeCloseTo(0.775, 1);
  for (const [index, picture] of (await pictures()).entries()) expect(picture).not.toBe(before[index]);

  await startHost("clap", band, "stop midi 0 144 69 127 set 0 0 0.25 run 4410", env);
  await page.getByRole("button", { name: /^piece, in process/ }).click(PATIENCE);
  await expect.poll(() => page.locator("#controls").getByLabel("level").textContent(), PATIENCE).toBe("0.250");
  expect(await page.getByRole("region", { name: "keys" }).getByLabel("Held notes").textContent()).toBe("A4");

  first.kill("SIGKILL");
  await expect.poll(() => page.locator("#instances button").count(), PATIENCE).toBe(1);
  expect(readdirSync(env.INSTAR_INSPECT)).toHaveLength(1);
});

test("only the same user can read an instance, from its file or from the server", async () => {
  const { env, address } = await startStudio();
  await startHost("clap", band, "", env);
  const [id] = readdirSync(env.INSTAR_INSPECT);
  const modeOf = (file) => statSync(file).mode & 0o777;
  expect([modeOf(env.INSTAR_INSPECT), modeOf(`${env.INSTAR_INSPECT}/${id}`)]).toEqual([0o700, 0o600]);

  const [root, key] = address.split("#");
  const ask = (query) => fetch(`${root}instances?${new URLSearchParams(query)}`);
  expect((await ask({ id })).status).toBe(403);
  writeFileSync(`${env.INSTAR_INSPECT}/${process.pid}-0.instar`, "not ready");
  expect(await (await ask({ key })).json()).toMatchObject([{ id, title: "piece" }]);
  expect(await (await ask({ key, id: `../shared/${id}` })).text()).toBe("");
});

test("an inspected plug-in sounds the same and leaves no file, and shares nothing in a folder that others can read", async () => {
  const { path: inFolder } = workspace();
  const env = { INSTAR_INSPECT: inFolder("shared") };
  const { audio } = playLibrary("clap", await inspected("clap", band), "rate 44100 guard run 22050", env);
  expect(firstDifference(audio, render(band, { seconds: 0.5 }))).toBe(-1);
  expect(readdirSync(env.INSTAR_INSPECT)).toEqual([]);

  mkdirSync(inFolder("open"));
  chmodSync(inFolder("open"), 0o755);
  await startHost("clap", band, "", { INSTAR_INSPECT: inFolder("open") });
  expect(readdirSync(inFolder("open"))).toEqual([]);
});

test("a plug-in that is exported without the flag has none of this", async () => {
  const mentions = (library) => ["mmap", "INSTAR_INSPECT"].map((name) => readFileSync(library).includes(name));
  expect(mentions(await inspected("clap", band))).toEqual([true, true]);
  expect(mentions(await build("lv2", band))).toEqual([false, false]);
});
