/* The synthesizer as an effect in Unity's audio mixer. */

enum { COMMAND_KINDS };
/* It follows the program's own parameters. */
enum { SLOT_PARAMETER = PARAMETERS };

typedef struct {
  synth sound;
  shared_int slot, wants_reset;
  mailbox *mailbox;
} plugin;

static void leave_slot(plugin *self) {
  if (self->mailbox) shared_store(&self->mailbox->is_taken, 0);
  self->mailbox = NULL;
}

static void enter_slot(plugin *self) {
  mailbox *wanted = &mailboxes[shared_load(&self->slot)];
  if (wanted == self->mailbox) return;
  leave_slot(self);
  if (!shared_swap(&wanted->is_taken, 1)) self->mailbox = wanted;
}

static int32_t whole(double number) {
  return (int32_t)within(number, -1, INT32_MAX);
}

static void obey(synth *sound, const message *command) {
  instar_state *state = &sound->state;
  const int32_t subject = whole(command->numbers[1]);
  const double *value = command->numbers + 2;
  switch (whole(command->numbers[0])) {
    case COMMAND_SET_CONTROL: instar_set_control_on(state, subject, value[0], whole(value[1])); break;
    case COMMAND_MOVE_CONTROL: instar_move_control(state, subject, value[0], value[1]); break;
    case COMMAND_RELEASE_CONTROL: instar_release_control(state, subject); break;
    case COMMAND_CUE: instar_cue(state, subject); break;
    case COMMAND_CUE_ON: instar_cue_on(state, subject, whole(value[0])); break;
    case COMMAND_GO_TO: instar_go_to(state, subject, whole(value[0]), value[1] ? INSTAR_LOOP_SECTION : INSTAR_LOOP_OFF); break;
    case COMMAND_LOOP: instar_loop(state, subject); break;
    case COMMAND_NOTE_ON: instar_note_on(state, subject, value[0], value[1]); break;
    case COMMAND_NOTE_OFF: instar_note_off(state, subject, value[0]); break;
    case COMMAND_PLAY_NOTE: instar_play_note(state, subject, value[0], value[1], value[2], value[3], value[4]); break;
    case COMMAND_BEND: instar_bend(state, subject, value[0]); break;
    case COMMAND_RESTART: restart_machine(sound); break;
  }
}

/* `start` is the time on Unity's clock at which the machine's frame 0 was heard. */
static void report_events(plugin *self, double start) {
  while (instar_next_event(&self->sound.state)) {
    message event;
    for (int32_t field = 0; field < MESSAGE_NUMBERS; field++) event.numbers[field] = instar_event_field(&self->sound.state, field);
    event.numbers[INSTAR_FIELD_FRAME] = start + event.numbers[INSTAR_FIELD_FRAME] / INSTAR_SAMPLE_RATE;
    if (self->mailbox) queue_add(&self->mailbox->events, &event);
  }
}

static int HOST_CALL process(unity_effect_state *host, float *in, float *out, unsigned frames, int in_channels, int out_channels) {
  plugin *self = host->effectdata;
  synth *sound = &self->sound;
  copy_interleaved(out, out_channels, in, in_channels, frames);
  /* The editor's mixer runs outside play mode too. */
  if (!(host->flags & UNITY_IS_PLAYING)) shared_store(&self->wants_reset, 1);
  if (!(host->flags & UNITY_IS_PLAYING) || host->flags & UNITY_IS_PAUSED) return UNITY_OK;
  if (shared_swap(&self->wants_reset, 0)) synth_reset(sound);

  /* A script's commands come after the mixer's own values, and so win over them. */
  enter_slot(self);
  knobs_apply(&sound->knobs, &sound->state, sound->is_new);
  for (message command; self->mailbox && queue_take(&self->mailbox->commands, &command);) obey(sound, &command);

  const double now = (double)(host->currdsptick + synth_latency(sound)) / (double)sound->rate;
  const double start = now - instar_frame(&sound->state) / INSTAR_SAMPLE_RATE;
  synth_render_interleaved(sound, out, out_channels, frames);
  report_events(self, start);
  return UNITY_OK;
}

static int HOST_CALL release(unity_effect_state *host) {
  plugin *self = host->effectdata;
  if (!self) return UNITY_OK;
  leave_slot(self);
  synth_close(&self->sound);
  free(self);
  host->effectdata = NULL;
  return UNITY_OK;
}

static int HOST_CALL create(unity_effect_state *host) {
  plugin *self = host->effectdata = calloc(1, sizeof *self);
  if (!self) return UNITY_UNSUPPORTED;
  synth_open(&self->sound);
  if (synth_set_rate(&self->sound, host->samplerate)) return UNITY_OK;
  release(host);
  return UNITY_UNSUPPORTED;
}

static int HOST_CALL reset(unity_effect_state *host) {
  shared_store(&((plugin *)host->effectdata)->wants_reset, 1);
  return UNITY_OK;
}

static int HOST_CALL set_parameter(unity_effect_state *host, int index, float value) {
  plugin *self = host->effectdata;
  if (index == SLOT_PARAMETER) shared_store(&self->slot, (int32_t)within(value + 0.5, 0, SLOTS - 1));
  else knobs_set(&self->sound.knobs, index, value);
  return index >= 0 && index <= SLOT_PARAMETER ? UNITY_OK : UNITY_UNSUPPORTED;
}

static int HOST_CALL get_parameter(unity_effect_state *host, int index, float *value, char *text) {
  plugin *self = host->effectdata;
  if (index < 0 || index > SLOT_PARAMETER) return UNITY_UNSUPPORTED;
  if (value) *value = index == SLOT_PARAMETER ? (float)shared_load(&self->slot) : knobs_get(&self->sound.knobs, index);
  if (text) *text = 0;
  return UNITY_OK;
}

static int HOST_CALL get_buffer(unity_effect_state *host, const char *name, float *buffer, int count) {
  return UNITY_UNSUPPORTED;
}

EXPORTED int UnityGetAudioEffectDefinitions(unity_effect_definition ***definitions) {
  static unity_parameter_definition details[PARAMETERS + 1] = {
    [SLOT_PARAMETER] = {"Script slot", "", "The slot of the component that steers it.", 0, SLOTS - 1, 0, 1, 1},
  };
  static unity_effect_definition definition = {
    .structsize = sizeof definition,
    .paramstructsize = sizeof *details,
    .apiversion = UNITY_API_VERSION,
    .pluginversion = 0x10000,
    .numparameters = PARAMETERS + 1,
    .name = ENGINE_NAME,
    .create = create,
    .release = release,
    .reset = reset,
    .process = process,
    .paramdefs = details,
    .setfloatparameter = set_parameter,
    .getfloatparameter = get_parameter,
    .getfloatbuffer = get_buffer,
  };
  static unity_effect_definition *list[] = {&definition};
  for (int index = 0; index < PARAMETERS; index++) {
    details[index] = (unity_parameter_definition){"", "", parameters[index].name, 0, 1, parameters[index].initial, 1, 1};
    copy_text(details[index].name, sizeof details->name, parameters[index].short_name);
  }
  *definitions = list;
  return 1;
}
