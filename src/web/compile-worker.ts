// Compiles away from both the page and the audio thread.
import { compile } from "./compile.ts";
import type { CompileRequest } from "./messages.ts";
import { replyFor } from "./replies.ts";

self.onmessage = ({ data }: MessageEvent<CompileRequest>) => self.postMessage(replyFor(() => compile(data)));
