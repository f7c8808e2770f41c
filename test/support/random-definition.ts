// Seeded `.unit`s, each with the same formulas as JavaScript, which is the reference for what they mean.
import { randomSource } from "./random-program.ts";

const { abs, floor, min, max, sqrt, exp, log2, pow, sin, cos, tanh } = Math;
const FUNCTIONS = {
  ...{ abs, floor, min, max, sqrt, exp, log2, pow, sin, cos, tanh, pi: Math.PI, rate: 44100 },
  exp2: (x: number) => 2 ** x,
  clamp: (x: number, low: number, high: number) => min(max(x, low), high),
  mix: (from: number, to: number, share: number) => from + share * (to - from),
  wrap: (index: number, length: number) => ((floor(index) % length) + length) % length,
};

/**
 * Only whole numbers go through steps such as `floor` and `<`, and the smooth formulas shrink what they are given.
 * So the last bits of a polynomial never grow into a difference.
 */
function formulas(seed: number) {
  const { within, pick, fraction } = randomSource(seed);
  const wholes = ["frame", "steps", "count"];
  const signals = ["top", "below", "level", "depth"];
  const length = pick([5, 8, 13, 64]);

  const chain = (depth: number, operators: string[]) =>
    Array.from({ length: within(2, 3) }, () => whole(depth - 1)).reduce((a, b) => `${a} ${pick(operators)} ${b}`);
  const whole = (depth: number): string =>
    depth <= 0
      ? pick([...wholes, `${within(1, 300)}`, `0x${within(1, 255).toString(16)}`])
      : pick([
          () => `(${chain(depth, ["+", "-", "&", "|", "^", "<", ">=", "==", "!=", "&&", "||", ">>", "<<", ">>>"])})`,
          () => `(${whole(depth - 1)} % 4099 * ${whole(depth - 1)} % ${within(2, 999)})`,
          () => `(frame * frame * frame * ${within(1, 99)}e5 >> ${within(8, 24)})`,
          () => `${pick(["-", "~", "!"])}(${whole(depth - 1)})`,
          () => `(${whole(depth - 1)} & 1 ? ${whole(depth - 1)} : ${whole(0)})`,
          () => `floor(${whole(depth - 1)} / ${pick([2, 8, 64])})`,
          () => `(${whole(depth - 1)} % 7) ** ${within(2, 3)}`,
        ])();
  const signal = (depth: number): string => {
    const next = () => signal(depth - 1);
    return depth <= 0
      ? pick([...signals, fraction().toFixed(3), `line[${whole(1)} % 9973 / 2]`, `(${whole(2)} & 255) / 256`])
      : pick([
          () => `(${next()} ${pick(["+", "-"])} ${next()}) / 2`,
          () => `${next()} * ${next()}`,
          () => `${pick(["sin", "cos", "tanh", "abs"])}(${next()})`,
          () => `${pick(["exp", "exp2"])}(${next()} - 2)`,
          () => `${pick(["log2", "sqrt"])}(2 + ${next()}) / 2`,
          () => `pow(3 + ${next()}, ${next()}) / 4`,
          () => `${pick(["min", "max"])}(${next()}, ${next()})`,
          () => `clamp(${next()}, -0.4, 0.6)`,
          () => `mix(${next()}, ${next()}, depth)`,
          () => `(${whole(1)} % 3 ? ${next()} : ${next()})`,
          () => `sin(2 * pi * ${within(50, 900)} * frame / rate)`,
        ])();
  };
  const block = (depth: number): string[] =>
    Array.from({ length: within(1, 2) }, () => pick(statements.slice(0, depth ? undefined : 4))(depth)).flat();
  const statements = [
    () => [`level ${pick(["=", "*="])} 0.6 * ${signal(2)}`],
    () => [`line[${whole(1)} % 9973] = 0.6 * ${signal(2)}`],
    () => [`count = (count + ${whole(2)}) % 1000`],
    () => [`upper = (upper + ${signal(2)}) / 2`],
    (depth: number) => [
      `if ${whole(2)} % 2`,
      ...block(depth - 1),
      `else if ${whole(1)} & 2`,
      ...block(0),
      "else",
      ...block(0),
      "end",
    ],
    (depth: number) => {
      const counter = `i${depth}`;
      wholes.push(counter);
      const lines = [
        `for ${counter} in ${within(-1, 1)}..${pick(["steps", "steps + 1", "3", "19"])}`,
        ...block(depth - 1),
        "end",
      ];
      wholes.pop();
      return lines;
    },
  ];
  return { length, lines: [`upper = ${signal(2)}`, ...block(2), ...block(1), `lower = ${signal(2)}`] };
}

function asJavaScript(line: string, length: number) {
  return line
    .replace(/^for (\w+) in (.*)\.\.(.*)/, "for (let $1 = $2; $1 < $3; $1++) {")
    .replace(/^else if (.*)/, "} else if ($1) {")
    .replace(/^if (.*)/, "if ($1) {")
    .replace(/^else$/, "} else {")
    .replace(/^end$/, "}")
    .replace(/line\[(.*?)\]/g, `line[wrap($1, ${length})]`)
    .concat(";");
}

/** `start(depth, steps)` gives a new run of the reference: a function from a frame and two inputs to two outputs. */
export function randomDefinition(seed: number) {
  const { length, lines } = formulas(seed);
  const name = `random${seed}`;
  const declarations = [".operand depth", ".setting steps from=1 to=6", `.state level count line[${length}]`];
  const text = [`.unit ${name} top below -> upper lower`, ...declarations, ...lines, ".end"].join("\n");
  const source = `let level = 0, count = 0, upper, lower; const line = new Float64Array(${length});
    return (frame, top, below) => { ${lines.map((line) => asJavaScript(line, length)).join("\n")} return [upper, lower]; };`;
  const start = (depth: number, steps: number): ((...given: number[]) => number[]) =>
    new Function(...Object.keys(FUNCTIONS), "depth", "steps", source)(...Object.values(FUNCTIONS), depth, steps);
  return { name, text, start };
}

export const RANDOM_FRAMES = 441;

/** Plays some of them one after another, in mono or stereo, and gives the audio that their references make. */
export function randomDefinitionsPiece(seeds: readonly number[]) {
  const defined = seeds.map(randomDefinition);
  const isStereo = (at: number) => seeds[at] % 2 === 1;
  const uses = defined.map(({ name }, at) => {
    const form = isStereo(at) ? ".s" : "";
    const use = `${name}${form} depth=${(at % 4) / 4} steps=${1 + (seeds[at] % 6)}`;
    return `.instrument ${name}\n ramp${form} step=0.03\n ramp${form} step=0.01\n ${use}\n weigh${form}\n out${form}\n.end`;
  });
  const text = `.bpm 6000 \n .rowsperbeat 1 \n .rows 1
    .unit ramp -> output \n .setting step exact \n output = sin(frame * step + side) \n .end
    .unit weigh upper lower -> output \n output = upper / 4 - lower / 8 \n .end
    ${defined.map((each) => each.text).join("\n")} \n ${uses.join("\n")}`;
  const expected = new Float64Array(2 * RANDOM_FRAMES);
  defined.forEach(({ start }, at) => {
    for (const side of isStereo(at) ? [0, 1] : [0]) {
      const run = start((at % 4) / 4, 1 + (seeds[at] % 6));
      for (let frame = 0; frame < RANDOM_FRAMES; frame++) {
        const [upper, lower] = run(frame, sin(frame * 0.01 + side), sin(frame * 0.03 + side));
        expected[2 * frame + side] += upper / 4 - lower / 8;
      }
    }
  });
  return { text, expected };
}
