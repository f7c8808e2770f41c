/* The values of the parameters, each from 0 to 1. Any thread may set them, and the audio thread applies them. */

typedef enum { PARAMETER_CONTROL, PARAMETER_CUE, PARAMETER_LOOP } parameter_kind;

typedef struct {
  /* It comes from the name, so automation still finds the parameter after an edit. */
  uint32_t id;
  parameter_kind kind;
  /* The number of the control or the cue. */
  int32_t subject;
  float initial;
  const char *name, *short_name;
} parameter;

/* Lists of parameters end in a spare item, since C has no empty arrays. */
static const parameter parameters[PARAMETERS + 1] = {PARAMETER_LIST};

typedef union {
  float value;
  int32_t bits;
} float_bits;

typedef struct {
  shared_int bits[PARAMETERS + 1];
  /* For each cue, whether its switch has gone on since the audio thread last looked. */
  shared_int was_pressed[PARAMETERS + 1];
  shared_int has_changed;
  /* What the machine was last told. */
  float applied[PARAMETERS + 1];
} knobs;

static bool is_parameter(int64_t index) {
  return index >= 0 && index < PARAMETERS;
}

static bool is_switch(int index) {
  return is_parameter(index) && parameters[index].kind != PARAMETER_CONTROL;
}

/* Returns its index, or -1. */
static int parameter_with_id(uint32_t id) {
  for (int index = 0; index < PARAMETERS; index++) {
    if (parameters[index].id == id) return index;
  }
  return -1;
}

static void print_value(char *text, size_t room, int index, double value) {
  if (is_switch(index)) snprintf(text, room, "%s", value >= 0.5 ? "on" : "off");
  else snprintf(text, room, "%.3f", value);
}

static bool parse_value(const char *text, double *value) {
  char *rest;
  const bool is_on = !strcmp(text, "on");
  *value = within(strtod(text, &rest), is_on, 1);
  return rest != text || is_on || !strcmp(text, "off");
}

static float knobs_get(knobs *self, int index) {
  return (float_bits){.bits = shared_load(&self->bits[index])}.value;
}

/* An index that names nothing is ignored. */
static void knobs_set(knobs *self, int index, double value) {
  if (!is_parameter(index)) return;
  const float_bits next = {.value = (float)within(value, 0, 1)};
  const float_bits last = {.bits = shared_swap(&self->bits[index], next.bits)};
  if (last.value < 0.5 && next.value >= 0.5) shared_store(&self->was_pressed[index], 1);
  if (last.bits != next.bits) shared_store(&self->has_changed, 1);
}

static void knobs_open(knobs *self) {
  for (int index = 0; index < PARAMETERS; index++) knobs_set(self, index, parameters[index].initial);
}

/* For a machine that has started again, and so has its own defaults. */
static void knobs_forget_applied(knobs *self) {
  for (int index = 0; index < PARAMETERS; index++) self->applied[index] = parameters[index].initial;
  shared_store(&self->has_changed, 1);
}

/* A knob that is left alone lets its control wander. Returns whether any had changed. */
static bool knobs_apply(knobs *self, instar_state *state, bool is_instant) {
  if (!shared_swap(&self->has_changed, 0)) return false;
  /* Cues come last, so that what they set stays set. */
  for (int index = 0; index < PARAMETERS; index++) {
    const parameter *each = &parameters[index];
    const float value = knobs_get(self, index);
    if (each->kind == PARAMETER_CUE) {
      if (shared_swap(&self->was_pressed[index], 0)) instar_cue(state, each->subject);
    } else if (value != self->applied[index]) {
      self->applied[index] = value;
      if (each->kind == PARAMETER_LOOP) instar_loop(state, value >= 0.5);
      else if (is_instant) instar_move_control(state, each->subject, value, 0);
      else instar_set_control(state, each->subject, value);
    }
  }
  return true;
}
