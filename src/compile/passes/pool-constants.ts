// V8 builds a float constant in an integer register and moves it across at each use. A load is cheaper.
import type { Builder } from "../builder.ts";
import { type Block, isLocal, type Statement, type Value } from "../ir.ts";
import type { ConstantPool } from "../things.ts";

export function poolConstants(block: Block, builder: Builder, pool: ConstantPool): Block {
  const pooled: Statement[] = [];

  function loaded(value: Value): Value {
    if (isLocal(value) || value === 0) return value;
    const to = builder.local("float");
    pooled.push({ kind: "load", to, place: pool.placesOf(value)[0] });
    return to;
  }

  const inner = (statements: Block): Block => poolConstants(statements, builder, pool);
  for (const statement of block) {
    if (statement.kind === "compute" && statement.type === "float" && !statement.operands.every(isLocal)) {
      pooled.push({ ...statement, operands: statement.operands.map(loaded) });
    } else if (statement.kind === "if") {
      pooled.push({ ...statement, yes: inner(statement.yes), no: inner(statement.no) });
    } else {
      pooled.push(statement.kind === "loop" ? { ...statement, body: inner(statement.body) } : statement);
    }
  }
  return pooled;
}
