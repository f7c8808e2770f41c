/* The parameters, as a host's own editor shows them. */

/* All state is the component's, which has already shared it. */
static int32_t HOST_CALL ignore_state(void *self, const vst3_stream **stream) {
  return VST3_OK;
}

static int32_t HOST_CALL count_parameters(void *self) {
  return ALL_PARAMETERS;
}

static int32_t HOST_CALL describe_parameter(void *self, int32_t index, vst3_parameter_info *info) {
  if (index < 0 || index >= ALL_PARAMETERS) return VST3_INVALID_ARGUMENT;
  *info = (vst3_parameter_info){.default_normalized_value = default_of(index)};
  if (is_parameter(index)) {
    info->id = parameters[index].id;
    info->flags = VST3_CAN_AUTOMATE;
    info->step_count = is_switch(index);
    widen(info->title, VST3_TEXT_UNITS, parameters[index].name);
    widen(info->short_title, VST3_TEXT_UNITS, parameters[index].short_name);
  } else {
    char title[VST3_TEXT_UNITS];
    snprintf(title, sizeof title, "%s, channel %d", midi_controllers[controller_of(index)].name, channel_of(index) + 1);
    info->id = FIRST_MIDI_ID + (uint32_t)(index - PARAMETERS);
    info->flags = VST3_IS_HIDDEN;
    widen(info->title, VST3_TEXT_UNITS, title);
  }
  return VST3_OK;
}

static int32_t HOST_CALL value_to_text(void *self, uint32_t id, double value, uint16_t *text) {
  char narrow[VST3_TEXT_UNITS];
  const int index = index_of_id(id);
  if (index < 0) return VST3_INVALID_ARGUMENT;
  print_value(narrow, sizeof narrow, index, value);
  widen(text, VST3_TEXT_UNITS, narrow);
  return VST3_OK;
}

static int32_t HOST_CALL text_to_value(void *self, uint32_t id, uint16_t *text, double *value) {
  char narrow[VST3_TEXT_UNITS] = "";
  for (int place = 0; place < VST3_TEXT_UNITS - 1 && text[place]; place++) {
    narrow[place] = text[place] < 0x80 ? (char)text[place] : '?';
  }
  return result_of(index_of_id(id) >= 0 && parse_value(narrow, value));
}

/* Every parameter runs from 0 to 1. */
static double HOST_CALL same_value(void *self, uint32_t id, double value) {
  return value;
}

static double HOST_CALL get_value(void *self, uint32_t id) {
  const int index = index_of_id(id);
  return index < 0 ? 0 : owner_of(self)->shown[index];
}

static int32_t HOST_CALL set_value(void *controller, uint32_t id, double value) {
  plugin *self = owner_of(controller);
  const int index = index_of_id(id);
  if (index < 0) return VST3_INVALID_ARGUMENT;
  self->shown[index] = within(value, 0, 1);
  /* No block may come to deliver it before the project is saved. */
  if (!shared_load(&self->is_processing)) knobs_set(&self->sound.knobs, index, value);
  return VST3_OK;
}

static void *HOST_CALL create_view(void *self, const char *name) {
  return NULL;
}

static int32_t HOST_CALL map_controller(void *self, int32_t bus, int16_t channel, int16_t number, uint32_t *id) {
  for (int index = 0; index < MIDI_CONTROLLERS; index++) {
    if (bus || !is_key(channel, 0) || midi_controllers[index].number != number) continue;
    *id = FIRST_MIDI_ID + (uint32_t)(channel * MIDI_CONTROLLERS + index);
    return VST3_OK;
  }
  return VST3_FALSE;
}

static const vst3_controller controller_methods = {
  UNKNOWN_METHODS, ignore_object, terminate, ignore_state, ignore_state, ignore_state, count_parameters, describe_parameter,
  value_to_text, text_to_value, same_value, same_value, get_value, set_value, ignore_object, create_view,
};

static const vst3_midi_mapping midi_mapping_methods = {UNKNOWN_METHODS, map_controller};
