// A `Stage` as the specialiser sees it.
import { BYTES_OF, type Storage } from "../../units/kit/fields.ts";
import type { VerifiedProgram } from "../../vm/machine/engine.ts";
import { BLOCK_CELLS } from "../../vm/machine/stage.ts";
import { tablesOf } from "../../vm/machine/tables.ts";
import type { InstrumentLayout, Slot } from "../../vm/program/layout.ts";
import type { Builder } from "../ir/builder.ts";
import type { Local, Value } from "../ir/ir.ts";
import {
  Bundle,
  type Cell,
  fixedSequence,
  placeOf,
  Sequence,
  structInMemory,
  thingInMemory,
} from "../specialise/memory.ts";
import type { MemoryPlan } from "./memory.ts";

export function stageInMemory(builder: Builder, plan: MemoryPlan, loaded: VerifiedProgram): Bundle {
  const { layout } = loaded;
  const machine = structInMemory(builder, layout.machine);
  const allMemory = (storage: Storage): Cell | Sequence => {
    const dimensions = [{ length: layout.stateBytes / BYTES_OF[storage], stride: BYTES_OF[storage] }];
    return thingInMemory(builder, { storage, offset: 0, dimensions });
  };
  return new Bundle({
    tables: plan.placeTables(builder, tablesOf(loaded)),
    machine,
    sequencer: structInMemory(builder, layout.sequencer),
    host: structInMemory(builder, layout.host),
    voices: voicesInMemory(builder, plan, loaded),
    floats: allMemory("f32"),
    doubles: allMemory("f64"),
    ...Object.fromEntries(BLOCK_CELLS.map((name) => [name, fixedSequence([machine.members[name]])])),
  });
}

/** Handles that can be picked while the program runs, since every voice starts with the same fields. */
function voicesInMemory(builder: Builder, plan: MemoryPlan, { program, layout }: VerifiedProgram): Sequence {
  const handles = layout.instruments.flatMap(({ base, voices: { length, stride } }, instrument) =>
    Array.from({ length }, (_, index) => ({ instrument, address: base + index * stride })),
  );
  const columns = plan.placeTables(builder, {
    instrument: handles.map(({ instrument }) => instrument),
    address: handles.map(({ address }) => address),
    mode: handles.map(({ instrument }) => program.instruments[instrument].mode),
  });

  return new Sequence(handles.length, (index: Value) => {
    const read = (column: string): Local => ((columns.members[column] as Sequence).at(index) as Cell).read() as Local;
    const [instrument, address, mode] = ["instrument", "address", "mode"].map(read);

    /** Its place and size depend on the instrument, and all that the routines do with it is zero it. */
    function area(slotOf: (places: InstrumentLayout) => Slot): Sequence {
      const zero = (): void => {
        layout.instruments.map(slotOf).forEach((slot, candidate) => {
          const [{ length, stride }] = slot.dimensions;
          if (!length) return;
          builder.branch(builder.compute("===", instrument, candidate), () =>
            builder.zero(placeOf(slot, address), length * stride),
          );
        });
      };
      return new Sequence(0, fixedSequence([]).at, zero);
    }

    const fields = structInMemory(builder, layout.instruments[0].voice, address).members;
    return new Bundle({
      instrument,
      address,
      voice: new Bundle({ ...fields, mode, states: area(({ voice }) => voice.states) }),
      ports: area(({ ports }) => ports),
      peak: fixedSequence([fields.peak]),
    });
  });
}
