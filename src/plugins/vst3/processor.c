/* The audio thread's side. */

static int32_t count_audio_buses(int32_t direction) {
  return direction == VST3_OUTPUT || (direction == VST3_INPUT && IS_EFFECT);
}

static bool is_layout(const uint64_t *speakers, int32_t buses, int32_t direction) {
  return buses == count_audio_buses(direction) && (!buses || *speakers == VST3_STEREO || *speakers == VST3_MONO);
}

static int32_t HOST_CALL set_bus_arrangements(void *self, uint64_t *inputs, int32_t ins, uint64_t *outputs, int32_t outs) {
  if (!is_layout(inputs, ins, VST3_INPUT) || !is_layout(outputs, outs, VST3_OUTPUT)) return VST3_FALSE;
  if (ins) owner_of(self)->speakers[VST3_INPUT] = *inputs;
  owner_of(self)->speakers[VST3_OUTPUT] = *outputs;
  return VST3_OK;
}

static int32_t HOST_CALL get_bus_arrangement(void *self, int32_t direction, int32_t index, uint64_t *speakers) {
  if (index || !count_audio_buses(direction)) return VST3_INVALID_ARGUMENT;
  *speakers = owner_of(self)->speakers[direction];
  return VST3_OK;
}

static int32_t HOST_CALL can_process_sample_size(void *self, int32_t size) {
  return result_of(size == VST3_SAMPLE_32);
}

static uint32_t HOST_CALL get_latency(void *self) {
  return synth_latency(&owner_of(self)->sound);
}

static int32_t HOST_CALL setup_processing(void *self, vst3_setup *setup) {
  return result_of(setup->symbolic_sample_size == VST3_SAMPLE_32 && synth_set_rate(&owner_of(self)->sound, setup->sample_rate));
}

static int32_t HOST_CALL set_processing(void *self, uint8_t is_on) {
  shared_store(&owner_of(self)->is_processing, is_on);
  return VST3_OK;
}

/* A score or an echo may sound at any time. */
static uint32_t HOST_CALL get_tail(void *self) {
  return UINT32_MAX;
}

static uint32_t HOST_CALL get_requirements(void *self) {
  return VST3_NEED_BEAT | VST3_NEED_CYCLE | VST3_NEED_TEMPO | VST3_NEED_TRANSPORT;
}

static void follow_context(synth *sound, const vst3_context *said) {
  const bool loops = said->state & VST3_CYCLE_ACTIVE && said->state & VST3_CYCLE_VALID;
  const host_time time = {
    .is_playing = said->state & VST3_PLAYING,
    .bpm = said->state & VST3_TEMPO_VALID ? said->tempo : NAN,
    .beat = said->state & VST3_BEAT_VALID ? said->project_time_music : NAN,
    .loop_start = loops ? said->cycle_start_music : NAN,
    .loop_end = loops ? said->cycle_end_music : NAN,
  };
  synth_follow(sound, &time);
}

static void take_value(synth *sound, int index, double value) {
  if (is_parameter(index)) {
    knobs_set(&sound->knobs, index, value);
    return;
  }
  const int number = midi_controllers[controller_of(index)].number, channel = channel_of(index);
  const int steps = (int)(within(value, 0, 1) * (number == VST3_PITCH_BEND ? HIGHEST_BEND : 127) + 0.5);
  if (number != VST3_PITCH_BEND) change_controller(&sound->keyboard, &sound->state, channel, number, steps);
  else synth_midi(sound, (uint8_t[]){(uint8_t)(PITCH_BEND | channel), (uint8_t)(steps & 0x7f), (uint8_t)(steps >> 7)});
}

/* Returns false if there are no more points. */
static bool advance_cursor(change_cursor *cursor) {
  return cursor->next < cursor->count &&
         (*cursor->queue)->get_point(cursor->queue, cursor->next++, &cursor->frame, &cursor->value) == VST3_OK;
}

/* Returns how many it has opened. */
static int open_cursors(plugin *self, const vst3_changes **changes) {
  const int32_t queues = changes ? (*changes)->get_parameter_count(changes) : 0;
  int count = 0;
  for (int32_t place = 0; place < queues && count < ALL_PARAMETERS; place++) {
    const vst3_value_queue **queue = (*changes)->get_parameter_data(changes, place);
    if (!queue) continue;
    change_cursor *cursor = &self->cursors[count];
    *cursor = (change_cursor){queue, index_of_id((*queue)->get_parameter_id(queue)), .count = (*queue)->get_point_count(queue)};
    count += cursor->index >= 0 && advance_cursor(cursor);
  }
  return count;
}

/* Each parameter has its own list of points, so they are merged in the order of time. */
static void render_changes(plugin *self, block *audio, int *cursors, int32_t last_frame) {
  while (*cursors) {
    change_cursor *first = self->cursors;
    for (int index = 1; index < *cursors; index++) {
      if (self->cursors[index].frame < first->frame) first = &self->cursors[index];
    }
    if (first->frame > last_frame) return;
    synth_render_until(&self->sound, audio, first->frame);
    take_value(&self->sound, first->index, first->value);
    if (!advance_cursor(first)) *first = self->cursors[--*cursors];
  }
}

static void take_event(synth *sound, const vst3_event *event) {
  if (event->type != VST3_NOTE_ON && event->type != VST3_NOTE_OFF) return;
  const int channel = event->body.note.channel, key = event->body.note.pitch;
  const float velocity = event->type == VST3_NOTE_ON ? event->body.note.velocity : 0;
  if (velocity > 0) press_key(&sound->keyboard, &sound->state, channel, key, velocity);
  else release_key(&sound->keyboard, &sound->state, channel, key);
}

static int32_t HOST_CALL process(void *processor, vst3_process_data *call) {
  static const vst3_bus_buffers no_bus;
  plugin *self = owner_of(processor);
  const vst3_bus_buffers *in = call->num_inputs > 0 ? call->inputs : &no_bus;
  const vst3_bus_buffers *out = call->num_outputs > 0 ? call->outputs : &no_bus;
  const vst3_event_list **events = call->input_events;
  block audio = planar_block(in->channels, in->num_channels, out->channels, out->num_channels, call->num_samples);

  if (!self->sound.rate || call->symbolic_sample_size != VST3_SAMPLE_32) return VST3_FALSE;
  int cursors = open_cursors(self, call->input_parameter_changes);
  /* A call with no audio only delivers parameters. */
  if (call->process_context && audio.frames > 0) follow_context(&self->sound, call->process_context);
  for (int32_t index = 0, count = events ? (*events)->get_event_count(events) : 0; index < count; index++) {
    vst3_event event;
    if ((*events)->get_event(events, index, &event) != VST3_OK) continue;
    render_changes(self, &audio, &cursors, event.sample_offset);
    synth_render_until(&self->sound, &audio, event.sample_offset);
    take_event(&self->sound, &event);
  }
  render_changes(self, &audio, &cursors, INT32_MAX);
  synth_render_until(&self->sound, &audio, audio.frames);
  if (call->num_outputs > 0) call->outputs->silence_flags = 0;
  return VST3_OK;
}

static const vst3_processor processor_methods = {
  UNKNOWN_METHODS, set_bus_arrangements, get_bus_arrangement, can_process_sample_size, get_latency, setup_processing,
  set_processing, process, get_tail,
};

static const vst3_requirements requirements_methods = {UNKNOWN_METHODS, get_requirements};
