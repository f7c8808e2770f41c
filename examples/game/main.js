// Where the game and its music meet. The game asks for a section, and changes its scene when the music gets there.
import { play } from "instar/web";
import { draw } from "./draw.js";
import { readInput } from "./input.js";
import level from "./level.iasm";
import { WIDTH, World } from "./world.js";

const SPARK_NOTES = ["A5", "C6", "E6"];
const LONGEST_STEP_SECONDS = 0.1;

const canvas = document.querySelector("canvas");
const status = document.querySelector("[role=status]");
const music = await play(level, { pauseWhenHidden: true });
const panOf = ({ x }) => 1.6 * (x / WIDTH - 0.5);

const world = new World({
  // A spark waits for the next sixteenth, so that it rings in time.
  spark: (spark, count) => music.playNote("chime", SPARK_NOTES[count], { seconds: 0.3, pan: panOf(spark), on: "row" }),
  flash: (firefly, hasHit) =>
    music.playNote("laser", "C5", { seconds: 0.2, pan: panOf(firefly), gain: hasHit ? 1 : 0.4 }),
  stung: (firefly) => music.playNote("thud", "C3", { seconds: 0.3, pan: panOf(firefly) }),
  woken: () => music.cue("ambush"),
  won: () => music.goTo("win", { on: "bar", loop: false }),
  lost: () => music.goTo("explore", { on: "beat" }),
});

/** An event comes before its sound has left the speakers, and the picture waits for that. */
function whenHeard({ time }, action) {
  const { currentTime, outputLatency = 0 } = music.context;
  setTimeout(action, 1000 * (time + outputLatency - currentTime));
}

music.onSection((event) => whenHeard(event, () => world.enter(event.section)));
music.onBeat((event) => whenHeard(event, () => world.beat(event.beat)));
music.onEnded = () => music.goTo("explore", { on: "bar", loop: true });
music.goTo("explore", { loop: true });

const input = readInput(canvas, () => world.flash());
let lastTime = 0;
let lastDanger;

requestAnimationFrame(function step(time) {
  world.step(Math.min((time - lastTime) / 1000, LONGEST_STEP_SECONDS), input);
  lastTime = time;
  if (world.danger !== lastDanger) music.setControl("danger", world.danger);
  lastDanger = world.danger;
  if (world.scene && status.textContent !== world.hint) status.textContent = world.hint;
  draw(canvas.getContext("2d"), world);
  requestAnimationFrame(step);
});
