/* Changes the sample rate of a stereo stream, through the Kaiser-windowed sinc that `instar render` uses. */

/* The most frames of the host's that are converted at a time. */
enum { CHUNK_FRAMES = 128 };

typedef struct {
  long from_rate, to_rate;
  /* 1 between equal rates, which need no kernel. */
  long taps;
  /* One row of weights for each phase, and one more for the phase of a whole frame. */
  float *rows;
  /* Interleaved input: `filled` frames, of which the one at `start` is the first under the kernel. */
  float *history;
  long filled, start;
  /* How far the next output lies past an input frame, in units of 1 / `to_rate`. */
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

static void converter_close(converter *self) {
  free(self->rows);
  free(self->history);
  memset(self, 0, sizeof *self);
}

/* Returns false if memory is short. It must be closed either way. */
static bool converter_open(converter *self, long from_rate, long to_rate) {
  const double pi = 3.14159265358979323846;
  const double narrowing = fmin(1, (double)to_rate / from_rate);
  const double transition = 2 * pi * (STOPBAND - PASSBAND) * narrowing;
  const double cutoff = narrowing * (PASSBAND + STOPBAND) / 2;
  const double beta = 0.1102 * (ATTENUATION_DB - 8.7), centre = bessel_i0(beta);
  const long taps = from_rate == to_rate ? 1 : 2 * (long)ceil((ATTENUATION_DB - 8) / (2.285 * transition) / 2);
  const long most_frames = taps + (CHUNK_FRAMES + 2) * (from_rate / to_rate + 1);

  self->from_rate = from_rate;
  self->to_rate = to_rate;
  self->taps = taps;
  self->rows = malloc((size_t)((PHASES + 1) * taps) * sizeof(float));
  self->history = malloc((size_t)(2 * most_frames) * sizeof(float));
  if (!self->rows || !self->history) return false;
  for (long index = 0; index < (PHASES + 1) * taps; index++) {
    const double distance = (double)(index % taps - (taps / 2 - 1)) - (double)(index / taps) / PHASES;
    const double edge = 2 * distance / (double)taps;
    const double window = bessel_i0(beta * sqrt(fmax(0, 1 - edge * edge))) / centre;
    self->rows[index] = (float)(window * (distance != 0 ? sin(2 * pi * cutoff * distance) / (pi * distance) : 2 * cutoff));
  }
  return true;
}

/* The kernel starts wholly in the past, so that an output never needs an input from after its own time. */
static void converter_reset(converter *self) {
  memset(self->history, 0, (size_t)(2 * self->taps) * sizeof(float));
  self->filled = self->taps - 1;
  self->start = self->remainder = 0;
}

static double converter_delay_seconds(const converter *self) {
  return (double)(self->taps / 2) / (double)self->from_rate;
}

/* The frames of input that it still needs for the next `outputs`. */
static long converter_shortfall(const converter *self, long outputs) {
  const int64_t last_start = self->start + (self->remainder + (int64_t)(outputs - 1) * self->from_rate) / self->to_rate;
  return (long)fmax(0, (double)(last_start + self->taps - self->filled));
}

/* Returns where the caller must write so many frames of input. */
static float *converter_append(converter *self, long frames) {
  const long kept = self->filled - self->start;
  memmove(self->history, self->history + 2 * self->start, (size_t)(2 * kept) * sizeof(float));
  self->start = 0;
  self->filled = kept + frames;
  return self->history + 2 * kept;
}

static float converter_filter(const converter *self, const float *input) {
  const double phase = (double)self->remainder * PHASES / (double)self->to_rate;
  const float *row = self->rows + (long)phase * self->taps;
  double before = 0, after = 0;
  for (long tap = 0; tap < self->taps; tap++) {
    before += (double)row[tap] * input[2 * tap];
    after += (double)row[self->taps + tap] * input[2 * tap];
  }
  return (float)(before + (phase - (double)(long)phase) * (after - before));
}

static void converter_read(converter *self, float frame[2]) {
  const float *input = self->history + 2 * self->start;
  for (int side = 0; side < 2; side++) frame[side] = self->taps == 1 ? input[side] : converter_filter(self, input + side);
  self->remainder += self->from_rate;
  self->start += self->remainder / self->to_rate;
  self->remainder %= self->to_rate;
}
