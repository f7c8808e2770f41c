// Serves the studio's page, and the opened file to that page alone.
import { once } from "node:events";
import { readdirSync, readFileSync } from "node:fs";
import { createServer, type IncomingMessage, type Server } from "node:http";
import type { AddressInfo } from "node:net";
import { extname, join } from "node:path";
import { InputError } from "../../vm/errors.ts";
import { pastLimit } from "../../vm/program/limits.ts";
import { Folder, Refusal, versionOf } from "./folder.ts";
import type { Instances } from "./instances.ts";

interface StudioOptions {
  /** Holds the built page. */
  readonly pageFolder: string;
  readonly file?: string;
  readonly port?: number;
  /** For the page that shows running plug-ins. */
  readonly instances?: Instances;
}

interface Answer {
  readonly status?: number;
  readonly type?: string;
  readonly version?: string;
  readonly body?: Uint8Array | string;
}

const LOOPBACK = "127.0.0.1";
/** A browser keeps unsaved text by address, so the port is the same each time if it can be. */
const USUAL_PORT = 7441;
const TYPES: Record<string, string> = { ".html": "text/html", ".js": "text/javascript", ".css": "text/css" };
const SAFETY_HEADERS = {
  "cache-control": "no-store",
  "x-content-type-options": "nosniff",
  "cross-origin-resource-policy": "same-origin",
  "content-security-policy":
    "default-src 'self'; script-src 'self' blob: 'unsafe-eval'; style-src 'self' 'unsafe-inline'; img-src data:; connect-src 'self' data:; frame-ancestors 'none'",
};

/** Any site can send a browser here, even under a name of its own that it has pointed at loopback. */
function checkCaller({ headers, socket }: IncomingMessage, isPage: boolean): void {
  const hosts = [LOOPBACK, "localhost"].map((name) => new URL(`http://${name}:${socket.localPort}`).host);
  if (!hosts.includes(headers.host ?? "")) throw new Refusal(403, "the studio answers only at its own address");
  const isForeignSite = !isPage && !["same-origin", "none"].includes(String(headers["sec-fetch-site"] ?? "none"));
  if (isForeignSite || (headers.origin ?? `http://${headers.host}`) !== `http://${headers.host}`) {
    throw new Refusal(403, "the studio answers only its own page");
  }
}

async function bodyOf(request: IncomingMessage): Promise<Uint8Array> {
  const parts: Buffer[] = [];
  let length = 0;
  for await (const part of request.iterator({ destroyOnReturn: false })) {
    length += part.length;
    const excess = pastLimit("fileBytes", length);
    if (excess) throw new Refusal(413, excess);
    parts.push(part);
  }
  return Buffer.concat(parts);
}

async function answerForFile(
  request: IncomingMessage,
  folder: Folder | undefined,
  query: URLSearchParams,
): Promise<Answer> {
  // A page can outlive its server, and find another at the same port.
  if (folder?.id !== query.get("id")) throw new Refusal(409, "the studio's server now has another file open");
  const name = query.get("name") ?? "";
  if (request.method === "PUT") {
    return { status: 204, version: await folder.write(name, await bodyOf(request), request.headers["if-match"]) };
  }
  const body = folder.read(name);
  // A file that does not exist yet gets 204, since the browser would log a 404 as a failure.
  if (!body) return { status: 204 };
  const version = versionOf(body);
  if (version === request.headers["if-none-match"]) return { status: 304, version };
  return { type: "application/octet-stream", version, body };
}

async function answer(
  request: IncomingMessage,
  { pageFolder, instances }: StudioOptions,
  folder?: Folder,
): Promise<Answer> {
  const [path, query] = (request.url ?? "").split("?");
  checkCaller(request, path === "/");
  if (request.method !== "GET" && !(request.method === "PUT" && path === "/file")) {
    throw new Refusal(405, "the studio does not do that");
  }
  if (path === "/file") return answerForFile(request, folder, new URLSearchParams(query));
  if (path === "/instances" && instances)
    return { type: "application/octet-stream", body: await instances.answer(new URLSearchParams(query)) };
  if (path === "/opened.json") {
    const opened = folder ? { name: folder.name, importFrom: folder.importFrom, id: folder.id } : null;
    return { type: "application/json", body: JSON.stringify(opened) };
  }
  const name = path === "/" ? "index.html" : path.slice(1);
  if (!readdirSync(pageFolder).includes(name)) throw new Refusal(404, "there is no such page");
  return { type: `${TYPES[extname(name)]}; charset=utf-8`, body: readFileSync(join(pageFolder, name)) };
}

async function listen(server: Server, port?: number): Promise<void> {
  try {
    await once(server.listen(port ?? USUAL_PORT, LOOPBACK), "listening");
  } catch (error) {
    if (port === undefined) return listen(server, 0);
    const { code } = error as NodeJS.ErrnoException;
    throw new InputError(`port ${port} is ${code === "EADDRINUSE" ? "in use" : "not allowed"}; choose another --port`);
  }
}

export async function serveStudio(options: StudioOptions): Promise<{ address: string; server: Server }> {
  const { file, port } = options;
  const folder = file === undefined ? undefined : new Folder(file);
  const server = createServer(async (request, response) => {
    const answered = await answer(request, options, folder).catch(
      (error): Answer => ({ status: error instanceof Refusal ? error.status : 500, body: error.message }),
    );
    const { status = 200, type = "text/plain; charset=utf-8", version, body } = answered;
    response.writeHead(status, { ...SAFETY_HEADERS, "content-type": type, ...(version && { etag: version }) });
    response.end(body);
    request.resume();
  });
  await listen(server, port);
  return { address: `http://${LOOPBACK}:${(server.address() as AddressInfo).port}/`, server };
}
