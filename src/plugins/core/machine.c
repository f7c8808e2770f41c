/* What plug-ins do to the exported machine's memory as a whole. */

typedef struct {
  /* In bytes: its first voice, the step to the next, and where a voice's units start. */
  int32_t address, stride, units_offset;
  int32_t voices;
  bool is_effect, plays_itself;
} instrument_facts;

static const instrument_facts instruments[INSTAR_INSTRUMENTS + 1] = {INSTRUMENT_LIST};

/* The machine as it starts. Rendering a bank can take seconds, so all instances copy this, and none changes it. */
static instar_state new_machine;

/* Never on the audio thread. A second caller waits for the first. */
static void prepare_new_machine(void) {
  static shared_int is_claimed, is_ready;
  if (!shared_swap(&is_claimed, 1)) {
    instar_init(&new_machine, INSTAR_SEED);
    shared_store(&is_ready, 1);
  }
  while (!shared_load(&is_ready)) continue;
}

static void renew_bytes(instar_state *state, int32_t address, int32_t count) {
  memcpy((char *)state + address, (const char *)&new_machine + address, (size_t)count);
}

/* Silences an instrument, and all that rings in the effects. Their own notes go on. */
static void silence_instrument(instar_state *state, int32_t silenced) {
  renew_bytes(state, BUSES_ADDRESS, BUSES_BYTES);
  for (int32_t index = 0; index < INSTAR_INSTRUMENTS; index++) {
    const instrument_facts *each = &instruments[index];
    if (index != silenced && !each->is_effect) continue;
    const int32_t kept = index == silenced ? 0 : each->units_offset;
    for (int32_t voice = 0; voice < each->voices; voice++) {
      renew_bytes(state, each->address + voice * each->stride + kept, each->stride - kept);
    }
  }
}

static void fade_self_playing(instar_state *state, double level) {
  for (int32_t index = 0; index < INSTAR_INSTRUMENTS; index++) {
    if (instruments[index].plays_itself) instar_fade_instrument(state, index, level);
  }
}

/* Goes on past the end of the score. */
static void render_fully(instar_state *state, float *audio, long frames) {
  for (long done = 0; done < frames;) done += (long)instar_render(state, audio + 2 * done, (size_t)(frames - done));
}
