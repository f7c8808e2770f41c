// Times each of COCOON's instruments at its heaviest, in a running process.
import { assemble, createPlayer } from "../../src/index.ts";
import { printRow, secondsOf, timePlaying } from "./table.ts";

const SECONDS = 20;

const HEAVIEST = {
  BOB: "bob chance=100% subdivision=8 pedal=50% glide=50ms",
  "K88 Swarm": "k88_swarm voices=16 rate=4Hz scale=minor13",
  "K88 Orchestra": "k88_orchestra voices=16",
  Modnet: "modnet a=noise b=noise a_x=20% morph=50% quality=16",
  Weather: "weather rate=20kHz scale=minor13",
};

function programOf(line: string) {
  return assemble(`.include "cocoon" \n .instrument heavy \n ${line} \n out.s \n .end`).program;
}

export function benchInstruments(): void {
  // A bank is remembered, so this part has to come before any other that plays one in this process.
  const withBank = programOf("k88_swarm");
  const bankSeconds = secondsOf(() => createPlayer(withBank));
  printRow("instrument", ["× real time"]);
  for (const [name, line] of Object.entries(HEAVIEST)) {
    printRow(name, [SECONDS / timePlaying(createPlayer(programOf(line)), SECONDS)]);
  }
  console.log(`The standard bank is ready in ${bankSeconds.toFixed(2)} s.`);
}
