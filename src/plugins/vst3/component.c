/* Buses, activation and saved state. */

/* The component is its own controller. */
static int32_t HOST_CALL get_controller_class_id(void *self, vst3_id id) {
  return VST3_NOT_IMPLEMENTED;
}

static int32_t HOST_CALL set_io_mode(void *self, int32_t mode) {
  return VST3_NOT_IMPLEMENTED;
}

static int32_t HOST_CALL get_routing_info(void *self, void *in, void *out) {
  return VST3_NOT_IMPLEMENTED;
}

static int32_t HOST_CALL count_buses(void *self, int32_t media, int32_t direction) {
  return media == VST3_AUDIO ? count_audio_buses(direction) : media == VST3_EVENTS && direction == VST3_INPUT;
}

static int32_t HOST_CALL describe_bus(void *self, int32_t media, int32_t direction, int32_t index, vst3_bus_info *info) {
  if (index || !count_buses(self, media, direction)) return VST3_INVALID_ARGUMENT;
  const int32_t sides = owner_of(self)->speakers[direction] == VST3_MONO ? 1 : 2;
  *info = (vst3_bus_info){media, direction, media == VST3_AUDIO ? sides : MIDI_CHANNELS, .flags = VST3_DEFAULT_ACTIVE};
  widen(info->name, VST3_TEXT_UNITS, media == VST3_AUDIO ? "Main" : "Notes");
  return VST3_OK;
}

static int32_t HOST_CALL activate_bus(void *self, int32_t media, int32_t direction, int32_t index, uint8_t is_on) {
  return !index && count_buses(self, media, direction) ? VST3_OK : VST3_INVALID_ARGUMENT;
}

static int32_t HOST_CALL set_active(void *self, uint8_t is_on) {
  if (is_on) synth_reset(&owner_of(self)->sound);
  return VST3_OK;
}

static int64_t read_stream(const void *stream, void *bytes, int32_t count) {
  const vst3_stream **from = (const vst3_stream **)stream;
  int32_t done = 0;
  return (*from)->read(from, bytes, count, &done) == VST3_OK ? done : 0;
}

static int64_t write_stream(const void *stream, void *bytes, int32_t count) {
  const vst3_stream **to = (const vst3_stream **)stream;
  int32_t done = 0;
  return (*to)->write(to, bytes, count, &done) == VST3_OK ? done : 0;
}

static int32_t HOST_CALL set_state(void *component, const vst3_stream **stream) {
  plugin *self = owner_of(component);
  if (!load_state(&self->sound.knobs, words_through(read_stream, stream))) return VST3_FALSE;
  for (int index = 0; index < PARAMETERS; index++) self->shown[index] = knobs_get(&self->sound.knobs, index);
  return VST3_OK;
}

static int32_t HOST_CALL get_state(void *self, const vst3_stream **stream) {
  return result_of(save_state(&owner_of(self)->sound.knobs, words_through(write_stream, stream)));
}

static const vst3_component component_methods = {
  UNKNOWN_METHODS, ignore_object, terminate, get_controller_class_id, set_io_mode, count_buses, describe_bus,
  get_routing_info, activate_bus, set_active, set_state, get_state,
};
