import { execFileSync, execSync, spawn } from "node:child_process";
import { readFileSync } from "node:fs";
import { resolve } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { expect, onTestFinished, test } from "vitest";
import { createMessageConnection } from "vscode-languageserver/node";
import { BIN, workspace } from "../support/command.ts";

const SOUNDS = "; A filtered saw.\n.macro dark cutoff=500Hz\n analog\n svf cutoff=cutoff\n gain gain=level\n.end\n";
const SONG =
  '.const level = 50%\n.include "parts/sounds"\n.instrument lead ; é🎵\n dark cutoff=1kHz\n pan\n out.s\n.end\n';

test("Neovim gets a mistake, a completion, a definition in an include, and a rename in every program", () => {
  const { folder, read } = workspace({
    "song.iasm": SONG.replace("cutoff", "cutof"),
    "other.iasm": SONG.replaceAll("\n", "\r\n"),
    "parts/sounds.iasm": SOUNDS,
  });
  const script = `luafile ${resolve("test/system/lsp-client.lua")}`;
  const printed = execFileSync("nvim", ["--headless", "--clean", "-n", "-c", script, "-c", "cquit!"], {
    cwd: folder,
    env: { ...process.env, NODE: process.execPath, INSTAR: BIN, XDG_CACHE_HOME: folder },
  });
  expect(JSON.parse(printed)).toEqual({
    mistake: { line: 3, column: 6, message: expect.stringContaining("did you mean `cutoff`") },
    completions: ["cutoff"],
    definition: { file: "sounds.iasm", line: ".macro dark cutoff=500Hz" },
  });
  expect(["song.iasm", "other.iasm", "parts/sounds.iasm"].map((name) => String(read(name)))).toEqual(
    [SONG, SONG.replaceAll("\n", "\r\n"), SOUNDS].map((text) => text.replace("dark", "warm")),
  );
});

async function connect(files, command = [BIN, "lsp", "--stdio"]) {
  const { folder, path } = workspace(files);
  const server = spawn(process.execPath, command);
  const connection = createMessageConnection(server.stdout, server.stdin);
  onTestFinished(() => void server.kill());
  const [problems, logged] = [new Map(), []];
  connection.onNotification("textDocument/publishDiagnostics", ({ uri, diagnostics }) =>
    problems.set(uri, diagnostics),
  );
  connection.onNotification("window/logMessage", ({ message }) => logged.push(message));
  connection.listen();
  await connection.sendRequest("initialize", { rootUri: pathToFileURL(folder).href, capabilities: {} });
  let version = 0;
  async function open(name, text = files[name]) {
    const uri = name.includes(":") ? name : pathToFileURL(path(name)).href;
    await connection.sendNotification("textDocument/didOpen", { textDocument: { uri, version, text } });
    return {
      problems: () => expect.poll(() => problems.get(uri), { timeout: 30_000 }),
      ask: (method, more) => connection.sendRequest(`textDocument/${method}`, { textDocument: { uri }, ...more }),
      change: (next) =>
        connection.sendNotification("textDocument/didChange", {
          textDocument: { uri, version: ++version },
          contentChanges: [{ text: next }],
        }),
    };
  }
  return { open, logged };
}

const at = (line, character) => ({ position: { line, character } });
const EVERYWHERE = { range: { start: at(0, 0).position, end: at(9999, 0).position } };

test("it gives hover, an outline, formatting and stack depths", async () => {
  const song = await (await connect({ "song.iasm": SONG, "parts/sounds.iasm": SOUNDS })).open("song.iasm");
  expect((await song.ask("hover", at(3, 2))).contents.value).toBe("**dark**\n\nA filtered saw.\n\n`cutoff`");
  expect((await song.ask("documentSymbol")).map(({ name, range }) => [name, range.end.line])).toEqual([
    ["level", 0],
    ["lead", 6],
  ]);
  expect((await song.ask("formatting", { options: {} }))[0].newText).toContain("\n        dark        cutoff=1kHz\n");
  expect((await song.ask("inlayHint", EVERYWHERE)).map(({ position, label }) => [position, label])).toEqual([
    [at(3, 17).position, "→ 1"],
    [at(4, 4).position, "→ 2"],
    [at(5, 6).position, "→ 0"],
  ]);
  await expect(song.ask("prepareRename", at(4, 2))).rejects.toThrow(/not a name that the program defines/);
});

test("an included file is checked within its program, and its unsaved text counts", async () => {
  const { open } = await connect({ "song.iasm": SONG, "parts/sounds.iasm": SOUNDS });
  const [part, song] = [await open("parts/sounds.iasm"), await open("song.iasm")];
  await part.problems().toEqual([]);
  expect((await part.ask("definition", at(4, 12))).uri).toMatch(/song\.iasm$/);
  await part.change(SOUNDS.replace("level", "levl"));
  await part.problems().toMatchObject([{ range: { start: at(4, 11).position } }]);
  await song
    .problems()
    .toMatchObject([{ range: { start: at(3, 1).position }, message: expect.stringMatching(/sounds\.iasm:5:12/) }]);
});

test("a text that was never saved is checked, and leads into the standard library", async () => {
  const sketch = await (await connect({})).open("untitled:1", '.include "presets"\n.instrument a\n flute\n.end');
  await sketch.problems().toMatchObject([{ message: expect.stringContaining("stack") }]);
  const { uri, range } = await sketch.ask("definition", at(2, 2));
  expect(readFileSync(fileURLToPath(uri), "utf8").split("\n")[range.start.line]).toMatch(/^\.macro flute/);
});

test("half-typed text never stops the server or fails a request", async () => {
  const whole = [
    SONG,
    ".unit u x -> y\n .operand k from=1 to=2\n .state s[4]\n if x > 0\n s[0] = k\n end\n y = s[0]\n.end",
    ".control c\n.form c\n a.b 0:1 1:2\n.end\n.cue q on=bar\n goto v\n.end\n.bank\n.end",
    ".pattern p [C4 E4]@50% (x .)*2 | -\n.section v\n.track lead (p+1)*2\n.end\n.song v*2",
    ".automation\n bpm 0:120 1bars:130\n.end",
  ].join("\n");
  const { open, logged } = await connect({ "parts/sounds.iasm": SOUNDS });
  const song = await open("song.iasm", "");
  for (let length = 0; length <= whole.length; length++) {
    const lines = whole.slice(0, length).split("\n");
    const cursor = at(lines.length - 1, lines.at(-1).length);
    // Both at the end of the file, and with the following lines there already.
    for (const rest of ["", whole.slice(length).replace(/.*/, "")]) {
      await song.change(whole.slice(0, length) + rest);
      await Promise.all([
        ...["completion", "hover", "definition"].map((method) => song.ask(method, cursor)),
        ...["documentSymbol", "formatting", "inlayHint"].map((method) => song.ask(method, EVERYWHERE)),
      ]);
    }
  }
  await song.change(SONG);
  await song.problems().toEqual([]);
  expect(logged).toEqual([]);
});

test("the VS Code extension packages, with a server that runs by itself", async () => {
  const { folder, path, read } = workspace();
  execSync("npm run -s vsix", { stdio: "pipe" });
  execFileSync("unzip", ["-q", "dist/instar.vsix", "-d", folder]);
  const { main, contributes } = JSON.parse(read("extension/package.json"));
  expect(String(read(`extension/${main}`))).toContain('"language-server.js"');
  expect(JSON.parse(read(`extension/${contributes.grammars[0].path}`)).scopeName).toBe("source.instar");
  const { open } = await connect({}, [path("extension/language-server.js"), "--stdio"]);
  await (await open("a.iasm", ".bmp 90")).problems().toMatchObject([{ message: expect.stringContaining("`.bpm`") }]);
});
