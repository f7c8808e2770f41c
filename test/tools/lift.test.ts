import { expect, test } from "vitest";
import { lift } from "../../tools/lift/lift.ts";
import { workspace } from "../support/command.ts";

function liftTick(body, prelude = "") {
  const source = `${prelude}\ndefineUnit({ name: "probe", tick({ input, state }) {\n${body}\n} });\nexport {};`;
  return lift([workspace({ "probe.ts": source }).path("probe.ts")]);
}

test("constants are worked out, and helpers are lifted with the tick", () => {
  const { bodies, functions } = liftTick(
    "return half(input) * K;",
    "const K = 2 ** 3 - Math.PI; function half(x) { return x / 2; }",
  );
  expect(Object.keys(functions)).toEqual(["half"]);
  expect(bodies.probe.tick.body.at(-1).value.operands[1]).toEqual({ kind: "constant", value: 8 - Math.PI });
});

test.each([
  ["while (input) input -= 1;", "outside the subset"],
  ["return Math.sin(input);", "outside the subset"],
  ["return input % 2;", "outside the subset"],
  ["const pair = [input, input];", "outside the subset"],
  ["for (let i = 0; i < 4; i += 2) input += i;", "a loop must be"],
  ["for (let i = 0; i < input; i++) input -= 1;", "a loop must be"],
  ["for (let i = 0; i < 4; i++) return i;", "a loop cannot return"],
  ["return input >>> 0;", "constant shift"],
  ["return Date.now();", "only functions"],
])("`%s` fails with its file and line", (body, cause) => {
  expect(() => liftTick(body)).toThrow(new RegExp(`probe.ts:3: .*${cause}`));
});

test("recursion and a module's variables are refused", () => {
  expect(() => liftTick("return again(input);", "function again(x) { return again(x); }")).toThrow(
    /probe.ts:1: a helper cannot call itself/,
  );
  expect(() => liftTick("return count;", "let count = 0;")).toThrow(/probe.ts:3: a constant/);
});
