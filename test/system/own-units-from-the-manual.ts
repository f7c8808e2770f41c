// The part of from-the-manual.ts that reads and runs a program's own units. It makes of each what the manual gives for a
// built-in one: forms, the rows of its arguments, state and a tick.

const isTrue = (value) => Math.abs(value) > 0;

function namedOperations({ scramble, draw, streamOf, clamp }) {
  function bank(position, { machine }) {
    const frames = machine.bank.length - 2;
    const inside = Math.abs(position) < 2 ** 48 ? position - frames * Math.floor(position / frames) : 0;
    const [first, second] = machine.bank.slice(Math.floor(inside), Math.floor(inside) + 2);
    return first + (inside % 1) * (second - first);
  }
  return {
    "?:": (test, yes, no) => (test ? yes : no),
    clamp,
    mix: (from, to, share) => from + share * (to - from),
    exp2: (x) => 2 ** x,
    random: ({ machine, site, voice, state }) =>
      draw(scramble(streamOf(machine.seed, site) + voice.index), ++state.draws),
    pi: () => Math.PI,
    rate: () => 44100,
    frame: ({ machine }) => machine.frame,
    hertz: ({ voice }) => 440 * 2 ** ((voice.note - 81) / 12),
    beat: ({ machine }) => (machine.rowEnd - machine.ticksLeft / machine.rowTicks) / machine.rowsPerBeat,
    side: ({ side }) => side,
    bank,
    bank_length: ({ machine }) => machine.bank.length - 2,
  };
}

/** By opcode. Each is given its operands and then the frame. */
function operationsIn(section, shared) {
  const named = namedOperations(shared);
  const meaningOf = (written, pops) => {
    if (named[written]) return named[written];
    if (Math[written]) return (...given) => Math[written](...given.slice(0, pops));
    if (!pops) return ({ voice }) => voice[written];
    return new Function("a", "b", `return Number(${pops === 1 ? `${written}a` : `a ${written} b`})`);
  };
  const rows = [...section.matchAll(/^\| (\d+) \| `(.*?)` \| (\d) \|/gm)];
  return new Map(
    rows.map(([, opcode, written, pops]) => [
      Number(opcode),
      { pops: Number(pops), apply: meaningOf(written.replaceAll("\\", ""), Number(pops)) },
    ]),
  );
}

/** Steps with their blocks inside them, up to an `else` or an end. */
function nested(opcodes, operands) {
  const steps = [];
  for (let opcode = opcodes.shift(); opcode; opcode = opcodes.shift()) {
    if (opcode === 2) return Object.assign(steps, { otherwise: nested(opcodes, operands) });
    const operand = opcode >= 3 && opcode <= 8 ? operands.number() : undefined;
    steps.push({ opcode, operand, block: (opcode === 1 || opcode === 3) && nested(opcodes, operands) });
  }
  return steps;
}

function itemOf(cells, index) {
  return Number.isFinite(index) ? ((Math.floor(index) % cells.length) + cells.length) % cells.length : 0;
}

/** Each variable is a list of cells. */
function run(steps, scope) {
  const { variables, constants, operations, frame } = scope;
  const stack = [];
  const pop = (count) => stack.splice(stack.length - count);
  for (const { opcode, operand, block } of steps) {
    const cells = variables[operand];
    if (opcode === 1) run(isTrue(stack.pop()) ? block : (block.otherwise ?? []), scope);
    else if (opcode === 3) {
      const [from, below] = pop(2);
      for (cells[0] = Math.floor(from); cells[0] < below; cells[0]++) run(block, scope);
    } else if (opcode === 4) stack.push(constants[operand]);
    else if (opcode === 5) stack.push(cells[0]);
    else if (opcode === 6) cells[0] = stack.pop();
    else if (opcode === 7) stack.push(cells[itemOf(cells, stack.pop())]);
    else if (opcode === 8) {
      const [index, value] = pop(2);
      cells[itemOf(cells, index)] = value;
    } else {
      const { pops, apply } = operations.get(opcode);
      stack.push(apply(...pop(pops), frame));
    }
  }
}

function formOf(sides, inputs, outputs) {
  const call = (side) => ({
    side,
    reads: inputs.map((name, item) => [undefined, `input ${name}`, item * sides + side]),
    writes: outputs.map((_, item) => item * sides + side),
  });
  return {
    opcode: 253 + sides,
    growth: (outputs.length - inputs.length) * sides,
    calls: [1, 0].slice(-sides).map(call),
  };
}

function operandRow({ name, min, max, curve }, port) {
  const kind = `${["linear", "cubic", "exponential", "whole"][curve]} from ${min} to ${max}`;
  return [name, String(port), ...(curve === 3 ? [1, "over 128"] : [2, "over 32768"]), kind];
}

function settingRow({ name, min, max, isExact }) {
  return [name, "", max - min + 1 > 256 ? 2 : 1, "", isExact ? "exact number" : `number from ${min}`];
}

export function ownUnitReader(operationsSection, shared, readerOf) {
  const operations = operationsIn(operationsSection, shared);
  return ({ byte, number, double, list }) => {
    const text = () => Buffer.from(list(byte)).toString();
    const range = () => ({ name: text(), min: double(), max: double(), initial: double() });
    const [, inputs, outputs] = [text(), list(text), list(text)];
    const operands = list(() => ({ ...range(), curve: byte(), measure: byte() }));
    const settings = list(() => ({ ...range(), isExact: byte(), choices: list(text) }));
    const fields = list(() => ({ name: `state ${text()}`, lengths: [number() || 1], kept: byte(), storage: "f64" }));
    const [locals, steps, constants] = [list(text), nested(list(byte), readerOf(list(byte))), list(double)];

    function tick(frame) {
      const results = outputs.map(() => []);
      const variables = [
        ...inputs.map((name) => [frame[`input ${name}`]]),
        ...results,
        ...[...operands, ...settings].map(({ name }) => [frame[name]]),
        ...fields.map(({ name }) => frame.state[name]),
        ...locals.map(() => []),
      ];
      run(steps, { variables, constants, operations, frame });
      return results.flat();
    }

    const draws = { storage: "i32", lengths: [], kept: true };
    return {
      forms: [1, 2].map((sides) => formOf(sides, inputs, outputs)),
      parts: [...operands.map(operandRow), ...settings.map(settingRow)],
      unit: { state: { draws, ...Object.fromEntries(fields.map((field) => [field.name, field])) }, tick },
    };
  };
}
