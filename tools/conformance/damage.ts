// Bytecode that must be refused: a valid program, after the `; damage:` lines of its source.
import type { Case } from "../../src/node/conformance/cases.ts";
import { InputError } from "../../src/vm/errors.ts";
import { seal, unseal } from "../../src/vm/ibc/container.ts";
import { readBytecode, writeBytecode } from "../../src/vm/ibc/file.ts";
import type { Program } from "../../src/vm/program/program.ts";

const MAGIC_BYTES = 4;

/** `PATH = JSON` sets a member, and `PATH += JSON` appends to a list. `null` removes an item, and -1 is the last. */
function apply(root: object, damage: string): void {
  const [, path, operator, json] = /^(\S+) (\+?=) (.+)$/.exec(damage) ?? [];
  const keys = path?.split(".") ?? [];
  const name = keys.pop() ?? "";
  const owner = keys.reduce((parent, key) => parent?.[key as keyof object], root);
  const key = Array.isArray(owner) && name.startsWith("-") ? owner.length + Number(name) : name;
  if (!owner || !(key in owner)) throw new InputError(`the damage \`${damage}\` reaches nothing`);
  const value = JSON.parse(json);
  if (operator === "+=") Reflect.get(owner, key).push(...value);
  else if (value === null && Array.isArray(owner)) owner.splice(Number(key), 1);
  else Reflect.set(owner, key, value);
}

/** A copy of `value`, with bytes as lists, after the damage whose paths start with `stage`. */
function damaged<Value>(stage: string, value: Value, damages: readonly string[]): Value {
  const json = JSON.stringify(value, (_, member) => (member instanceof Uint8Array ? [...member] : member));
  const root = { [stage]: JSON.parse(json) };
  for (const damage of damages) if (damage.startsWith(stage)) apply(root, damage);
  return root[stage];
}

function refusalOf(bytes: Uint8Array): string | undefined {
  try {
    readBytecode(bytes);
    return undefined;
  } catch (error) {
    if (error instanceof InputError) return error.message;
    throw error;
  }
}

/** The length and the checksum are made after all damage but that to `file`, so each case has one fault alone. */
export function damagedBytecode({ stated }: Case, program: Program): Uint8Array {
  const damages = stated("damage");
  const written = writeBytecode(damaged("program", program, damages));
  const magic = String.fromCharCode(...written.subarray(0, MAGIC_BYTES));
  const format = { name: "bytecode", magic, version: written[MAGIC_BYTES] };
  const { body: reader } = unseal(format, written);
  const body = Uint8Array.from(damaged("body", reader.raw(reader.remaining), damages));
  const bytes = Uint8Array.from(damaged("file", seal(damaged("header", format, damages), body), damages));

  const [[wanted], found] = [stated("refusal"), refusalOf(bytes)];
  if (wanted && found?.includes(wanted)) return bytes;
  throw new InputError(`its \`; refusal:\` must be part of the verifier's answer, which is: ${found ?? "it is valid"}`);
}
