// The worker that assembles and compiles each edit.
import { KnownParts } from "../../web/known-parts.ts";
import type { SlimCompiled } from "../../web/messages.ts";
import { replyFor } from "../../web/replies.ts";
import { type Build, type BuildRequest, type Playable, ProjectBuilder } from "../build.ts";

export interface SentBuild extends Omit<Build, "playable"> {
  readonly playable?: Omit<Playable, "compiled"> & { readonly compiled: SlimCompiled };
}

const builder = new ProjectBuilder();
const knownParts = new KnownParts();

function build(request: BuildRequest): SentBuild {
  const { playable, ...findings } = builder.build(request);
  return { ...findings, playable: playable && { ...playable, compiled: knownParts.leaveOut(playable.compiled) } };
}

self.onmessage = ({ data }: MessageEvent<BuildRequest>) => self.postMessage(replyFor(() => build(data)));
