/* Plays the exported piece at a host's sample rate, through the Kaiser-windowed sinc that `instar render` uses. */
#include <stdlib.h>

enum { CONVERTER_CHUNK = 256 };

typedef struct {
  long rate;
  /* 0 at the machine's own rate, which needs no conversion. */
  long taps;
  /* One row of weights for each phase, and one more for the phase of a whole frame. */
  float *rows;
  /* Interleaved input: `filled` frames, of which the one at `start` is the first under the kernel. */
  float *history;
  long filled, start;
  /* How far the next output lies past an input frame, in units of 1 / `rate`. */
  long remainder;
} converter;

static double bessel_i0(double x) {
  double sum = 1, term = 1;
  for (int k = 1; term > 1e-12 * sum; k++) {
    term *= x * x / (4.0 * k * k);
    sum += term;
  }
  return sum;
}

/* Returns 0 if memory is short. It must be closed either way. */
static int converter_open(converter *self, long rate) {
  const double pi = 3.14159265358979323846;
  const double narrowing = rate < INSTAR_SAMPLE_RATE ? (double)rate / INSTAR_SAMPLE_RATE : 1;
  const double transition = 2 * pi * (STOPBAND - PASSBAND) * narrowing;
  const double cutoff = narrowing * (PASSBAND + STOPBAND) / 2;
  const double beta = 0.1102 * (ATTENUATION_DB - 8.7), centre = bessel_i0(beta);
  const long taps = rate == INSTAR_SAMPLE_RATE ? 0 : 2 * (long)ceil((ATTENUATION_DB - 8) / (2.285 * transition) / 2);

  self->rate = rate;
  self->taps = taps;
  self->rows = malloc((size_t)((PHASES + 1) * taps + 1) * sizeof(float));
  self->history = malloc((size_t)(2 * (taps + CONVERTER_CHUNK)) * sizeof(float));
  if (!self->rows || !self->history) return 0;
  for (long index = 0; index < (PHASES + 1) * taps; index++) {
    const double distance = (double)(index % taps - (taps / 2 - 1)) - (double)(index / taps) / PHASES;
    const double edge = 2 * distance / (double)taps;
    const double window = bessel_i0(beta * sqrt(fmax(0, 1 - edge * edge))) / centre;
    self->rows[index] = (float)(window * (distance != 0 ? sin(2 * pi * cutoff * distance) / (pi * distance) : 2 * cutoff));
  }
  return 1;
}

static void converter_close(converter *self) {
  free(self->rows);
  free(self->history);
}

/* The kernel starts wholly in the past, so that the machine never runs ahead of the host's events. */
static void converter_reset(converter *self) {
  memset(self->history, 0, (size_t)(2 * self->taps) * sizeof(float));
  self->filled = self->taps - 1;
  self->start = self->remainder = 0;
}

/* In the host's frames. */
static double converter_latency(const converter *self) {
  return (double)(self->taps / 2) * (double)self->rate / INSTAR_SAMPLE_RATE;
}

/* Goes on past the end of the score. */
static void render_fully(instar_state *state, float *audio, long frames) {
  for (long done = 0; done < frames;) done += (long)instar_render(state, audio + 2 * done, (size_t)(frames - done));
}

/* Renders a chunk of input, but none that the next `outputs` frames can do without. */
static void converter_pull(converter *self, instar_state *state, long outputs) {
  const int64_t last_start = (self->remainder + (int64_t)(outputs - 1) * INSTAR_SAMPLE_RATE) / self->rate;
  self->filled -= self->start;
  memmove(self->history, self->history + 2 * self->start, (size_t)(2 * self->filled) * sizeof(float));
  self->start = 0;
  const int64_t needed = last_start + self->taps - self->filled;
  const long frames = needed < CONVERTER_CHUNK ? (long)needed : CONVERTER_CHUNK;
  render_fully(state, self->history + 2 * self->filled, frames);
  self->filled += frames;
}

static float converter_read(const converter *self, int side) {
  const double phase = (double)self->remainder * PHASES / (double)self->rate;
  const float *row = self->rows + (long)phase * self->taps, *input = self->history + 2 * self->start + side;
  double before = 0, after = 0;
  for (long tap = 0; tap < self->taps; tap++) {
    before += (double)row[tap] * input[2 * tap];
    after += (double)row[self->taps + tap] * input[2 * tap];
  }
  return (float)(before + (phase - (double)(long)phase) * (after - before));
}

static void converter_render(converter *self, instar_state *state, float *left, float *right, long frames) {
  for (long frame = 0; frame < frames; frame++) {
    if (!self->taps) {
      const long place = frame % CONVERTER_CHUNK, rest = frames - frame;
      if (!place) render_fully(state, self->history, rest < CONVERTER_CHUNK ? rest : CONVERTER_CHUNK);
      left[frame] = self->history[2 * place];
      right[frame] = self->history[2 * place + 1];
      continue;
    }
    while (self->start + self->taps > self->filled) converter_pull(self, state, frames - frame);
    left[frame] = converter_read(self, 0);
    right[frame] = converter_read(self, 1);
    self->remainder += INSTAR_SAMPLE_RATE;
    self->start += self->remainder / self->rate;
    self->remainder %= self->rate;
  }
}
