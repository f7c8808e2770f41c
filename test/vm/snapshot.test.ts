// What a snapshot leaves out, and snapshots whose checksums are right and whose values are not.
import { expect, test } from "vitest";
import { assemble, createPlayer } from "../../src/index.ts";
import { units } from "../../src/units/registry.ts";
import { withBody } from "../../tools/fuzz/bytecode.ts";
import { editSnapshot } from "../../tools/fuzz/snapshot.ts";
import { firstDifference, peak, take } from "../support/sound.ts";

const { program } = assemble(`.control c \n .instrument a \n noise \n out \n .end \n .pattern p C4*4 \n .track a p`);

function restore(edit) {
  const player = createPlayer(program, { engine: "interpreter" });
  player.setControl("c", 1, { at: 10 });
  player.noteOn("a", 60, { at: 20 });
  const before = player.snapshot();
  try {
    player.restore(edit(before));
  } finally {
    expect(player.snapshot()).toEqual(before);
  }
}

const withField = (name, value) => (snapshot) =>
  editSnapshot(program, snapshot, (fields, events) => {
    fields.get(name).rows[0].fill(value);
    return events;
  });

test("one that is only written again is accepted", () => restore(withField("host clock", 0)));

test.each([
  ["host clock", Number.NaN],
  ["host clock", 0.5],
  ["host clock", 2 ** 53],
  ["machine controls", 1.5],
  ["machine controlBlocks", -1],
  ["sequencer nextRow", 5],
  ["sequencer loopStart", -1],
  ["sequencer loopStart", 4],
  ["sequencer loopEnd", 5],
  ["0 fader", Infinity],
  ["0 leftGain", Number.NaN],
  ["0 releaseAt", 0.5],
  ["sequencer jumpSection", 1],
  ["sequencer jumpOn", 5],
])("`%s` cannot be %d", (name, value) => {
  expect(() => restore(withField(name, value))).toThrow(`gives \`${name}\` a value that it cannot have`);
});

test.each([
  [0, { value: 2 }],
  [0, { detail: -64 }],
  [0, { at: 30 }],
  [1, { subject: 1 }],
  [1, { detail: 1e30 }],
  [1, { value: Number.NaN }],
  [1, { on: 5 }],
  [1, { on: 1, delay: 0.5 }],
  [1, { kind: "jump" }],
  [1, { effect: { handle: 1, frames: 0, pan: 2, gain: 1 } }],
])("event %d cannot have %o", (index, change) => {
  const edit = (_, events) => events.with(index, { ...events[index], ...change });
  expect(() => restore((snapshot) => editSnapshot(program, snapshot, edit))).toThrow(/an event that cannot be/);
});

test("nothing can follow the events", () => {
  const longer = (snapshot) => withBody(snapshot, (body) => Uint8Array.of(...body, 0));
  expect(() => restore(longer)).toThrow(/belong to nothing/);
});

/** A port that is named after `$` is sent a slow wave. */
const ECHOES = {
  delay: ["delay.s times=1,700,300,1024,90", "delay times=400 notetracking", "delay times=300 $delaytime"],
  echo: ["echo.s time=20ms", "echo.s time=5ms $time"],
  moddelay: ["moddelay.s time=3ms depth=10ms rate=20Hz"],
  allpass: ["allpass time=10ms"],
  wobble: ["wobble.s depth=1st rate=5Hz", "wobble.s rate=5Hz $depth"],
  smear: ["smear.s"],
  reverb: ["reverb.s size=30%", "reverb.s size=200% even", "reverb.s size=25% $size"],
  swarm: ["swarm.s delay=10ms strength=100% sway=10Hz wet=100% chance=100% \n addp.s"],
};

test("every unit that says how far back it reads is tried here", () => {
  expect(Object.keys(ECHOES).sort()).toEqual(units.flatMap(({ name, lookBack }) => (lookBack ? name : [])).sort());
});

test.each(Object.values(ECHOES).flat())("`%s` goes on from a snapshot as if unbroken", (line) => {
  const [use, port] = line.split(" $");
  const send = port ? `lfo rate=9Hz \n send tail.${port} amount=20% pop` : "";
  const bank = Float32Array.from({ length: 5000 }, (_, index) => Math.sin(index * index));
  const { program } = assemble(`.instrument a \n noise.s \n ${send} \n tail: ${use} \n out.s \n .end`);
  const [player, restored] = [0, 1].map(() => createPlayer(program, { bank }));
  for (const frames of [9001, 1777, 2345]) {
    take(player, frames);
    restored.restore(player.snapshot());
    const [heard, unbroken] = [take(restored, 6000), take(player, 6000)];
    expect(peak(heard.left)).toBeGreaterThan(0.01);
    for (const side of ["left", "right"]) expect(firstDifference(heard[side], unbroken[side])).toBe(-1);
  }
});

test("a snapshot holds only what its echo can still give back, or without tails none of it", () => {
  const { program } = assemble(
    `.control c \n .instrument a \n noise \n control c \n mulp \n echo time=100ms \n out.s \n .end`,
  );
  const player = createPlayer(program, { controls: { c: 1 } });
  take(player, 140_000);
  player.setControl("c", 0, { seconds: 0 });
  const [whole, dry] = [player.snapshot(), player.snapshot({ tails: false })];
  expect(whole.length - 2 * 4 * 4410).toBeLessThan(1000);
  expect(dry.length).toBeLessThan(500);
  player.restore(dry);
  expect([player.frame, peak(take(player, 4000).left.subarray(200))]).toEqual([140_000, expect.closeTo(0, 9)]);
});
