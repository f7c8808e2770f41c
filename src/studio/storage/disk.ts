// The page's side of `instar studio`: the opened file and its neighbours.
import { InputError } from "../../vm/errors.ts";

export interface Opened {
  readonly name: string;
  readonly importFrom?: string;
  readonly id: string;
}

export interface DiskFile {
  readonly bytes: Uint8Array;
  readonly version: string;
}

/** Nothing if the page is static, or the server was given no file. */
export async function askWhatIsOpened(): Promise<Opened | undefined> {
  if (!["127.0.0.1", "localhost"].includes(location.hostname)) return undefined;
  const opened = await fetch("opened.json")
    .then((response) => response.json())
    .catch(() => undefined);
  return opened?.id ? opened : undefined;
}

export class Disk {
  constructor(readonly opened: Opened) {}

  /** `known` itself if the file has not changed, and nothing if there is no such file. */
  async read(name: string, known?: DiskFile): Promise<DiskFile | undefined> {
    const response = await this.request(name, { headers: known ? { "if-none-match": known.version } : {} });
    if (response.status === 304) return known;
    if (response.status === 204) return undefined;
    return { bytes: new Uint8Array(await response.arrayBuffer()), version: response.headers.get("etag") as string };
  }

  /** Returns the new version, or nothing if the file is no longer at `version`. */
  async write(text: string, version?: string): Promise<string | undefined> {
    const headers: HeadersInit = version ? { "if-match": version } : {};
    const response = await this.request(this.opened.name, { method: "PUT", body: text, headers });
    return response.headers.get("etag") ?? undefined;
  }

  private async request(name: string, options: RequestInit): Promise<Response> {
    const response = await fetch(`file?${new URLSearchParams({ name, id: this.opened.id })}`, options).catch(() => {
      throw new Error("the studio's server does not answer; your text is kept in this browser until it is back");
    });
    if (response.ok || response.status === 304 || response.status === 412) return response;
    const message = await response.text();
    throw response.status === 409 ? new Error(message) : new InputError(message);
  }
}
