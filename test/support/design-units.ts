// Three small units, each in a piece, with the audio that its formula gives in plain JavaScript.
const FRAMES = 22050;
const sine = (frame) => Math.sin(frame / 20);

function piece(definition, use, next) {
  const text = `.bpm 120 \n .rowsperbeat 1 \n .rows 1 \n ${definition}
    .unit sine -> output \n output = sin(frame / 20) \n .end
    .instrument test \n ${use} \n out \n .end`;
  return { text, expected: Float64Array.from({ length: 2 * FRAMES }, (_, at) => (at % 2 ? 0 : next(at / 2))) };
}

const WARM = `.unit warm input -> output
        .operand    cutoff from=20Hz to=20kHz default=1kHz exponential
        .operand    drive from=1 to=16 default=2
        .state      level
        step = 1 - exp(-2 * pi * cutoff / rate)
        level = level + step * (tanh(drive * input) - level)
        output = level
.end`;

export const BYTEBEAT = `.unit bytebeat -> output
        t = floor(frame * 8000 / rate)
        output = ((t * (t >> 9 | t >> 7)) & 255) / 128 - 1
.end`;

const COMB = `.unit comb input -> output
        .state      line[441]
        output = input + 0.5 * line[frame]      ; an index wraps
        line[frame] = output
.end`;

/** A wide operand has 32,768 steps over its range. */
const step = (share) => Math.round(32768 * share) / 32768;
const [cutoff, drive] = [20 * 1000 ** step(Math.log(400 / 20) / Math.log(1000)), 1 + 15 * step(1 / 15)];
let level = 0;
const line = new Float64Array(441);

export const designUnits = {
  warm: piece(WARM, "sine \n warm cutoff=400Hz", (frame) => {
    level += (1 - Math.exp((-2 * Math.PI * cutoff) / 44100)) * (Math.tanh(drive * sine(frame)) - level);
    return level;
  }),
  bytebeat: piece(BYTEBEAT, "bytebeat", (frame) => {
    const t = Math.floor((frame * 8000) / 44100);
    return ((t * ((t >> 9) | (t >> 7))) & 255) / 128 - 1;
  }),
  comb: piece(COMB, "sine \n comb", (frame) => {
    line[frame % 441] = sine(frame) + 0.5 * line[frame % 441];
    return line[frame % 441];
  }),
};

export function largestError(audio, expected) {
  return audio.length === expected.length
    ? expected.reduce((most, sample, at) => Math.max(most, Math.abs(sample - audio[at])), 0)
    : Number.NaN;
}
