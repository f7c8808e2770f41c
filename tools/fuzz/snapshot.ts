// A snapshot belongs to a program, so an input is the program's bytecode, after its length, and then the snapshot.

import { ByteReader, ByteWriter } from "../../src/vm/ibc/bytes.ts";
import { readBytecode, writeBytecode } from "../../src/vm/ibc/file.ts";
import { createInterpreter } from "../../src/vm/machine/interpreter.ts";
import type { DueEvent } from "../../src/vm/player/agenda.ts";
import { prepare } from "../../src/vm/player/prepare.ts";
import { Runtime } from "../../src/vm/player/runtime.ts";
import { fieldsOf, type StateField } from "../../src/vm/player/snapshot/fields.ts";
import { readSnapshot, writeSnapshot } from "../../src/vm/player/snapshot/snapshot.ts";
import type { Program } from "../../src/vm/program/program.ts";
import { verify } from "../../src/vm/program/verify.ts";
import type { Random } from "../../test/support/random-program.ts";
import { soundProgram, withBody } from "./bytecode.ts";
import { edgeNumber, mutateBytes, mutateData, severalTimes } from "./mutate.ts";
import { ENGINE_NAMES, exercise, playerOf, refusalOf, SOUND } from "./oracles.ts";
import type { Target } from "./target.ts";

/** `edit` changes the fields in place, and returns the events that are to wait. */
export function editSnapshot(
  program: Program,
  snapshot: Uint8Array,
  edit: (fields: Map<string, StateField>, events: DueEvent[]) => DueEvent[],
): Uint8Array {
  const prepared = prepare(verify(program), createInterpreter, { bank: SOUND });
  const runtime = new Runtime(prepared.image, createInterpreter(prepared));
  return writeSnapshot(runtime, edit(fieldsOf(runtime), readSnapshot(runtime, snapshot)));
}

function withOddValues(random: Random, program: Program, snapshot: Uint8Array): Uint8Array {
  const share = random.pick([0.02, 0.1, 0.5, 1]);
  // Most keep to the bounds that are declared, so that what lacks them is tried.
  const strays = !random.within(0, 4);
  return editSnapshot(program, snapshot, (fields, events) => {
    for (const { rows, bounds } of fields.values()) {
      if (random.fraction() > share) continue;
      const value = bounds && !strays ? random.pick([bounds.min, bounds.max]) : edgeNumber(random);
      for (const row of rows) row.fill(value, random.pick([0, 0, random.within(0, row.length - 1)]));
    }
    return random.within(0, 5) ? events : mutateData(random, events);
  });
}

export const snapshot: Target = {
  make(random, texts) {
    const program = soundProgram(random, texts);
    const player = playerOf(program, "interpreter");
    for (const index of program.instruments.keys()) player.noteOn(index, 60);
    player.fill(new Float32Array(2 * random.within(0, 70)));
    for (const index of program.instruments.keys()) player.bend(index, 1, { at: player.frame + 1 });
    for (const index of program.instruments.keys()) player.noteOn(index, 50, { at: player.frame + 2 });
    for (const index of program.controls.keys()) player.setControl(index, 0, { at: player.frame + 3 });
    const damage = (bytes: Uint8Array): Uint8Array => severalTimes(random, bytes, (each) => mutateBytes(random, each));
    const input = new ByteWriter();
    input.block(writeBytecode(program));
    input.raw(
      random.within(0, 3) ? withOddValues(random, program, player.snapshot()) : withBody(player.snapshot(), damage),
    );
    return input.finish();
  },

  async check(input) {
    const from = new ByteReader(input, "the input");
    const program = readBytecode(from.block());
    const bytes = from.raw(from.remaining);
    let refusal: string | undefined;
    for (const engine of ENGINE_NAMES) {
      const player = playerOf(program, engine);
      refusal = await refusalOf(
        () => player.restore(bytes),
        () => exercise(player),
      );
      if (refusal) break;
    }
    return refusal;
  },
};
