// `svf` and `ladder` written again as `.unit`s. They take the built-in units' names, so a piece can be played with either.
export const REWRITTEN_FILTERS = `
.unit svf input -> output
        .operand    cutoff from=10Hz to=20480Hz default=1kHz exponential
        .operand    resonance default=25%
        .setting    type choices=lowpass,bandpass,highpass
        .state      band_sum low_sum
        angle = cutoff * (pi / rate)
        gain = sin(angle) / cos(angle)
        root = exp2(0.5 - 3 * resonance)
        damping = root * root
        band = (band_sum + gain * (input - low_sum)) * (1 / (1 + gain * (gain + damping)))
        low = low_sum + gain * band
        band_sum = 2 * band - band_sum
        low_sum = 2 * low - low_sum
        output = type == lowpass ? low : type == bandpass ? root * band : input - damping * band - low
.end

.function soft_clip signal -> clipped
        x = clamp(signal, -3, 3)
        clipped = x * (27 + x * x) / (27 + 9 * x * x)
.end

.unit ladder input -> output
        .operand    cutoff from=-20480Hz to=20480Hz default=1500Hz
        .operand    resonance default=25%
        .operand    tracking from=0 to=8
        .state      levels[4] clipped[4] last
        corner = clamp(cutoff + tracking * hertz, 20, 20000)
        x = corner * (1 / rate)
        step = 1 - exp(corner / 2 * (0.9988 + x * (-0.649 + x * (0.4955 + x * 1.873))) * (-2 * pi / rate))
        feedback = 4 * resonance * (0.9968 + x * (1.8409 - x * 3.9364))
        for pass in 0..2
            before = levels[3]
            signal = soft_clip(input - feedback * last)
            for stage in 0..4
                levels[stage] += step * (signal - clipped[stage])
                signal = soft_clip(levels[stage])
                clipped[stage] = signal
            end
            last = (before + levels[3]) / 2
        end
        output = last
.end
`;

const SWEEP = "lfo rate=3Hz depth=3% \n send it.cutoff pop \n";

/** Mono, so that the voice never sleeps. Its source is cheap, so that nearly all the time is the filter's. */
function piece(use: string): string {
  return `.instrument test \n .mode mono \n ${use.replace("it:", "noise.s \n it:")} \n out.s \n .end
    .pattern notes A3 \n .track test notes \n .rows 100000`;
}

export const FILTER_PIECES = {
  svf: piece("it: svf.s cutoff=700Hz resonance=75%"),
  "svf, swept": piece(`${SWEEP} it: svf.s type=bandpass resonance=50%`),
  ladder: piece("it: ladder.s resonance=75% tracking=1x"),
  "ladder, swept": piece(`${SWEEP} it: ladder.s resonance=50%`),
};
