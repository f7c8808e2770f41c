// Prints one routine as the body of a WebAssembly function.
import { BYTES_OF } from "../../units/kit/fields.ts";
import { ByteWriter } from "../../vm/bytes.ts";
import {
  type Block,
  follows,
  isLocal,
  type Local,
  type Place,
  type Routine,
  resultOf,
  type Statement,
  type Type,
  typeOfStorage,
  type Value,
} from "../ir.ts";
import { PAIR_ACCESS, PAIR_OPERATIONS, SPLAT } from "./lanes.ts";
import { allocateLocals } from "./locals.ts";
import { ACCESS, floatConstant, intConstant, MEMORY_FILL, NO_RESULT, OP, OPERATIONS, VALUE_TYPE } from "./opcodes.ts";

/** `memory.fill` is a call out of the module, which costs more than this many bytes of stores. */
const MOST_BYTES_STORED = 512;

export function printBody(routine: Routine): Uint8Array {
  const out = new ByteWriter();
  const { types, slotOf } = allocateLocals(routine);

  function onLocal(opcode: number, local: Local): void {
    out.byte(opcode);
    out.unsigned(slotOf.get(local) as number);
  }

  function push(value: Value, type: Type): void {
    if (isLocal(value)) onLocal(OP.localGet, value);
    else out.raw(type === "int" ? intConstant(value) : floatConstant(value));
  }

  function access(opcode: number | number[], { storage, offset }: Place): void {
    if (typeof opcode === "number") out.byte(opcode);
    else out.raw(opcode);
    out.byte(Math.log2(BYTES_OF[storage]));
    out.unsigned(offset);
  }

  /** The address is on the stack already. */
  function printZero(place: Place, bytes: number): void {
    if (place.storage !== "f64" || bytes > MOST_BYTES_STORED) {
      out.raw([...intConstant(place.offset), ...(OPERATIONS["+"].int as number[])]);
      out.raw([...intConstant(0), ...intConstant(bytes), ...MEMORY_FILL]);
      return;
    }
    for (let done = 0; done < bytes; done += BYTES_OF.f64) {
      if (done) push(place.address ?? 0, "int");
      push(0, "float");
      access(ACCESS.f64.store, { ...place, offset: place.offset + done });
    }
  }

  function printStatement(statement: Statement): void {
    if (statement.kind === "load" && statement.second) printPairLoad(statement.place, statement.second);
    else if (statement.kind === "store" && statement.lane !== undefined) printLaneStore(statement);
    else printOther(statement);
    const result = resultOf(statement);
    if (result) onLocal(OP.localSet, result);
  }

  function printPairLoad(first: Place, second: Place): void {
    const { load, replace } = PAIR_ACCESS[first.storage as keyof typeof PAIR_ACCESS];
    push(first.address ?? 0, "int");
    access(follows(first, second) ? load.both : load.first, first);
    if (!follows(first, second)) {
      push(second.address ?? 0, "int");
      access(ACCESS[second.storage].load, second);
      out.raw([...replace, 1]);
    }
    out.raw(load.after);
  }

  function printLaneStore({ place, from, lane = 0 }: Statement & { kind: "store" }): void {
    const { store, extract } = PAIR_ACCESS[place.storage as keyof typeof PAIR_ACCESS];
    push(place.address ?? 0, "int");
    push(from, "pair");
    out.raw(store.before);
    if (lane !== "both") out.raw([...extract, lane]);
    access(lane === "both" ? store.both : ACCESS[place.storage].store, place);
    if (lane === "both") out.raw(store.bothEnding);
  }

  function printOther(statement: Statement): void {
    switch (statement.kind) {
      case "compute":
        for (const operand of statement.operands) push(operand, statement.type);
        out.raw(OPERATIONS[statement.operator][statement.type] as number[]);
        break;
      case "lanes":
        statement.operands.forEach((operand, index) => {
          push(operand, "pair");
          if (statement.operator === "join" && !index) out.raw(SPLAT);
        });
        out.raw(PAIR_OPERATIONS[statement.operator]);
        break;
      case "copy":
        push(statement.from, statement.to.type);
        break;
      case "load":
        push(statement.place.address ?? 0, "int");
        access(ACCESS[statement.place.storage].load, statement.place);
        out.raw(ACCESS[statement.place.storage].after);
        break;
      case "store":
        push(statement.place.address ?? 0, "int");
        push(statement.from, typeOfStorage(statement.place.storage));
        out.raw(ACCESS[statement.place.storage].before);
        access(ACCESS[statement.place.storage].store, statement.place);
        break;
      case "zero":
        push(statement.place.address ?? 0, "int");
        printZero(statement.place, statement.bytes);
        break;
      case "if":
        push(statement.test, "int");
        out.raw([OP.if, NO_RESULT]);
        printBlock(statement.yes);
        if (statement.no.length) out.byte(OP.else);
        printBlock(statement.no);
        out.byte(OP.end);
        break;
      case "loop":
        out.raw([OP.loop, NO_RESULT]);
        printBlock(statement.body);
        push(statement.again, "int");
        out.raw([OP.branchIf, 0, OP.end]);
        break;
      case "call":
        for (const operand of statement.operands ?? []) onLocal(OP.localGet, operand);
        out.byte(OP.call);
        out.unsigned(statement.routine);
        break;
      case "return":
        onLocal(OP.localGet, statement.from);
        break;
    }
  }

  function printBlock(block: Block): void {
    for (const statement of block) printStatement(statement);
  }

  out.list(types, (type) => out.raw([1, VALUE_TYPE[type]]));
  printBlock(routine.body);
  out.byte(OP.end);
  return out.finish();
}
