// Snapshots whose checksums are right and whose values are not.
import { expect, test } from "vitest";
import { assemble, createPlayer } from "../../src/index.ts";
import { withBody } from "../../tools/fuzz/bytecode.ts";
import { editSnapshot } from "../../tools/fuzz/snapshot.ts";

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
])("event %d cannot have %o", (index, change) => {
  const edit = (_, events) => events.with(index, { ...events[index], ...change });
  expect(() => restore((snapshot) => editSnapshot(program, snapshot, edit))).toThrow(/an event that cannot be/);
});

test("nothing can follow the events", () => {
  const longer = (snapshot) => withBody(snapshot, (body) => Uint8Array.of(...body, 0));
  expect(() => restore(longer)).toThrow(/belong to nothing/);
});
