/* Notes, the pedal and the wheel, on sixteen MIDI channels. */

enum { MIDI_CHANNELS = 16, MIDI_KEYS = 128, BEND_SEMITONES = 2, BEND_CENTRE = 8192 };
enum { NOTE_OFF = 0x80, NOTE_ON = 0x90, CONTROLLER = 0xb0, PITCH_BEND = 0xe0 };
enum { SUSTAIN_PEDAL = 64, ALL_SOUND_OFF = 120, RESET_CONTROLLERS = 121, ALL_NOTES_OFF = 123 };
/* A sustained key is one that only the pedal holds. */
enum { KEY_UP, KEY_DOWN, KEY_SUSTAINED };

static const int32_t channel_instruments[MIDI_CHANNELS] = {CHANNEL_INSTRUMENTS};

typedef struct {
  bool is_pedal_down;
  double bend;
  uint8_t keys[MIDI_KEYS];
} midi_channel;

typedef struct {
  midi_channel channels[MIDI_CHANNELS];
  /* How many keys are not up. */
  int sounding_keys;
} keyboard;

static void move_key(keyboard *self, int channel, int key, int position) {
  uint8_t *place = &self->channels[channel].keys[key];
  self->sounding_keys += (position != KEY_UP) - (*place != KEY_UP);
  *place = (uint8_t)position;
}

static bool is_key(int channel, int key) {
  return channel >= 0 && channel < MIDI_CHANNELS && key >= 0 && key < MIDI_KEYS;
}

static void end_note(keyboard *self, instar_state *state, int channel, int key) {
  move_key(self, channel, key, KEY_UP);
  instar_note_off(state, channel_instruments[channel], key);
}

static void press_key(keyboard *self, instar_state *state, int channel, int key, double velocity) {
  if (!is_key(channel, key)) return;
  if (self->channels[channel].keys[key] == KEY_SUSTAINED) end_note(self, state, channel, key);
  move_key(self, channel, key, KEY_DOWN);
  instar_note_on(state, channel_instruments[channel], key, within(velocity, 0, 1));
}

static void release_key(keyboard *self, instar_state *state, int channel, int key) {
  if (!is_key(channel, key)) return;
  if (self->channels[channel].is_pedal_down) move_key(self, channel, key, KEY_SUSTAINED);
  else end_note(self, state, channel, key);
}

static void lift_pedal(keyboard *self, instar_state *state, int channel) {
  self->channels[channel].is_pedal_down = false;
  for (int key = 0; key < MIDI_KEYS; key++) {
    if (self->channels[channel].keys[key] == KEY_SUSTAINED) end_note(self, state, channel, key);
  }
}

static void turn_wheel(keyboard *self, instar_state *state, int channel, double semitones) {
  self->channels[channel].bend = semitones;
  instar_bend(state, channel_instruments[channel], semitones);
}

/* For voices that have been made new. */
static void restore_wheels(keyboard *self, instar_state *state) {
  for (int channel = 0; channel < MIDI_CHANNELS; channel++) {
    if (self->channels[channel].bend != 0) turn_wheel(self, state, channel, self->channels[channel].bend);
  }
}

static void change_controller(keyboard *self, instar_state *state, int channel, int controller, int value) {
  if (controller == SUSTAIN_PEDAL && value >= 64) self->channels[channel].is_pedal_down = true;
  else if (controller == SUSTAIN_PEDAL || controller == RESET_CONTROLLERS) lift_pedal(self, state, channel);
  if (controller == RESET_CONTROLLERS) turn_wheel(self, state, channel, 0);
  /* The changes of mode, which follow ALL_NOTES_OFF, imply it. */
  if (controller == ALL_SOUND_OFF || controller >= ALL_NOTES_OFF) {
    for (int key = 0; key < MIDI_KEYS; key++) move_key(self, channel, key, KEY_UP);
    instar_note_off(state, channel_instruments[channel], -1);
  }
  if (controller == ALL_SOUND_OFF) {
    silence_instrument(state, channel_instruments[channel]);
    restore_wheels(self, state);
  }
}

static void play_midi(keyboard *self, instar_state *state, const uint8_t message[3]) {
  const int kind = message[0] & 0xf0, channel = message[0] & 0x0f, first = message[1] & 0x7f, second = message[2] & 0x7f;
  if (kind == NOTE_ON && second) press_key(self, state, channel, first, second / 127.0);
  else if (kind == NOTE_ON || kind == NOTE_OFF) release_key(self, state, channel, first);
  else if (kind == CONTROLLER) change_controller(self, state, channel, first, second);
  else if (kind == PITCH_BEND) {
    turn_wheel(self, state, channel, (double)((second << 7 | first) - BEND_CENTRE) * BEND_SEMITONES / BEND_CENTRE);
  }
}
