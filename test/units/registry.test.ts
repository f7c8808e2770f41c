import { expect, test } from "vitest";
import { assemble, render } from "../../src/index.ts";
import { units } from "../../src/units/registry.ts";
import { firstDifference, peak, wrap } from "../support/sound.ts";

test("stored opcodes keep their meaning", () => {
  const stored =
    `add addp mul mulp pop push xch loadval loadnote receive in out outaux aux send gain invgain dbgain clip
    distort crush pan hold noise envelope oscillator filter delay compressor speed sync belleq loadvelocity panpot
    glide bend quantise arpeggio analog ladder adsr lfo wander curve onepole dcfilter svf eq allpass smear moddelay
    echo wobble reverb limiter wavetable sampler swarm orchestra operators grains control follow`.split(/\s+/);
  expect(units.slice(0, stored.length).map(({ name }) => name)).toEqual(stored);
});

test.each(units.map((unit) => [unit.name, unit]))(
  "the example of %s uses it, and sounds the same on both engines",
  (name, unit) => {
    expect(unit.example).toMatch(new RegExp(`\\b${name}\\b`));
    const { program, warnings } = assemble(wrap(unit.example));
    expect(warnings).toEqual([]);
    const [fast, defined] = ["wasm", "interpreter"].map((engine) => render(program, { engine, seconds: 0.4 }));
    expect(peak(fast)).toBeGreaterThan(0.01);
    expect(peak(fast)).toBeLessThan(4);
    expect(firstDifference(fast, defined)).toBe(-1);
  },
);

test("no argument has the name of something else that a tick is given", () => {
  for (const { name, shape, portNames, settings } of units) {
    const names = [
      ...shape.inputs,
      ...portNames,
      ...Object.keys(settings),
      "side",
      "sides",
      "site",
      "state",
      "voice",
      "machine",
    ];
    expect(new Set(names).size, name).toBe(names.length);
  }
});
