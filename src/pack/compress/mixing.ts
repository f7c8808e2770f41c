// Context mixing with a decoder of a few hundred bytes. On a player of a few kilobytes it beats deflate, and also
// Roadroller, whose stronger decoder has to be inflated first.

/**
 * What a bit is predicted from, beside the earlier bits of its character. The digits of a positive number say how far
 * back each character stands. A negative one takes that many, with names and numbers blanked: the shape of the code.
 */
type Context = number;

interface Model {
  readonly contexts: readonly Context[];
  /** Added to both counts. */
  readonly prior: number;
  /** One over the rate at which weights learn. */
  readonly inertia: number;
}

const FIRST_MODEL: Model = { contexts: [0, 1, 2, 12, 123, 145, 1234, -2, -4, -9], prior: 0.3, inertia: 700 };
const MORE_CONTEXTS = [3, 4, 13, 14, 23, 24, 34, 124, 134, 135, 234, 245, 1235, 12345, 123456, -1, -3, -5, -6, -7];
const PRIORS = [0.2, 0.4];
const INERTIAS = [300, 500, 900];
const FIRST_WEIGHT = 0.1;
const CHARACTER_BITS = 7;
/** Probabilities are rounded to about one part in this, which hides the last bits in which engines' logarithms differ. */
const LEAST_RANGE = 1e4;

/** A key for each place in the text. Two places share a key here exactly if they do in the decoder. */
function keysOf(text: string, context: Context): (at: number) => string | number {
  if (context < 0) {
    const shape = text.replace(/\w/g, "0");
    return (at) => shape.slice(Math.max(at + context, 0), at);
  }
  // For the decoder, 0 back is the first character, which is missing only at the start.
  if (!context) return (at) => Math.sign(at);
  const distances = [...String(context)].map(Number);
  return (at) => distances.reduce((key, back) => key * 256 + (at < back ? 255 : text.charCodeAt(at - back)), 0);
}

function inAscii(script: string): string {
  return script.replace(/[\u0080-\uffff]/g, (wide) => `\\u${wide.charCodeAt(0).toString(16).padStart(4, "0")}`);
}

class Predictor {
  readonly bits: Uint8Array;
  private readonly counts = new Map<Context, Float64Array>();

  constructor(private readonly text: string) {
    this.bits = new Uint8Array(CHARACTER_BITS * text.length);
    for (let character = 0, at = 0; character < text.length; character++) {
      for (let shift = CHARACTER_BITS; shift--; ) this.bits[at++] = (text.charCodeAt(character) >> shift) & 1;
    }
  }

  /** For each bit, the chance that it is 1. */
  chances({ contexts, prior, inertia }: Model): Float64Array {
    const { bits } = this;
    const counts = contexts.map((context) => this.countsFor(context));
    const weights = new Float64Array(2 * contexts.length).fill(FIRST_WEIGHT);
    const [inputs, chosen] = [new Float64Array(contexts.length), new Uint8Array(contexts.length)];
    const chances = new Float64Array(bits.length);
    for (let at = 0; at < bits.length; at++) {
      let against = 0;
      for (let input = 0; input < inputs.length; input++) {
        const zeros = counts[input][2 * at];
        const ones = counts[input][2 * at + 1];
        // A context that has never been wrong has a weight of its own.
        chosen[input] = 2 * input + (zeros * ones ? 1 : 0);
        inputs[input] = zeros === ones ? 0 : Math.log2((ones + prior) / (zeros + prior));
        against -= inputs[input] * weights[chosen[input]];
      }
      chances[at] = 1 / (1 + 2 ** against);
      for (let input = 0; input < inputs.length; input++) {
        weights[chosen[input]] += (inputs[input] * (bits[at] - chances[at])) / inertia;
      }
    }
    return chances;
  }

  /** In bytes, with the model's own place in the decoder. */
  cost(model: Model): number {
    const bits = this.chances(model).reduce((sum, one, at) => sum - Math.log2(this.bits[at] ? one : 1 - one), 0);
    return bits / 8 + String(model.contexts).length;
  }

  /** For each bit, the zeros and ones that its context has seen before it. Seeing one lowers the count of the other. */
  private countsFor(context: Context): Float64Array {
    const known = this.counts.get(context);
    if (known) return known;
    const { bits, text } = this;
    const [counts, seen] = [new Float64Array(2 * bits.length), new Float64Array(2 * bits.length + 2)];
    // Each context has a tree of the characters that followed it. A node is a pair of places, one for each bit.
    const [roots, children] = [new Map<string | number, number>(), new Int32Array(seen.length)];
    const keyAt = keysOf(text, context);
    for (let character = 0, at = 0; character < text.length; character++) {
      const key = keyAt(character);
      let node = roots.get(key) ?? 0;
      if (!node) roots.set(key, 2 * at + 2);
      node ||= 2 * at + 2;
      for (let left = CHARACTER_BITS; left--; at++) {
        const branch = node + bits[at];
        counts[2 * at] = seen[node];
        counts[2 * at + 1] = seen[node + 1];
        seen[branch]++;
        if (seen[branch ^ 1] > 1) seen[branch ^ 1] **= 0.5;
        if (left) children[branch] ||= 2 * at + 4;
        node = children[branch];
      }
    }
    this.counts.set(context, counts);
    return counts;
  }
}

function tunedModel(predictor: Predictor): Model {
  let best = { model: FIRST_MODEL, cost: predictor.cost(FIRST_MODEL) };
  const consider = (change: Partial<Model>): void => {
    const model = { ...best.model, ...change };
    const cost = predictor.cost(model);
    if (cost < best.cost) best = { model, cost };
  };
  for (const context of [...MORE_CONTEXTS, ...FIRST_MODEL.contexts]) {
    const { contexts } = best.model;
    consider({
      contexts: contexts.includes(context) ? contexts.filter((own) => own !== context) : [...contexts, context],
    });
  }
  for (const prior of PRIORS) consider({ prior });
  for (const inertia of INERTIAS) consider({ inertia });
  return best.model;
}

function rangeCoded(bits: Uint8Array, chances: Float64Array, base: number): number[] {
  const digits: number[] = [];
  let range = 1;
  bits.forEach((bit, at) => {
    for (; range < LEAST_RANGE; range *= base) digits.push(0);
    const split = Math.floor(chances[at] * (range - 2) + 1);
    range = bit ? split : range - split;
    for (let carry = bit ? 0 : split, place = digits.length - 1; carry; place--) {
      const sum = digits[place] + carry;
      digits[place] = sum % base;
      carry = Math.floor(sum / base);
    }
  });
  return digits;
}

/** About what `mixScript` makes of a script, without the decoder, in bytes and their fractions. */
export function mixedBytes(script: string): number {
  return new Predictor(inAscii(script)).cost(FIRST_MODEL);
}

export interface Mixed {
  readonly digits: readonly number[];
  /** Code that runs the script. `setUp` is an expression that runs first, and `digit` one for the `i`th digit. */
  decoder(setUp: string, digit: string): string;
}

/** The script may have characters beyond ASCII only in its strings. */
export function mixScript(script: string, base: number): Mixed {
  const text = inAscii(script);
  const predictor = new Predictor(text);
  const model = tunedModel(predictor);
  const [prior, weight] = [model.prior, FIRST_WEIGHT].map((value) => String(value).slice(1));
  const top = 2 ** CHARACTER_BITS;
  // o: the text so far; c: the bits of its next character; T: counts and weights; y, n: zeros and ones seen;
  // p: the chance of a 1; x, r: the range coder; b: the bit.
  const counts = String.raw`[y,n]=t=T[[k,c,k<0?o.slice(k).replace(/\w/g,0):[...k+""].map(k=>o.at(-k))]]||=[0,0]`;
  const vote = `w=[k]+!(y*n),k=Math.log2((n+${prior})/(y+${prior})),p-=k*(T[w]||=${weight})`;
  const learn = `_=>T[t[+b]++,t[1-b]**=.5,w]+=k*(b-p)/${model.inertia}`;
  const predict = `p=0,u=[${model.contexts}].map((k,t,w)=>(${counts},${vote},${learn})),p=1/(1+2**p)`;
  const decide = "m=p*(r-2)+1|0,b=x<m,r=b?m:(x-=m,r-m),u.map(k=>k()),c+=c+b";
  return {
    digits: rangeCoded(predictor.bits, predictor.chances(model), base),
    decoder: (setUp, digit) =>
      `for(${setUp},T={},x=i=o="",r=1;!o[${text.length - 1}];o+=String.fromCharCode(c-${top}))` +
      `for(c=1;c<${top};${decide})for(${predict};r<${LEAST_RANGE.toExponential().replace("+", "")};r*=${base})x=x*${base}+${digit};eval(o)`,
  };
}
