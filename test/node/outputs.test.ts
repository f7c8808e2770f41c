import { chmodSync, linkSync, lstatSync, readdirSync, statSync, symlinkSync } from "node:fs";
import { expect, test } from "vitest";
import { withOutputs, writeWhole } from "../../src/node/outputs.ts";
import { workspace } from "../support/command.ts";

function linkedWorkspace() {
  const space = workspace({ "song.iasm": "precious", "far/near/other": "" });
  const { path } = space;
  symlinkSync("song.iasm", path("soft"));
  linkSync(path("song.iasm"), path("hard"));
  symlinkSync(".", path("here"));
  symlinkSync("far/near", path("near"));
  symlinkSync("far/new", path("dangling"));
  symlinkSync("loop", path("loop"));
  return space;
}

test.each([
  ["soft", /would replace an input/],
  ["hard", /would replace an input/],
  ["here/song.iasm", /would replace an input/],
  ["near/../../song.iasm", /would replace an input/],
  ["missing/../song.iasm", /its folder does not exist/],
  ["song.iasm/", /cannot write it/],
  ["song.iasm/.", /not a directory/],
  ["missing/", /names a folder/],
  ["far", /it is a folder/],
  ["loop", /too many symbolic links/],
])("writing to %s is refused, and the input stays", async (output, cause) => {
  const { folder, path, read, list } = linkedWorkspace();
  const before = list();
  await expect(writeWhole(`${folder}/${output}`, "new", [path("song.iasm")])).rejects.toThrow(cause);
  expect([String(read("song.iasm")), list()]).toEqual(["precious", before]);
});

test.each([
  ["near/../song.iasm", "far/song.iasm"],
  ["dangling", "far/new"],
])("%s is followed as the system would, to %s", async (output, destination) => {
  const { folder, path, read } = linkedWorkspace();
  await writeWhole(`${folder}/${output}`, "new", [path("song.iasm")]);
  expect([read(destination), read("song.iasm")].map(String)).toEqual(["new", "precious"]);
});

test("a replaced file keeps its mode, and the link to it", async () => {
  const { path, read } = linkedWorkspace();
  chmodSync(path("song.iasm"), 0o666);
  await writeWhole(path("soft"), "new");
  expect(String(read("song.iasm"))).toBe("new");
  expect([statSync(path("song.iasm")).mode & 0o777, lstatSync(path("soft")).isSymbolicLink()]).toEqual([0o666, true]);
});

test.skipIf(process.getuid?.() === 0)("a read-only file is not replaced", async () => {
  const { path } = workspace({ old: "precious" });
  chmodSync(path("old"), 0o444);
  await expect(writeWhole(path("old"), "new")).rejects.toThrow(/permission denied/);
});

test("two outputs cannot share a place", async () => {
  const { path } = linkedWorkspace();
  const openAll = (...paths) => withOutputs([], async (outputs) => paths.map((name) => outputs.open(name)));
  await expect(openAll(path("new"), path("here/new"))).rejects.toThrow(/two outputs/);
  await expect(openAll("-", "-")).rejects.toThrow(/only one output/);
});

test("a failure removes new folders, but not what others have put in them", async () => {
  const { folder, path, write } = workspace();
  const failing = withOutputs([], async (outputs) => {
    outputs.makeFolder(path("new/stems"));
    outputs.open(path("new/stems/ours"));
    write("new/theirs", "precious");
    throw new Error("failed");
  });
  await expect(failing).rejects.toThrow("failed");
  expect(readdirSync(folder, { recursive: true })).toEqual(["new", "new/theirs"]);
});
