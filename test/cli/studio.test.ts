import { symlinkSync } from "node:fs";
import { request } from "node:http";
import { text } from "node:stream/consumers";
import { expect, onTestFinished, test } from "vitest";
import { serveStudio } from "../../src/node/studio/server.ts";
import { workspace } from "../support/command.ts";

async function studio() {
  const files = workspace({
    "song/a.iasm": "; a",
    "song/parts/b.iasm": "; b",
    "song/.hidden": "no",
    "outside.iasm": "no",
  });
  const { address, server } = await serveStudio({
    pageFolder: "dist/studio",
    file: files.path("song/a.iasm"),
    port: 0,
  });
  onTestFinished(() => void server.close());
  const ask = (path, { body, ...options } = {}) =>
    new Promise((resolve, reject) => {
      const answer = async (response) =>
        resolve({ status: response.statusCode, etag: response.headers.etag, body: await text(response) });
      request(address, { path, agent: false, ...options }, answer)
        .on("error", reject)
        .end(body);
    });
  const { id } = JSON.parse((await ask("/opened.json")).body);
  return { ...files, server, ask, file: (name, options) => ask(`/file?${new URLSearchParams({ name, id })}`, options) };
}

test("it listens on loopback, and answers only its own host and origin", async () => {
  const { server, ask, file } = await studio();
  const { address, port } = server.address();
  expect(address).toBe("127.0.0.1");
  expect((await ask("/", { headers: { host: `localhost:${port}` } })).body).toContain("<title>Instar");
  expect((await ask("/", { headers: { host: `other.example:${port}` } })).status).toBe(403);
  for (const headers of [
    { host: "other.example" },
    { origin: "http://other.example" },
    { origin: "null" },
    { "sec-fetch-site": "same-site" },
  ]) {
    expect((await file("a.iasm", { headers })).status).toBe(403);
  }
});

test("it reads only within the folder, and writes only the file", async () => {
  const { ask, file, path, read } = await studio();
  symlinkSync(path("outside.iasm"), path("song/link.iasm"));
  expect((await file("parts/b.iasm")).body).toBe("; b");
  for (const name of ["../outside.iasm", path("outside.iasm"), "link.iasm", ".hidden"]) {
    expect((await file(name)).status).toBe(403);
  }
  expect((await ask("/../bin/instar.js")).status).toBe(404);
  expect((await file("parts/b.iasm", { method: "PUT", body: "x" })).status).toBe(403);
  expect((await ask("/file?name=a.iasm&id=another", { method: "PUT", body: "x" })).status).toBe(409);
  expect(String(read("song/parts/b.iasm"))).toBe("; b");
});

test("a save needs the version that is on disk", async () => {
  const { file, read, write } = await studio();
  const save = (body, version) =>
    file("a.iasm", { method: "PUT", body, headers: version ? { "if-match": version } : {} });
  const { etag } = await save("; mine", (await file("a.iasm")).etag);
  expect(String(read("song/a.iasm"))).toBe("; mine");
  expect((await file("a.iasm", { headers: { "if-none-match": etag } })).status).toBe(304);
  write("song/a.iasm", "; theirs");
  expect([(await save("; late", etag)).status, (await save("; blind")).status]).toEqual([412, 412]);
  expect(String(read("song/a.iasm"))).toBe("; theirs");
});

test("a port that is taken and a missing folder are told plainly", async () => {
  const { server, run } = await studio();
  expect(run("studio", "--port", String(server.address().port))).toMatchObject({
    status: 1,
    stderr: expect.stringContaining("in use"),
  });
  await expect(serveStudio({ pageFolder: "dist/studio", file: "nowhere/a.iasm" })).rejects.toThrow(
    "its folder does not exist",
  );
});
