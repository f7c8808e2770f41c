// The words that other stack machines and synthesizers have for Instar's units.

const HINTS: Record<string, readonly string[]> = {
  "`push` copies the top signal": ["dup", "dupe", "duplicate", "copy"],
  "`push.s` copies the top two signals": ["dup2"],
  "`xch` exchanges the top two signals": ["swap", "exch", "exchange", "xchg", "fxch"],
  "`xch.s` exchanges the top two pairs": ["swap2"],
  "`pop` drops the top signal": ["drop", "discard", "fstp"],
  "`pop.s` drops the top two signals": ["drop2", "pop2"],
  "write `xch` and then `pop`": ["nip"],
  "no unit reaches so deep: `send` the signal to a `receive` where it is wanted": [
    "over",
    "rot",
    "tuck",
    "pick",
    "roll",
  ],
  "`loadval` pushes a number": ["lit", "literal", "const", "load", "ldc", "fld", "pushval"],
  "`addp` adds the top two signals": ["plus", "sum", "fadd", "faddp"],
  "`mulp` multiplies the top two signals": ["mult", "multiply", "times", "fmul", "fmulp", "vca"],
  "write `loadval value=-100%` and then `mulp`": ["neg", "negate", "fchs", "invert"],
  "`send` writes to a port": ["store", "fst"],
  "`out.s` plays a pair": ["output", "dac"],
  "the oscillators are `analog` and `oscillator`": ["osc", "vco", "sine", "saw", "square"],
  "the envelopes are `adsr` and `envelope`": ["env", "eg"],
  "the filters are `svf`, `ladder` and `filter`": ["vcf", "lpf", "hpf", "lowpass", "highpass", "bandpass"],
};

export function hintForOtherWord(word: string): string | undefined {
  return Object.keys(HINTS).find((hint) => HINTS[hint].includes(word.toLowerCase()));
}
