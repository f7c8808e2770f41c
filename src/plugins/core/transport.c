/* Keeps the machine's rows on the host's beats. Until a host says where it is, the machine keeps its own time. */

/* Hosts round their position, so one that is this near to ours is the same. */
#define SAME_BEATS 0.001
/* A change of tempo inside a block puts us off by less than this. Anything more is a jump. */
#define JUMP_BEATS 0.0625
/* It keeps the number of every row within 32 bits. */
#define FARTHEST_BEAT 4e6

/* What a host says of the next frame. Beats are quarter notes, and what it does not know is NAN. */
typedef struct {
  bool is_playing;
  double bpm, beat, loop_start, loop_end;
} host_time;

typedef struct {
  bool is_led;
  host_time host;
  /* The machine's frames since it was at `host.beat`. */
  double elapsed;
  /* What is added to a time before it is rounded down to a frame. */
  double rounding;
  /* The host's row, which goes on counting while the host is stopped. */
  double row;
  bool starts_row;
  /* Whether the host is counting in, or has just started at its first beat. */
  bool awaits_top;
} transport;

/* At another rate the machine is up to a frame of the host's behind it. Rows then round up and wait that long, since one
   that began early could sound past the end of a loop. */
static void transport_reset(transport *self, long rate) {
  const double rounding = rate == INSTAR_SAMPLE_RATE ? 0.5 : 1 + (double)INSTAR_SAMPLE_RATE / (double)rate;
  *self = (transport){.host = {.bpm = SCORE_BPM}, .rounding = rounding};
}

static double frames_per_beat(const transport *self) {
  return 60.0 * INSTAR_SAMPLE_RATE / self->host.bpm;
}

static double transport_beat(const transport *self) {
  return self->host.beat + self->elapsed / frames_per_beat(self);
}

static double frames_until(const transport *self, double beat) {
  return floor((beat - self->host.beat) * frames_per_beat(self) + self->rounding) - self->elapsed;
}

static double beat_of_row(double row) {
  return (row + fabs(fmod(row, 2)) * (2 * SCORE_SWING - 1)) / ROWS_PER_BEAT;
}

/* While the host is stopped or counting in, the machine waits past the end of its score, where there is still a beat. */
static void transport_jump(transport *self, instar_state *state, double beat) {
  self->host.beat = beat;
  self->elapsed = 0;
  self->row = floor(beat * ROWS_PER_BEAT) - 1;
  while (beat_of_row(self->row + 1) <= beat + SAME_BEATS) self->row++;
  self->starts_row = true;
  self->awaits_top = self->host.is_playing && self->row < 0;
  instar_locate(state, self->host.is_playing && self->row >= 0 ? (int32_t)self->row : SCORE_ROWS + 1);
}

static bool is_at_top(const transport *self) {
  return self->awaits_top && (self->row >= 0 || frames_until(self, 0) <= 0);
}

static void transport_follow(transport *self, instar_state *state, const host_time *time) {
  const double expected = within(transport_beat(self), -FARTHEST_BEAT, FARTHEST_BEAT);
  const double beat = time->is_playing && fabs(time->beat) < FARTHEST_BEAT ? time->beat : expected;
  const double bpm = time->bpm > 0 ? within(time->bpm, LOWEST_BPM, HIGHEST_BPM) : self->host.bpm;
  const double error = fabs(beat - expected);
  const bool is_top = time->is_playing && fabs(beat) < SAME_BEATS && (self->awaits_top || !self->host.is_playing);
  const bool jumps = is_top || !self->is_led || time->is_playing != self->host.is_playing || error > JUMP_BEATS;
  const bool loops = time->loop_start > -FARTHEST_BEAT && time->loop_end - time->loop_start > JUMP_BEATS;

  /* Counting on from one place makes the rows the same at any block size. */
  if (error > SAME_BEATS || bpm != self->host.bpm) {
    self->host.beat = beat;
    self->elapsed = 0;
  }
  self->is_led = true;
  self->host = (host_time){time->is_playing, bpm, self->host.beat, time->loop_start, loops ? time->loop_end : NAN};
  if (jumps) transport_jump(self, state, beat);
  self->awaits_top |= is_top;
}

/* Not every host ends a block where its loop ends. */
static double frames_until_loop_end(const transport *self) {
  return self->host.is_playing && self->host.beat < self->host.loop_end ? frames_until(self, self->host.loop_end) : HUGE_VAL;
}

/* Returns how many of the `wanted` frames to render before it is called again. */
static long transport_step(transport *self, instar_state *state, long wanted) {
  if (!self->is_led) return wanted;
  if (frames_until_loop_end(self) <= 0) {
    const double overshoot = within(transport_beat(self) - self->host.loop_end, -SAME_BEATS, SAME_BEATS);
    transport_jump(self, state, self->host.loop_start + overshoot);
  }
  if (!self->starts_row && frames_until(self, beat_of_row(self->row + 1)) <= 0) {
    self->starts_row = true;
    self->row++;
  }
  const double end = frames_until(self, beat_of_row(self->row + 1));
  const double left = fmax(end, 1), length = fmax(end - frames_until(self, beat_of_row(self->row)), left);
  if (FOLLOWS_TEMPO) instar_pace(state, self->starts_row, left, length, self->host.bpm);
  self->starts_row = false;

  const long frames = (long)within(fmin(left, frames_until_loop_end(self)), 1, (double)wanted);
  self->elapsed += (double)frames;
  return frames;
}
