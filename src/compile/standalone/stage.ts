// A `Stage` as the specialiser sees it.

import type { Aggregate, Binding, Cell } from "../../kernel/bindings.ts";
import { aggregateOf, List } from "../../kernel/bindings.ts";
import { BYTES_OF, type Storage } from "../../units/kit/fields.ts";
import { BLOCK_CELLS } from "../../vm/machine/stage.ts";
import { tablesOf } from "../../vm/machine/tables.ts";
import { VOICE_CELLS } from "../../vm/machine/voices.ts";
import type { InstrumentLayout, Slot } from "../../vm/program/layout.ts";
import type { VerifiedProgram } from "../../vm/program/verify.ts";
import type { Builder } from "../ir/builder.ts";
import type { Local, Value } from "../ir/ir.ts";
import type { Members } from "../specialise/memory.ts";
import { bindSlot, bindStruct, cellAt, fixedList, placeOf } from "../specialise/memory.ts";
import type { MemoryPlan } from "./memory.ts";

function asArraysOfOne(struct: Aggregate<Value>, names: readonly string[]): Members {
  return Object.fromEntries(names.map((name) => [name, fixedList([struct.member(name) as Cell<Value>])]));
}

export function stageInMemory(builder: Builder, plan: MemoryPlan, loaded: VerifiedProgram): Members {
  const { layout } = loaded;
  const machine = bindStruct(builder, layout.machine);
  const allMemory = (storage: Storage): Binding<Value> => {
    const dimensions = [{ length: layout.stateBytes / BYTES_OF[storage], stride: BYTES_OF[storage] }];
    return bindSlot(builder, { storage, offset: 0, dimensions });
  };
  return {
    tables: plan.placeTables(builder, tablesOf(loaded)),
    machine,
    sequencer: bindStruct(builder, layout.sequencer),
    host: bindStruct(builder, layout.host),
    voices: voicesInMemory(builder, plan, loaded),
    floats: allMemory("f32"),
    doubles: allMemory("f64"),
    ...asArraysOfOne(machine, BLOCK_CELLS),
  };
}

/** Handles that can be picked while the program runs, since every voice starts with the same fields. */
function voicesInMemory(builder: Builder, plan: MemoryPlan, { program, layout }: VerifiedProgram): List<Value> {
  const handles = layout.instruments.flatMap(({ base, voices: { length, stride } }, instrument) =>
    Array.from({ length }, (_, index) => ({ instrument, address: base + index * stride })),
  );
  const columns = plan.placeTables(builder, {
    instrument: handles.map(({ instrument }) => instrument),
    address: handles.map(({ address }) => address),
    mode: handles.map(({ instrument }) => program.instruments[instrument].mode),
  });

  return new List<Value>(
    () => handles.length,
    (index: Value) => {
      const read = (column: string): Local => cellAt(columns.member(column) as List<Value>, index).read() as Local;
      const [instrument, address, mode] = ["instrument", "address", "mode"].map(read);

      /** A part of the voice whose place and size depend on its instrument. The routines only ever zero it. */
      function area(slotOf: (places: InstrumentLayout) => Slot): List<Value> {
        const zero = (): void => {
          layout.instruments.map(slotOf).forEach((slot, candidate) => {
            const [{ length, stride }] = slot.dimensions;
            if (!length) return;
            builder.branch(builder.compute("===", instrument, candidate), () =>
              builder.zero(placeOf(slot, address), length * stride),
            );
          });
        };
        return new List<Value>(() => 0, fixedList([]).at, zero);
      }

      const voice = bindStruct(builder, layout.instruments[0].voice, address, {
        mode,
        states: area(({ voice }) => voice.states),
      });
      return aggregateOf<Value>({
        instrument,
        address,
        voice,
        ports: area(({ ports }) => ports),
        ...asArraysOfOne(voice, VOICE_CELLS),
      });
    },
  );
}
