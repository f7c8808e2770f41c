// An implementation of the machine made from docs/bytecode.md and docs/unit-definitions.md, and nothing of src.
// It shows that those pages are enough. It does not verify.
import { readFileSync } from "node:fs";
import { hostFor } from "./cues-from-the-manual.ts";
import { ownUnitReader } from "./own-units-from-the-manual.ts";

const sections = readFileSync("docs/unit-definitions.md", "utf8").split("\n## ").slice(1);
const codeOf = (section) => /```js\n(.*)```/s.exec(section)[1];
const numbersIn = (text) => (text.match(/-?[\d.]+(e-?\d+)?/g) ?? []).map(Number);
const sharedCode = codeOf(sections.pop());
const { scramble, draw, streamOf, startNote, exp2, log2, clamp } = new Function(
  `${sharedCode} return { scramble, draw, streamOf, startNote, exp2, log2, clamp };`,
)();
const readOwnUnit = ownUnitReader(sections.pop(), { scramble, draw, streamOf, clamp }, readerOf);

function formOf([opcode, needs, leaves, calls]) {
  return {
    opcode: Number.parseInt(opcode, 10),
    flag: /with (\w+)/.exec(opcode)?.[1],
    growth: leaves - needs,
    calls: calls.split(", then ").map((call) => ({
      side: Number(call.startsWith("right")),
      reads: [...call.matchAll(/(\w+) = (\d)/g)],
      writes: numbersIn(call.split("→")[1] ?? ""),
    })),
  };
}

const definitions = sections.map((section) => {
  const rows = section.match(/^\| (\d|`).*/gm).map((row) => row.replaceAll("`", "").slice(2, -2).split(" | "));
  return {
    forms: rows.filter(({ length }) => length === 4).map(formOf),
    parts: rows.filter(({ length }) => length === 5),
    unit: new Function(`${sharedCode} { ${codeOf(section)} return unit; }`)(),
  };
});

function readerOf(bytes) {
  let at = 0;
  const byte = () => bytes[at++];
  const number = () => {
    const low = byte();
    return low < 128 ? low : low - 128 + 128 * number();
  };
  const signed = () => {
    const zigzag = number();
    return zigzag % 2 ? -(zigzag + 1) / 2 : zigzag / 2;
  };
  const times = (length, read) => Array.from({ length }, () => read());
  const double = () => Buffer.from(times(8, byte)).readDoubleLE();
  return { byte, number, signed, double, times, list: (read) => times(number(), read) };
}

/** Only the units, the swing and the tempo change what is played without a host. */
function readExtensions(from, { cues }) {
  const { byte, number, double, times, list } = from;
  const readers = [
    () => ({ ownUnits: list(() => readOwnUnit(from)) }),
    () => ({ swing: double() }),
    () => ({ tempo: list(() => times(2, double)) }),
    () => ({ meters: list(() => times(2, number)) }),
    () => ({ sections: list(() => [list(byte), number()]) }),
    () => ({ cueTimings: times(2 * cues.length, number) }),
  ];
  return Object.assign({}, ...list(() => readers[number()]()));
}

function readProgram(from, version) {
  const { byte, number, signed, times, list } = from;
  const readTrack = (first = number(), count = number(), order = list(number)) => ({
    first,
    count,
    order: order.map((pattern) => [pattern, signed()]),
  });
  const program = {
    bpm: number() / 100,
    rowsPerBeat: number(),
    seed: number(),
    instruments: list(() => ({ count: byte(), mode: byte() })),
    opcodes: list(byte),
    operands: list(byte),
    tables: list(() => list(signed)),
    rows: number(),
    patterns: list(() => ({ cells: list(byte), velocities: list(byte) })),
    tracks: list(readTrack),
    controls: list(() => ({ name: list(byte), initial: number(), smoothing: number(), wandering: number() })),
    cues: list(() => [list(byte), list(() => times(number() ? 4 : 5, number))]),
    bank: number() ? readProgram(from, version) : undefined,
  };
  return { ...program, ...(version > 1 && readExtensions(from, program)) };
}

function parameterOf(kind, fixed) {
  const [a, b] = numbersIn(kind);
  const curve = {
    linear: (s) => a + (b - a) * s,
    cubic: (s) => a + (b - a) * s ** 3,
    exponential: (s) => a * exp2(s * log2(b / a)),
    whole: (s) => Math.min(a + Math.floor(128 * s + 0.5), b),
  }[kind.split(" ")[0]];
  return (sent) => (curve ? curve(clamp(fixed + sent, 0, 1)) : fixed + sent);
}

function decode({ opcodes, operands, tables, ownUnits }) {
  const { byte, double, times } = readerOf(operands);
  const readInstruction = (opcode, isExtended) => {
    const { forms, parts, unit } =
      opcode >= 254 ? ownUnits[byte()] : definitions.find(({ forms }) => forms.some((form) => form.opcode === opcode));
    const [parameters, settings] = [[], { sides: 1 + (opcode & 1) }];
    for (const [heading, port, width, range, kind] of parts) {
      const [name, isAdded, fallback] = heading.split(", ");
      const isLeftOut = isAdded && !isExtended;
      if (!port && (isLeftOut || kind.startsWith("exact"))) {
        settings[name] = isLeftOut ? numbersIn(fallback)[0] : double();
        continue;
      }
      const bytes = isLeftOut ? numbersIn(fallback) : times(Number(width), byte);
      const stored = (bytes[0] ?? 0) + 256 * (bytes[1] ?? 0);
      const over = [...range.matchAll(/over (\d+)/g)].map(([, divisor]) => Number(divisor));
      if (port) parameters[port] = [name, parameterOf(kind, stored / (over[0] ?? 1)), isAdded];
      else if (kind === "list") settings[name] = tables[stored].map((item, at) => item / (over[at % over.length] ?? 1));
      else settings[name] = kind === "target" ? bytes : stored + (numbersIn(kind)[0] ?? 0);
    }
    const form = forms.findLast((each) => each.opcode === opcode && (!each.flag || settings[each.flag]));
    return { unit, form, parameters, settings };
  };
  const code = [[]];
  for (const [at, opcode] of opcodes.entries()) {
    if (opcode > 1) code.at(-1).push(readInstruction(opcode, opcodes[at - 1] === 1));
    else if (!opcode) code.push([]);
  }
  return code.slice(0, -1);
}

const ARRAYS = { f32: Float32Array, f64: Float64Array, i32: Int32Array };
const [f32, f64, i32] = Object.keys(ARRAYS).map((storage) => ({ storage, lengths: [] }));

/** An object that rounds what is stored in it. Its `rows` are its innermost arrays. */
function allocate(fields) {
  const [struct, rows] = [{}, []];
  for (const [name, { storage, lengths, kept }] of Object.entries(fields)) {
    const make = ([length = 1, ...inner]) => {
      if (inner.length) return Array.from({ length }, () => make(inner));
      rows.push({ cells: new ARRAYS[storage](length), kept, isFloat: storage !== "i32" });
      return rows.at(-1).cells;
    };
    const cells = make(lengths);
    const accessors = { get: () => cells[0], set: (value) => cells.fill(value) };
    Object.defineProperty(struct, name, lengths.length ? { value: cells } : accessors);
  }
  return Object.assign(struct, { rows });
}

function endOfPorts({ parameters }, port) {
  const firstAdded = parameters.findIndex(([, , isAdded]) => isAdded);
  return port < firstAdded ? firstAdded : parameters.length;
}

function createVoices(program, machine) {
  const code = decode(program);
  const isSentTo = (instrument, position, port) =>
    code.some((instructions, sender) =>
      instructions.some(({ settings: { target: [to, , unit, first] = [], sides } }) => {
        return (to ? to - 1 : sender) === instrument && unit === position && port >= first && port < first + sides;
      }),
    );
  const createVoice = (instrument, index) => {
    const voice = allocate({
      key: f32,
      pitch: f32,
      bend: f32,
      note: f32,
      velocity: f32,
      root: f32,
      gate: i32,
      strikes: i32,
      peak: f64,
    });
    const steps = code[instrument].map(({ unit, form, parameters, settings }, position) => {
      const isModulated = (port) =>
        isSentTo(
          instrument,
          position,
          parameters.findIndex(([name]) => name === port),
        );
      const fields = typeof unit.state === "function" ? unit.state(settings, isModulated) : (unit.state ?? {});
      const frames = form.calls.map(({ side }) => {
        const site = instrument * 512 + position * 2 + side;
        return { ...settings, side, site, state: allocate(fields), voice, machine };
      });
      return { unit, form, parameters, frames, ports: new Float32Array(parameters.length) };
    });
    const calls = steps.flatMap(({ frames }) => frames);
    const fill = () => {
      for (const { cells, kept } of calls.flatMap(({ state }) => state.rows)) if (!kept) cells.fill(0);
    };
    return Object.assign(voice, program.instruments[instrument], {
      index,
      root: 72,
      fader: 1,
      leftGain: 1,
      rightGain: 1,
      states: { fill },
      steps,
      calls,
    });
  };
  const byInstrument = program.instruments.map(({ count }, instrument) =>
    Array.from({ length: count }, (_, index) => createVoice(instrument, index)),
  );
  const voices = byInstrument.flat();
  for (const call of voices.flatMap(({ calls }) => calls).filter(({ target }) => target)) {
    const [instrument, only, unit, port] = call.target;
    const reached = instrument
      ? byInstrument[instrument - 1].filter(({ index }) => !only || index === only - 1)
      : [call.voice];
    call.target = reached.map(({ steps }) => steps[unit].ports.subarray(port, endOfPorts(steps[unit], port)));
  }
  return voices;
}

function runVoice({ steps }) {
  const stack = [];
  for (const { unit, form, parameters, frames, ports } of steps) {
    const values = Object.fromEntries(parameters.map(([name, spread], port) => [name, spread(ports[port])]));
    const before = stack.toReversed();
    ports.fill(0);
    stack.length += form.growth;
    form.calls.forEach(({ reads, writes }, call) => {
      for (const [, name, depth] of reads) values[name] = before[depth];
      const result = unit.tick(Object.assign(frames[call], values));
      writes.forEach((depth, index) => {
        stack[stack.length - 1 - depth] = typeof result === "number" ? result : Object.values(result)[index];
      });
    });
  }
}

function clearPorts({ steps }) {
  for (const { ports } of steps) ports.fill(0);
}

function recover(voices, machine) {
  for (const voice of voices.filter(({ peak }) => peak >= 1e30)) {
    voice.states.fill(0);
    clearPorts(voice);
    Object.assign(voice, { peak: 0, gate: 0 });
    if (machine.frame - machine.searched < 44100) continue;
    machine.searched = machine.frame;
    for (const { state } of voices.flatMap(({ calls }) => calls)) {
      const floats = state.rows.filter(({ isFloat }) => isFloat).map(({ cells }) => cells);
      if (floats.some((cells) => cells.some((x) => !(Math.abs(x) < 1e9)))) for (const cells of floats) cells.fill(0);
    }
  }
}

function moveControl(way, control, { controls, seed }) {
  if (!way.steps && way.wandering) {
    way.goal = draw(streamOf(seed, -1 - control), ++way.goals);
    way.steps = Math.ceil(way.wandering / 64);
  }
  if (!way.steps) return;
  way.steps -= 1;
  controls[control] = way.goal + (way.steps / (way.steps + 1)) * (controls[control] - way.goal);
}

function playCell(track, [cell, note, velocity] = [1]) {
  const current = () => track.voices[track.turn % track.voices.length];
  if (cell === 0) current().gate = 0;
  if (cell < 2) return;
  if (current().mode === 0) {
    current().gate = 0;
    track.turn += 1;
  }
  if (current().mode === 0) clearPorts(current());
  startNote(current(), note, velocity / 128);
}

function keyboardOf({ instruments }, voices) {
  const firstOf = (instrument) => instruments.slice(0, instrument).reduce((sum, { count }) => sum + count, 0);
  const voicesOf = (instrument) => voices.slice(firstOf(instrument), firstOf(instrument + 1));
  let uses = 0;
  return {
    noteOn(instrument, note, velocity) {
      const own = voicesOf(instrument);
      const voice = own[0].mode ? own[0] : own.sort((a, b) => a.gate - b.gate || (a.used ?? 0) - (b.used ?? 0))[0];
      voice.used = ++uses;
      if (voice.mode === 0) clearPorts(voice);
      startNote(voice, note, velocity / 128);
    },
    noteOff(instrument, note) {
      for (const voice of voicesOf(instrument))
        if (voice.gate && voice.key === note) Object.assign(voice, { gate: 0, used: ++uses });
    },
  };
}

function bankOf(program) {
  const { audio } = play(program, []);
  const bank = Float32Array.from({ length: audio.length / 2 }, (_, at) => (audio[2 * at] + audio[2 * at + 1]) / 2);
  return [...bank, bank[0], bank[1]];
}

/** Each piece of the curve that lies before `place`, as its rows and the tempos at its two ends. */
function temposUpTo({ bpm, tempo = [[0, bpm]] }, place) {
  return tempo.flatMap(([row, from], at) => {
    const [end, to] = tempo[at + 1] ?? [Number.POSITIVE_INFINITY, from];
    const rows = Math.min(place, end) - row;
    return rows >= 0 && end > row ? [{ rows, from, to: from + ((to - from) * rows) / (end - row) }] : [];
  });
}

function ticksOf(program, row) {
  const { bpm, rowsPerBeat, swing, tempo } = program;
  if (!swing && !tempo) return Math.floor((44100 * 60) / (bpm * rowsPerBeat) + 1e-7);
  const [start, end] = [row, row + 1].map((at) => {
    const pieces = temposUpTo(program, at % 2 ? at - 1 + 2 * (swing ?? 0.5) : at);
    const times = pieces.map(
      ({ rows, from, to }) => rows * (from === to ? 1 / from : Math.log(to / from) / (to - from)),
    );
    return Math.round((44100 * 60 * times.reduce((sum, time) => sum + time)) / rowsPerBeat);
  });
  return Math.max(end - start, 1);
}

function play(program, samples, asks = []) {
  const { rowsPerBeat, seed, patterns } = program;
  const machine = Object.assign(allocate({ frame: i32, ticksLeft: f64, seed: i32, noise: i32, syncCount: i32 }), {
    buses: new Float32Array(8),
    seed,
    noise: 2 * scramble(seed) + 1,
    rowsPerBeat,
    controls: program.controls.map(({ initial }) => initial / 10000),
    syncs: [],
    bank: program.bank && bankOf(program.bank),
    samples,
  });
  const voices = createVoices(program, machine);
  const ways = program.controls.map(({ wandering }) => ({ wandering, steps: 0, goals: 0 }));
  const tracks = program.tracks.map(({ first, count, order }) => ({
    voices: voices.slice(first, first + count),
    turn: 0,
    cells: order.flatMap(([pattern, transposition]) =>
      patterns[pattern].cells.map((cell, at) => [cell, cell + transposition, patterns[pattern].velocities[at] ?? 128]),
    ),
  }));
  const audio = [];
  let row = 0;
  const beforeFrame = hostFor(program, asks, {
    ...keyboardOf(program, voices),
    frame: () => machine.frame,
    comingRow: () => (machine.ticksLeft > 0 ? undefined : row),
    setControl(control, goal, frames) {
      Object.assign(ways[control], { goal, steps: Math.ceil(frames / 64), wandering: 0 });
      if (!frames) machine.controls[control] = goal;
    },
    jumpTo(start) {
      [row, machine.ticksLeft] = [start, 0];
      for (const track of tracks) playCell(track, [0]);
      for (const track of tracks.filter(({ cells }) => (cells[row]?.[0] ?? 1) === 1)) {
        playCell(
          track,
          track.cells.slice(0, row).findLast(([cell]) => cell !== 1),
        );
      }
    },
  });
  for (beforeFrame(); row < program.rows || machine.ticksLeft > 0; beforeFrame()) {
    if (machine.frame % 64 === 0) {
      recover(voices, machine);
      for (const [control, way] of ways.entries()) moveControl(way, control, machine);
    }
    if (!(machine.ticksLeft > 0)) {
      const [ticks, bpm] = [ticksOf(program, row), temposUpTo(program, row).at(-1).to];
      Object.assign(machine, { ticksLeft: ticks, rowTicks: ticks, rowEnd: row + 1, bpm });
      for (const track of tracks) playCell(track, track.cells[row]);
      row += 1;
    }
    voices.forEach(runVoice);
    audio.push(machine.buses[0], machine.buses[1]);
    machine.buses.fill(0, 0, 2);
    machine.frame += 1;
    machine.ticksLeft -= 1;
  }
  return { audio: Float32Array.from(audio), syncs: Float32Array.from(machine.syncs) };
}

export function playFile(bytes, samples, asks) {
  const from = readerOf(bytes.subarray("\x89IBC".length));
  const version = from.byte();
  from.number();
  return play(readProgram(from, version), samples, asks);
}
