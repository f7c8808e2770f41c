// What the page asks of its server.

export interface Listed {
  readonly id: string;
  readonly title: string;
  readonly process: number;
  readonly fingerprint: number;
}

async function ask(query: Record<string, string>): Promise<Response> {
  const response = await fetch(`instances?${new URLSearchParams({ key: location.hash.slice(1), ...query })}`).catch(
    () => {
      throw new Error("The studio's server has stopped.");
    },
  );
  if (!response.ok) throw new Error(await response.text());
  return response;
}

export async function listInstances(): Promise<Listed[]> {
  return (await ask({})).json();
}

/** It is empty if the instance has gone. */
export async function fetchPart(id: string, part: "program" | "bank" | "image"): Promise<ArrayBuffer> {
  return (await ask({ id, part })).arrayBuffer();
}
