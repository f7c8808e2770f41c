// Uses each of the library's dependencies in a browser, and plays in a worklet.
import { assemble, decodeWav, encodeWav, load, type Program, pack, render, SAMPLE_RATE, writeBytecode } from "instar";
import { type Music, play } from "instar/web";

async function hear(program: Program): Promise<number[]> {
  const context = new OfflineAudioContext(2, SAMPLE_RATE / 2, SAMPLE_RATE);
  const music: Music = await play(writeBytecode(program), { context });
  await music.status();
  return Array.from((await context.startRendering()).getChannelData(0));
}

async function tryOut(assembly: string, sointu: string) {
  const { program } = assemble(assembly);
  return {
    heard: await hear(program),
    decoded: Array.from(decodeWav(encodeWav(render(program, { seconds: 0.1 })))),
    imported: Array.from(writeBytecode(load(sointu, { path: "song.yml" }).program)),
    // Large enough for Roadroller to be tried.
    packed: Array.from((await pack(program, { format: "html", fast: true, ascii: true })).bytes),
  };
}

Object.assign(window, { tryOut });
