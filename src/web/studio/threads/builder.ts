// The worker that assembles and compiles each edit.
import { replyFor } from "../../replies.ts";
import { Builder, type BuildRequest } from "../build.ts";

const builder = new Builder();

self.onmessage = ({ data }: MessageEvent<BuildRequest>) => self.postMessage(replyFor(() => builder.build(data)));
