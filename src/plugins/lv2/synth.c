/* The exported piece as a synthesizer with MIDI and knobs. It knows no plug-in format. */

enum { MIDI_CHANNELS = 16, MIDI_NOTES = 128, BEND_SEMITONES = 2, BEND_CENTRE = 8192 };
enum { NOTE_OFF = 0x80, NOTE_ON = 0x90, CONTROLLER = 0xb0, PITCH_BEND = 0xe0 };
enum { SUSTAIN_PEDAL = 64, ALL_SOUNDS_OFF = 120, RESET_CONTROLLERS = 121, ALL_NOTES_OFF = 123 };

static const int32_t channel_instruments[MIDI_CHANNELS] = {CHANNEL_INSTRUMENTS};
/* Lists of controls end in a spare item, since C has no empty arrays. */
static const float control_defaults[INSTAR_CONTROLS + 1] = {CONTROL_DEFAULTS};

typedef struct {
  int is_pedal_down;
  /* The notes that only the pedal holds. */
  unsigned char is_sustained[MIDI_NOTES];
} midi_channel;

typedef struct {
  instar_state state;
  converter output;
  midi_channel channels[MIDI_CHANNELS];
  float knobs[INSTAR_CONTROLS + 1];
  int has_sounded;
} synth;

/* Returns 0 if the rate is out of range or memory is short. `self` starts as zeros, and must be closed either way. */
static int synth_open(synth *self, double rate) {
  return rate >= LOWEST_RATE && rate <= HIGHEST_RATE && converter_open(&self->output, (long)(rate + 0.5));
}

static void synth_close(synth *self) {
  converter_close(&self->output);
}

static void synth_reset(synth *self) {
  instar_init(&self->state, INSTAR_SEED);
  converter_reset(&self->output);
  memset(self->channels, 0, sizeof self->channels);
  memcpy(self->knobs, control_defaults, sizeof self->knobs);
  self->has_sounded = 0;
}

/* A knob that is left alone lets its control wander. One that the host has restored takes effect at once. */
static void synth_knob(synth *self, int32_t control, float value) {
  if (value == self->knobs[control]) return;
  self->knobs[control] = value;
  if (self->has_sounded) instar_set_control(&self->state, control, value);
  else instar_move_control(&self->state, control, value, 0);
}

static void lift_pedal(synth *self, midi_channel *channel, int32_t instrument) {
  for (int note = 0; note < MIDI_NOTES; note++) {
    if (channel->is_sustained[note]) instar_note_off(&self->state, instrument, note);
  }
  memset(channel, 0, sizeof *channel);
}

static void change_controller(synth *self, midi_channel *channel, int32_t instrument, int controller, int value) {
  if (controller == SUSTAIN_PEDAL && value >= 64) channel->is_pedal_down = 1;
  else if (controller == SUSTAIN_PEDAL || controller == RESET_CONTROLLERS) lift_pedal(self, channel, instrument);
  if (controller == RESET_CONTROLLERS) instar_bend(&self->state, instrument, 0);
  /* The changes of mode, which follow ALL_NOTES_OFF, imply it. */
  if (controller == ALL_SOUNDS_OFF || controller >= ALL_NOTES_OFF) instar_note_off(&self->state, instrument, -1);
}

static void synth_midi(synth *self, const uint8_t *message, size_t size) {
  if (size != 3) return;
  const int kind = message[0] & 0xf0, first = message[1] & 0x7f, second = message[2] & 0x7f;
  const int32_t instrument = channel_instruments[message[0] & 0x0f];
  midi_channel *channel = &self->channels[message[0] & 0x0f];

  if (kind == NOTE_ON && second) {
    if (channel->is_sustained[first]) instar_note_off(&self->state, instrument, first);
    channel->is_sustained[first] = 0;
    instar_note_on(&self->state, instrument, first, second / 127.0);
  } else if (kind == NOTE_ON || kind == NOTE_OFF) {
    if (channel->is_pedal_down) channel->is_sustained[first] = 1;
    else instar_note_off(&self->state, instrument, first);
  } else if (kind == PITCH_BEND) {
    instar_bend(&self->state, instrument, (double)((second << 7 | first) - BEND_CENTRE) * BEND_SEMITONES / BEND_CENTRE);
  } else if (kind == CONTROLLER) {
    change_controller(self, channel, instrument, first, second);
  }
}

static void synth_render(synth *self, float *left, float *right, long frames) {
  converter_render(&self->output, &self->state, left, right, frames);
  self->has_sounded |= frames > 0;
}
