/* The exported piece as an instrument or an effect at a host's rate. It knows no plug-in format.
   Only opening, closing and setting the rate allocate or call the system. */

enum { FADE_FRAMES = 2048 };
/* 120 dB below full scale. */
#define SILENCE 1e-6f

/* One call's audio. Both sides may be the same channel, and the input may be the output. */
typedef struct {
  /* NULL is silence. */
  const float *input[2];
  float *output[2];
  /* From one frame of a side to the next. */
  long stride;
  long frames, done;
  /* Whether the sound is added to what the output holds. */
  bool mixes;
} block;

typedef struct {
  instar_state state;
  knobs knobs;
  keyboard keyboard;
  transport transport;
  converter input, output;
  /* 0 until a rate has been set. */
  long rate;
  /* Whether the machine has yet to render a frame. */
  bool is_new;
  /* The level of the instruments that play themselves. */
  double fader;
  /* The machine's frames since it last gave or took a sound. */
  double quiet_frames;
#ifdef INSPECTED
  publisher publisher;
#endif
} synth;

/* `self` starts as zeros. */
static void synth_open(synth *self) {
  prepare_new_machine();
  knobs_open(&self->knobs);
#ifdef INSPECTED
  publisher_open(&self->publisher);
#endif
}

static void synth_close(synth *self) {
  converter_close(&self->input);
  converter_close(&self->output);
#ifdef INSPECTED
  publisher_close(&self->publisher);
#endif
}

static void restart_machine(synth *self) {
  self->state = new_machine;
  self->is_new = true;
  self->fader = 1;
  self->quiet_frames = 0;
  knobs_forget_applied(&self->knobs);
  restore_wheels(&self->keyboard, &self->state);
}

/* Forgets all but the knobs. */
static void synth_reset(synth *self) {
  if (!self->rate) return;
  memset(&self->keyboard, 0, sizeof self->keyboard);
  restart_machine(self);
  transport_reset(&self->transport, self->rate);
  converter_reset(&self->output);
  if (IS_EFFECT) converter_reset(&self->input);
}

/* Also resets it. Returns false if the rate is out of range or memory is short. */
static bool synth_set_rate(synth *self, double rate) {
  const long whole = rate >= LOWEST_RATE && rate <= HIGHEST_RATE ? (long)(rate + 0.5) : 0;
  if (whole != self->rate) {
    converter_close(&self->input);
    converter_close(&self->output);
    const bool is_open = whole && converter_open(&self->output, INSTAR_SAMPLE_RATE, whole) &&
                         (!IS_EFFECT || converter_open(&self->input, whole, INSTAR_SAMPLE_RATE));
    self->rate = is_open ? whole : 0;
  }
  synth_reset(self);
  return self->rate != 0;
}

/* In the host's frames. */
static uint32_t synth_latency(const synth *self) {
  if (!self->rate) return 0;
  const double seconds = converter_delay_seconds(&self->output) + (IS_EFFECT ? converter_delay_seconds(&self->input) : 0);
  return (uint32_t)(seconds * (double)self->rate + 0.5);
}

/* Playing from the top starts the machine again, so that every bounce is the same; but not under a held key. */
static void start_if_at_top(synth *self) {
  if (!is_at_top(&self->transport)) return;
  if (!self->keyboard.sounding_keys) restart_machine(self);
  transport_jump(&self->transport, &self->state, fmax(transport_beat(&self->transport), 0));
}

static void synth_follow(synth *self, const host_time *time) {
  transport_follow(&self->transport, &self->state, time);
  start_if_at_top(self);
}

static void synth_midi(synth *self, const uint8_t message[3]) {
  play_midi(&self->keyboard, &self->state, message);
}

/* Whether it would give only silence until it is told something, or given a sound. */
static bool synth_is_idle(synth *self) {
  return CAN_IDLE && self->quiet_frames > LONGEST_PAUSE_FRAMES && !shared_load(&self->knobs.has_changed) &&
         !instar_is_busy(&self->state);
}

/* What plays itself is heard while the host plays, or a key is held. */
static void move_fader(synth *self, long frames) {
  const bool is_heard = !self->transport.is_led || self->transport.host.is_playing || self->keyboard.sounding_keys;
  if (is_heard && self->fader == 1) return;
  const double step = self->is_new ? 1 : (double)frames / FADE_FRAMES;
  self->fader = within(self->fader + (is_heard ? step : -step), 0, 1);
  fade_self_playing(&self->state, self->fader);
}

static void listen_for_sound(synth *self, const float *audio, long frames) {
  for (long index = 0; CAN_IDLE && index < 2 * frames; index++) {
    if (fabsf(audio[index]) > SILENCE) self->quiet_frames = 0;
  }
}

/* A bus holds one frame, so an effect is rendered a frame at a time. */
static void render_effect(synth *self, float *audio, long frames) {
  for (long frame = 0; frame < frames; frame++) {
    float input[2];
    converter_read(&self->input, input);
    listen_for_sound(self, input, 1);
    if (INPUT_SIDES == 1) input[0] = (input[0] + input[1]) / 2;
    for (int side = 0; side < INPUT_SIDES; side++) instar_feed(&self->state, INPUT_BUS + side, input[side]);
    render_fully(&self->state, audio + 2 * frame, 1);
  }
}

static void render_machine(synth *self, float *audio, long frames) {
  for (long done = 0, count; done < frames; done += count) {
    start_if_at_top(self);
    if (knobs_apply(&self->knobs, &self->state, self->is_new)) self->quiet_frames = 0;
    count = transport_step(&self->transport, &self->state, frames - done);
    move_fader(self, count);
    self->is_new = false;
    if (IS_EFFECT) render_effect(self, audio + 2 * done, count);
    else render_fully(&self->state, audio + 2 * done, count);
  }
  self->quiet_frames += (double)frames;
  listen_for_sound(self, audio, frames);
#ifdef INSPECTED
  publish(&self->publisher, &self->state, audio, frames);
#endif
}

static void take_input(synth *self, const block *from, long frames) {
  float *to = converter_append(&self->input, frames);
  for (long index = 0; index < 2 * frames; index++) {
    const float *side = from->input[index % 2];
    const float sample = side ? side[(from->done + index / 2) * from->stride] : 0;
    to[index] = isfinite(sample) ? sample : 0;
  }
}

static void give_output(synth *self, const block *to, long frames) {
  const int sides = to->output[0] == to->output[1] ? 1 : 2;
  for (long frame = to->done; frame < to->done + frames; frame++) {
    float sound[2];
    converter_read(&self->output, sound);
    if (sides == 1) sound[0] = (sound[0] + sound[1]) / 2;
    for (int side = 0; side < sides; side++) {
      float *sample = &to->output[side][frame * to->stride];
      *sample = to->mixes ? *sample + sound[side] : sound[side];
    }
  }
}

/* Renders a block up to a frame, at which the caller then applies an event. It never goes back. */
static void synth_render_until(synth *self, block *audio, int64_t frame) {
  const long end = frame < audio->frames ? (long)(frame > 0 ? frame : 0) : audio->frames;
  while (audio->done < end) {
    const long frames = end - audio->done < CHUNK_FRAMES ? end - audio->done : CHUNK_FRAMES;
    const long needed = converter_shortfall(&self->output, frames);
    if (IS_EFFECT) take_input(self, audio, frames);
    render_machine(self, converter_append(&self->output, needed), needed);
    give_output(self, audio, frames);
    audio->done += frames;
  }
}

/* For a bus of separate channels, which may have one of them or none. */
static block planar_block(float *const *input, int64_t input_channels, float *const *output, int64_t output_channels,
                          int64_t frames) {
  block result = {.stride = 1, .frames = output && output_channels > 0 ? (long)frames : 0};
  for (int side = 0; side < 2; side++) {
    if (input && input_channels > 0) result.input[side] = input[input_channels > 1 ? side : 0];
    if (result.frames) result.output[side] = output[output_channels > 1 ? side : 0];
    if (!result.output[side]) result.frames = 0;
  }
  return result;
}

/* Works in place on the front pair of any speaker layout. An instrument is added to it, and an effect replaces it. */
static void synth_render_interleaved(synth *self, float *audio, int channels, long frames) {
  float *right = audio + (channels > 1);
  block whole = {{audio, right}, {audio, right}, channels, frames, 0, !IS_EFFECT};
  if (channels > 0) synth_render_until(self, &whole, frames);
}

/* A channel that the input lacks is silent. */
static void copy_interleaved(float *to, int to_channels, const float *from, int from_channels, long frames) {
  for (long frame = 0; frame < frames; frame++) {
    for (int channel = 0; channel < to_channels; channel++) {
      to[frame * to_channels + channel] = from && channel < from_channels ? from[frame * from_channels + channel] : 0;
    }
  }
}
