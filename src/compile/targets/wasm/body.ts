// Prints one routine as the body of a WebAssembly function.
import { BYTES_OF } from "../../../units/kit/fields.ts";
import { ByteWriter } from "../../../vm/ibc/bytes.ts";
import {
  type Block,
  follows,
  isLocal,
  type Local,
  type Place,
  type Routine,
  resultOf,
  type Statement,
  type StoreStatement,
  type Type,
  typeOfStorage,
  type Value,
} from "../../ir/ir.ts";
import type { LocalTable } from "../../ir/local-table.ts";
import { allocateLocals } from "../locals.ts";
import { PAIR_ACCESS, PAIR_OPERATIONS, SPLAT } from "./lanes.ts";
import { ACCESS, floatConstant, intConstant, MEMORY_FILL, NO_RESULT, OP, OPERATIONS, VALUE_TYPE } from "./opcodes.ts";

export function printBody(routine: Routine): Uint8Array {
  const out = new ByteWriter();
  const { types, slotOf } = allocateLocals(routine);
  out.list(types, (type) => out.raw([1, VALUE_TYPE[type]]));
  new StatementPrinter(out, slotOf).printBlock(routine.body);
  out.byte(OP.end);
  return out.finish();
}

class StatementPrinter {
  constructor(
    private readonly out: ByteWriter,
    private readonly slotOf: LocalTable<number>,
  ) {}

  private onLocal(opcode: number, local: Local): void {
    this.out.byte(opcode);
    this.out.unsigned(this.slotOf.get(local) as number);
  }

  private push(value: Value, type: Type): void {
    if (isLocal(value)) this.onLocal(OP.localGet, value);
    else this.out.raw(type === "int" ? intConstant(value) : floatConstant(value));
  }

  private access(opcode: number | number[], { storage, offset }: Place): void {
    if (typeof opcode === "number") this.out.byte(opcode);
    else this.out.raw(opcode);
    this.out.byte(Math.log2(BYTES_OF[storage]));
    this.out.unsigned(offset);
  }

  private printStatement(statement: Statement): void {
    if (statement.kind === "load" && statement.second) this.printPairLoad(statement.place, statement.second);
    else if (statement.kind === "store" && statement.second) this.printPairStore(statement, statement.second);
    else if (statement.kind === "store" && statement.lane !== undefined) this.printLaneStore(statement, statement.lane);
    else this.printOther(statement);
    const result = resultOf(statement);
    if (result) this.onLocal(OP.localSet, result);
  }

  private printPairLoad(first: Place, second: Place): void {
    const { load, replace } = PAIR_ACCESS[first.storage as keyof typeof PAIR_ACCESS];
    this.push(first.address ?? 0, "int");
    this.access(follows(first, second) ? load.both : load.first, first);
    if (!follows(first, second)) {
      this.push(second.address ?? 0, "int");
      this.access(ACCESS[second.storage].load, second);
      this.out.raw([...replace, 1]);
    }
    this.out.raw(load.after);
  }

  private printPairStore({ place, from }: StoreStatement, second: Place): void {
    if (!follows(place, second)) {
      this.printLaneStore({ place, from }, 0);
      this.printLaneStore({ place: second, from }, 1);
      return;
    }
    const { store } = PAIR_ACCESS[place.storage as keyof typeof PAIR_ACCESS];
    this.push(place.address ?? 0, "int");
    this.push(from, "pair");
    this.out.raw(store.before);
    this.access(store.both, place);
    this.out.raw(store.bothEnding);
  }

  private printLaneStore({ place, from }: Pick<StoreStatement, "place" | "from">, lane: number): void {
    const { store, extract } = PAIR_ACCESS[place.storage as keyof typeof PAIR_ACCESS];
    this.push(place.address ?? 0, "int");
    this.push(from, "pair");
    this.out.raw([...store.before, ...extract, lane]);
    this.access(ACCESS[place.storage].store, place);
  }

  private printOther(statement: Statement): void {
    switch (statement.kind) {
      case "compute":
        for (const operand of statement.operands) this.push(operand, statement.type);
        this.out.raw(OPERATIONS[statement.operator][statement.type] as number[]);
        break;
      case "lanes":
        for (let index = 0; index < statement.operands.length; index++) {
          this.push(statement.operands[index], "pair");
          if (statement.operator === "join" && !index) this.out.raw(SPLAT);
        }
        this.out.raw(PAIR_OPERATIONS[statement.operator]);
        break;
      case "copy":
        this.push(statement.from, statement.to.type);
        break;
      case "load":
        this.push(statement.place.address ?? 0, "int");
        this.access(ACCESS[statement.place.storage].load, statement.place);
        this.out.raw(ACCESS[statement.place.storage].after);
        break;
      case "store":
        this.push(statement.place.address ?? 0, "int");
        this.push(statement.from, typeOfStorage(statement.place.storage));
        this.out.raw(ACCESS[statement.place.storage].before);
        this.access(ACCESS[statement.place.storage].store, statement.place);
        break;
      case "zero":
        this.push(statement.place.address ?? 0, "int");
        this.out.raw([...intConstant(statement.place.offset), ...(OPERATIONS["+"].int as number[])]);
        this.out.raw([...intConstant(0), ...intConstant(statement.bytes), ...MEMORY_FILL]);
        break;
      case "if":
        this.push(statement.test, "int");
        this.out.raw([OP.if, NO_RESULT]);
        this.printBlock(statement.yes);
        if (statement.no.length) this.out.byte(OP.else);
        this.printBlock(statement.no);
        this.out.byte(OP.end);
        break;
      case "loop":
        this.out.raw([OP.loop, NO_RESULT]);
        this.printBlock(statement.body);
        this.push(statement.again, "int");
        this.out.raw([OP.branchIf, 0, OP.end]);
        break;
      case "call":
        for (const operand of statement.operands) this.onLocal(OP.localGet, operand);
        this.out.byte(OP.call);
        this.out.unsigned(statement.routine);
        break;
      case "return":
        this.onLocal(OP.localGet, statement.from);
        break;
    }
  }

  printBlock(block: Block): void {
    for (const statement of block) this.printStatement(statement);
  }
}
