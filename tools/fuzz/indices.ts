// Catches a tick that reaches outside an array. JavaScript would ignore that, and WebAssembly would use the neighbour.
import type { Unit } from "../../src/units/kit/define.ts";

type Members = Record<string | symbol, unknown>;

const proxies = new WeakMap<object, object>();

function checkIndex(owner: object, key: string | symbol): void {
  if (!(key in owner)) throw new RangeError(`a tick uses the index ${String(key)}, which its array lacks`);
}

const CHECKS: ProxyHandler<Members> = {
  get(owner, key) {
    checkIndex(owner, key);
    const member = owner[key];
    return typeof member === "function" ? member.bind(owner) : checked(member);
  },
  set(owner, key, value) {
    checkIndex(owner, key);
    owner[key] = value;
    return true;
  },
};

function checked<Value>(value: Value): Value {
  if (typeof value !== "object" || !value) return value;
  if (!proxies.has(value)) proxies.set(value, new Proxy(value as Members, CHECKS));
  return proxies.get(value) as Value;
}

/** While `action` runs, the interpreter checks every index of these units. That is slow. */
export function checkingIndices(units: readonly Unit[], action: () => void): void {
  const ticks = units.map(({ tick }) => tick);
  for (const [index, unit] of units.entries()) unit.tick = (frame) => ticks[index](checked(frame));
  try {
    action();
  } finally {
    for (const [index, unit] of units.entries()) unit.tick = ticks[index];
  }
}
