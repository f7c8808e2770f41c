// Writes small songs in the form in which 4klang exports them, in its present dialect or that of version 3.0.
const CHECKS = "ENV_CHECK VCO_CHECK VCF_CHECK DST_CHECK FSTG_CHECK";
const USUAL = `${CHECKS} GLOBAL_DLL VCO_MOD_TM VCF_HIGH FLD_MOD_VM`;
const IDS = "ENV VCO VCF DST DLL FOP FST PAN OUT ACC FLD GLITCH FSTG".split(" ");
const OPERATIONS = "POP ADDP MULP PUSH XCH ADD MUL ADDP2 LOADNOTE MULP2".split(" ");

/** For each macro, its arguments: each is a byte, a byte that needs a feature, or an address. */
const ARGUMENTS = {
  ENV: "b b b b b",
  VCO: "b b VCO_PHASE_OFFSET VCO_GATE b VCO_SHAPE b b",
  VCF: "b b b",
  DST: "b DST_SH DST_STEREO",
  DLL: "b b b DLL_DAMP DLL_CHORUS DLL_CHORUS b b",
  FOP: "b",
  FST: "b local",
  PAN: "PAN",
  OUT: "b GLOBAL_DLL",
  ACC: "b",
  FLD: "b",
  GLITCH: "b b b b b",
  FSTG: "b global",
};

function macroOf(name, isOld) {
  const operations = { b: "db", local: isOld ? "db" : "dw", global: isOld ? "dd" : "dw" };
  const parts = ARGUMENTS[name].split(" ");
  const body = parts.map((part, at) =>
    operations[part] ? `\t${operations[part]}\t%${at + 1}` : `%ifdef GO4K_USE_${part}\n\tdb\t%${at + 1}\n%endif`,
  );
  return [`GO4K_${name}_ID equ ${IDS.indexOf(name) + 1}`, `%macro\tGO4K_${name} ${parts.length}`, ...body, "%endmacro"];
}

export const HELD = "ENV 0,0,128,0,128";
const MIXER = ["ACC 0", "OUT 128,0"];
export const BOTH_SIDES = ["FOP FOP_PUSH", "OUT 128,0"];

/** An instrument is its units, such as `ENV 0,0,128,0,128`, and its four rows. Each row lasts a tenth of a second. */
export function songText(instruments, options = {}) {
  const { global = MIXER, features = "", without = "", voices = 1, times = [], isOld = false, defines = "" } = options;
  const lists = [...instruments.map(({ units }) => units), global];
  const used = `${USUAL} ${features}`.split(" ").filter((name) => name && !without.split(" ").includes(name));
  return [
    "; A song of four rows.",
    `%define MAX_INSTRUMENTS\t${instruments.length}`,
    `%define MAX_VOICES ${voices}`,
    "%define HLD 1\t; holds a note",
    "%define BPM 150.000000",
    "%define MAX_PATTERNS 2",
    "%define PATTERN_SIZE (1 << 1)",
    "%define MAX_TICKS (MAX_PATTERNS*PATTERN_SIZE)",
    "%define SAMPLES_PER_TICK 4410",
    "%define DEF_LFO_NORMALIZE 0.0000566893",
    isOld ? "%define MAX_WORKSPACE_SLOTS 8\n%define SLOTS 8" : "%define MAX_UNIT_SLOTS 9\n%define SLOTS 9",
    "%define FST_ADD 0x4000\n%define FST_POP 8000h",
    "%define PORT(unit, port) ((unit)*SLOTS+(port))",
    `%define FAR(list, unit, port) (list*go4k_instrument.size*MAX_VOICES+go4k_instrument.workspace+4*PORT(unit, port))/${isOld ? 1 : 4}`,
    ...OPERATIONS.map((name, index) => `%define FOP_${name} ${index + 1}`),
    ...used.map((name) => `%define GO4K_USE_${name}`),
    defines,
    ...IDS.flatMap((name) => macroOf(name, isOld)),
    "struc\tgo4k_instrument\n\t.head resd 2\n\t.workspace resd 32*SLOTS\n\t.outputs resd 4\n\t.size\nendstruc",
    "section .data align=1",
    "go4k_patterns",
    ...instruments.map(({ rows = "81, HLD, HLD, HLD" }) => `\tdb\t${rows}, `),
    "go4k_patterns_end",
    "go4k_pattern_lists",
    ...instruments.map((_, index) => `List${index}\tdb\t${2 * index}, ${2 * index + 1}, `),
    "go4k_pattern_lists_end",
    "go4k_synth_instructions",
    ...lists.flatMap((units) => [...units.map((unit) => `\tdb GO4K_${unit.split(" ")[0]}_ID`), "\tdb 0"]),
    "go4k_synth_instructions_end",
    "go4k_synth_parameter_values",
    ...lists.flat().map((unit) => `\tGO4K_${unit}`),
    "go4k_synth_parameter_values_end",
    "global _go4k_delay_times",
    "_go4k_delay_times",
    ...times.map((frames) => `\tdw ${frames}`),
  ].join("\n");
}
