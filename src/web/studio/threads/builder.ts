// The worker that assembles and compiles each edit.
import { KnownSounds, type SlimCompiled } from "../../known-sounds.ts";
import { replyFor } from "../../replies.ts";
import type { Findings } from "../analyse.ts";
import { Builder, type BuildRequest, type Playable } from "../build.ts";

export interface SentBuild extends Findings {
  readonly playable?: Omit<Playable, "compiled"> & { readonly compiled: SlimCompiled };
}

const builder = new Builder();
const sounds = new KnownSounds();

function build(request: BuildRequest): SentBuild {
  const { playable, ...findings } = builder.build(request);
  return { ...findings, playable: playable && { ...playable, compiled: sounds.leaveOut(playable.compiled) } };
}

self.onmessage = ({ data }: MessageEvent<BuildRequest>) => self.postMessage(replyFor(() => build(data)));
