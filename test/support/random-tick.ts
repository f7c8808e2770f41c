// Writes the record of a seeded random unit as source text, in the subset that docs/contributing.md describes.
//
// A packed player rounds differently from the engines, so a tick must not magnify small errors:
// - Every signal is within -1 to 1, and no operation has a slope above 1.
// - What is stored is first scaled down, so an error in feedback dies away.
// - Only values that every engine has exactly decide a jump: integers, and the inputs that `benchOf` gives.
import { randomSource } from "./random-program.ts";

const SHAPES = {
  source: { inputs: [] },
  sharedSource: { inputs: [] },
  pairSource: { inputs: [], givesPair: true },
  effect: { inputs: ["input"] },
  tap: { inputs: ["input"] },
  combine: { inputs: ["top", "below"] },
  combineKeeping: { inputs: ["top", "below"] },
  rearrange: { inputs: ["top", "below"], givesPair: true },
  sharedTap: { inputs: ["left", "right"] },
  widening: { inputs: ["left", "right"], givesPair: true },
  linkedEffect: { inputs: ["left", "right"], givesPair: true },
};

// Each of the next three tables gives a declaration, and the signals and integers that a tick can make from it.
const OPERANDS = [
  (name) => [`{ default: 64, doc: "" }`, { signals: [`(${name} - 0.5)`] }],
  (name) => [`portion(0.5, "")`, { signals: [name] }],
  (name) => [`wide(linear(undefined, -1, 1, 0, ""))`, { signals: [name] }],
  (name) => [`cubic("seconds", 0, 2, 1, "")`, { signals: [`(${name} - 1)`] }],
  (name) => [`audioHertz(440, "")`, { signals: [`(${name} / 20480)`, `onePoleStep(${name})`] }],
  (name) => [`count(1, 6, 3, "")`, { signals: [`(${name} / 6)`], integers: [`(${name} | 0)`] }],
];

const SETTINGS = [
  (name) => [`flag("")`, { integers: [name] }],
  (name) => [`whole({ min: -5, max: 400, default: 0, doc: "" })`, { signals: [`(${name} / 400)`], integers: [name] }],
  (name) => [`controlName("")`, { signals: [`machine.controls[${name}]`] }],
  (name) => [
    `list({ item: { min: -8, max: 8, divisor: 8 }, minLength: 1, maxLength: 5, default: [1], doc: "" })`,
    { signals: [`${name}[0]`, `${name}[${name}.length - 1]`], arrays: [name] },
  ],
];

/** `write` is the statement that changes the field. */
const FIELDS = [
  (at, tick) => [tick.perhapsKept("float"), { signals: [at], write: () => `${at} = 0.9 * ${tick.signal()};` }],
  (at, tick) => [
    tick.perhapsKept("double"),
    { signals: [at], write: () => `${at} += 0.25 * (0.9 * ${tick.signal()} - ${at});` },
  ],
  // This sum soon needs more digits than a float has.
  (at, tick) => [
    tick.perhapsKept("double"),
    { signals: [`(modulo(${at}, 256) / 256)`], write: () => `${at} += 1000001;` },
  ],
  (at, tick) => [
    tick.perhapsKept("int"),
    { integers: [at], write: () => `${at} = Math.imul(${at}, 1664525) + (${tick.integer()} | 1);` },
  ],
  (at, tick) => [
    tick.perhapsKept("int"),
    { integers: [at], write: () => tick.pick([`${at}++;`, `${at} -= 3;`, `${at} ^= ${tick.integer()};`]) },
  ],
  (at, tick) => [
    tick.perhapsKept("array(float, 4)"),
    {
      signals: [`${at}[2]`, () => `${at}[${tick.integer(1)} & 3]`],
      arrays: [at],
      write: () =>
        `if ((machine.frame & 63) === 9) ${at}.fill(0); ${at}[${tick.integer(1)} & 3] = 0.9 * ${tick.signal()};`,
    },
  ],
  (at, tick) => [
    tick.perhapsKept("array(array(int, 2), 3)"),
    {
      integers: [`${at}[1][0]`, `${at}[2][machine.frame & 1]`],
      write: () => `for (let row = 0; row < 3; row++) ${at}[row][machine.frame & 1] += row + ${tick.integer(1)};`,
    },
  ],
  (at, tick) => [
    "delayLine(60)",
    {
      signals: [
        () => `tapLine(${at}, machine.frame, 1 + (${tick.integer(1)} & 31))`,
        `readLine(${at}, machine.frame, 17.25)`,
      ],
      isLine: true,
      write: () => `writeLine(${at}, machine.frame, 0.9 * ${tick.signal()});`,
    },
  ],
];

const SURROUNDINGS = {
  signals: ["voice.velocity", "(voice.note / 128)", "(voice.key / 128)", "(machine.bpm / 10000)"],
  integers: ["voice.gate", "voice.index", "voice.count", "machine.frame", "machine.seed", "side", "sides", "site"],
};

class TickWriter {
  /** What the tick can read at this point. An entry is an expression, or a function that writes one. */
  scope = { signals: [], integers: [], arrays: [] };
  localCount = 0;

  /** `inputs` are exact, so they may decide a jump. */
  constructor(random, inputs) {
    this.random = random;
    this.pick = random.pick;
    this.inputs = inputs;
    this.bring({ signals: inputs });
  }

  bring(values) {
    for (const kind in this.scope) this.scope[kind] = [...this.scope[kind], ...(values[kind] ?? [])];
  }

  perhapsKept(field) {
    return this.pick([field, field, `kept(${field})`]);
  }

  leaf(kind) {
    const own = this.scope[kind];
    const entry = this.pick(own.length && this.random.fraction() < 0.75 ? own : SURROUNDINGS[kind]);
    return typeof entry === "function" ? entry() : entry;
  }

  constant() {
    return `(${this.random.within(-99, 99) / 100})`;
  }

  integer(depth = 2) {
    if (!depth) return this.random.fraction() < 0.15 ? String(this.random.within(0, 99999)) : this.leaf("integers");
    const next = () => this.integer(this.random.within(0, depth - 1));
    return this.pick([
      () => `(${next()} ${this.pick(["^", "&", "|"])} ${next()})`,
      () => `(${next()} ${this.pick(["<<", ">>", ">>>"])} ${this.random.within(1, 12)})`,
      () => `((${next()} ${this.pick(["+", "-"])} ${next()}) | 0)`,
      () => `((${next()} & 1023) * (${next()} & 15))`,
      () => `Math.imul(${next()}, ${next()})`,
      () => `scramble(${next()})`,
      () => `(${this.condition(depth - 1)} ? ${next()} : ${next()})`,
      () => (this.inputs.length ? `((${this.pick(this.inputs)} * 64) | 0)` : next()),
    ])();
  }

  condition(depth = 1) {
    const comparison = () => this.pick(["<", "<=", ">", ">="]);
    const simple = [
      () => `(${this.integer(depth)} & 3) ${this.pick(["===", "!=="])} ${this.random.within(0, 3)}`,
      () => `(${this.integer(depth)} & 15) ${comparison()} ${this.random.within(4, 11)}`,
      () => `voice.gate === ${this.random.within(0, 1)}`,
      // No input comes within a thousandth of an odd number of 512ths.
      ...this.inputs.map((input) => () => `${input} ${comparison()} ${(2 * this.random.within(-60, 60) + 1) / 512}`),
    ];
    const compound = [
      () => `(${this.condition(0)} ${this.pick(["&&", "||"])} ${this.condition(0)})`,
      () => `!(${this.condition(0)})`,
    ];
    return this.pick(depth ? [...simple, ...compound] : simple)();
  }

  signal(depth = 2) {
    if (!depth) return this.random.fraction() < 0.1 ? this.constant() : this.leaf("signals");
    const next = () => this.signal(this.random.within(0, depth - 1));
    const reusing = (write) => () => write(next(), next());
    return this.pick([
      () => `((${next()} ${this.pick(["+", "-", "*"])} ${next()}) / 2)`,
      () => `Math.${this.pick(["min", "max"])}(${next()}, ${next()})`,
      () => `${this.pick(["Math.abs", "Math.fround", "softClip"])}(${next()})`,
      () => `(-${next()})`,
      () => `(${next()} / (3 + ${next()}))`,
      () => `(Math.sqrt(2 + ${next()}) - 1)`,
      () => `mix(${next()}, ${next()}, ${this.random.within(1, 9) / 10})`,
      () => `clamp(${next()}, -0.4, 0.6)`,
      () => `sinTurns(0.15 * ${next()})`,
      () => `(exp2(${next()}) / 2 - 0.5)`,
      () => `(log2(3 + ${next()}) - 1.5)`,
      () => `(${this.condition()} ? ${next()} : ${next()})`,
      reusing((a, b) => `(${a} > ${b} ? ${b} : ${a})`),
      () => `(((${this.integer()} & 255) - 128) / 128)`,
      () => `(${this.integer()} / 2147483648)`,
      () => `(Math.${this.pick(["floor", "trunc"])}(((${this.integer(1)} & 63) - 32) / 8) / 4)`,
      () => `draw(${this.integer(1)}, ${this.integer(1)})`,
    ])();
  }

  /** Writes a block, after which the names that it brought are out of scope again. */
  block(values, write) {
    const outer = { ...this.scope };
    this.bring(values);
    const statements = write();
    this.scope = outer;
    return `{ ${statements} }`;
  }

  /** Loops of up to 16 known trips are unrolled, so some are longer and some have a count that varies. */
  loop(total, depth) {
    const counter = `i${this.localCount++}`;
    const array = this.scope.arrays.length && this.random.within(0, 1) && this.pick(this.scope.arrays);
    const end = `end${this.localCount++}`;
    const bound = array ? `${array}.length` : this.pick(["3", "18", `${this.integer(1)} & 3`]);
    const body = this.block({ integers: [counter], signals: array ? [`${array}[${counter}]`] : [] }, () => {
      const inner = depth && !this.random.within(0, 3) ? this.loop(total, depth - 1) : "";
      return `${inner} ${total} = mix(${total}, ${this.signal()}, 0.25);`;
    });
    const start = this.random.within(0, 1);
    return `const ${end} = ${bound}; for (let ${counter} = ${start}; ${counter} < ${end}; ${counter}++) ${body}`;
  }

  /** Statements that declare one more local. */
  local() {
    const name = `v${this.localCount++}`;
    if (!this.random.within(0, 4)) {
      const statement = `const ${name} = ${this.integer()};`;
      this.bring({ integers: [name] });
      return statement;
    }
    const assign = () => `${name} = ${this.signal()};`;
    const statements = this.pick([
      () => `const ${assign()}`,
      () => `let ${assign()} if (${this.condition()}) ${assign()}`,
      () => `let ${name} = 0; if (${this.condition()}) ${assign()} else ${assign()}`,
      () => `let ${assign()} ${this.loop(name, 1)}`,
    ])();
    this.bring({ signals: [name] });
    return statements;
  }

  /** The mean of some of everything in scope, so that a wrong value anywhere is heard. */
  result() {
    const read = (entry) => (typeof entry === "function" ? entry() : entry);
    const integers = this.scope.integers.map((integer) => `(${integer} & 255) / 256`);
    const terms = [this.signal(), ...this.scope.signals.map(read), ...integers];
    const weighted = terms.map((term) => `${this.pick(["+", "-"])} ${term}`);
    return `(0 ${weighted.join(" ")}) / ${terms.length}`;
  }
}

/** The source of one `defineUnit(...)`. With `takesAnyInput`, it limits its inputs, and they decide no jump. */
export function randomRecord(seed, { takesAnyInput = false } = {}) {
  const random = randomSource(seed);
  const [shape, { inputs, givesPair }] = random.pick(Object.entries(SHAPES));
  const tick = new TickWriter(random, takesAnyInput ? [] : inputs);
  if (takesAnyInput) tick.bring({ signals: inputs.map((input) => `clamp(${input}, -1, 1)`) });
  const declare = (table, prefix, least, most, owner = "") =>
    Array.from({ length: random.within(least, most) }, (_, index) => {
      const name = `${prefix}${index}`;
      const [declaration, values] = random.pick(table)(owner + name, tick);
      tick.bring(values);
      return { name, declaration, ...values };
    });
  const operands = declare(OPERANDS, "operand", 0, 3);
  const settings = declare(SETTINGS, "setting", 0, 2);
  const fields = declare(FIELDS, "field", 0, 3, "state.");

  const result = () => `return ${givesPair ? `pair(${tick.result()}, ${tick.result()})` : tick.result()};`;
  const statements = [tick.local()];
  for (const { write, isLine } of fields) {
    // A line is written in every frame, as its readers assume.
    statements.push(isLine || random.within(0, 2) ? write() : `if (${tick.condition()}) { ${write()} }`);
    if (random.within(0, 1)) statements.push(tick.local());
  }
  // The compilers refuse a pair that is chosen by a test on the signal.
  if (!random.within(0, 3) && !givesPair) statements.push(`if (${tick.condition()}) ${result()}`);
  statements.push(result());

  const members = (list) => `{ ${list.map(({ name, declaration }) => `${name}: ${declaration}`).join(", ")} }`;
  const given = [...inputs, ...[...operands, ...settings].map(({ name }) => name)];
  return `defineUnit({
  name: "random${seed}",
  shape: ${shape},
  operands: ${members(operands)},
  settings: ${members(settings)},
  state: ${members(fields)},
  tick({ ${[...given, "state", "voice", "machine", "side", "sides", "site"].join(", ")} }) {
    ${statements.join("\n    ")}
  },
})`;
}
