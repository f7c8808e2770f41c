/* The synthesizer as a CLAP plug-in. */

#define CLAP_VERSION {1, 1, 0}

typedef struct {
  synth sound;
  clap_plugin face;
  const clap_host *host;
  uint32_t latency;
} plugin;

static synth *sound_of(const clap_plugin *face) {
  return &((plugin *)face->plugin_data)->sound;
}

/* Events */

static void follow_transport(synth *sound, const clap_event_transport *said) {
  const bool has_beats = said->flags & CLAP_TRANSPORT_HAS_BEATS_TIMELINE;
  const bool loops = has_beats && said->flags & CLAP_TRANSPORT_IS_LOOP_ACTIVE;
  const host_time time = {
    .is_playing = said->flags & CLAP_TRANSPORT_IS_PLAYING,
    .bpm = said->flags & CLAP_TRANSPORT_HAS_TEMPO ? said->tempo : NAN,
    .beat = has_beats ? (double)said->song_pos_beats / CLAP_BEATTIME_FACTOR : NAN,
    .loop_start = loops ? (double)said->loop_start_beats / CLAP_BEATTIME_FACTOR : NAN,
    .loop_end = loops ? (double)said->loop_end_beats / CLAP_BEATTIME_FACTOR : NAN,
  };
  synth_follow(sound, &time);
}

/* A channel or a key of -1 means all of them. Choking every key is CLAP's All Sound Off. */
static void end_notes(synth *sound, const clap_event_note *note) {
  const bool chokes = note->header.type == CLAP_EVENT_NOTE_CHOKE;
  for (int channel = 0; channel < MIDI_CHANNELS; channel++) {
    if (note->channel != -1 && note->channel != channel) continue;
    if (chokes && note->key == -1) change_controller(&sound->keyboard, &sound->state, channel, ALL_SOUND_OFF, 0);
    for (int key = 0; key < MIDI_KEYS; key++) {
      if ((note->key != -1 && note->key != key) || sound->keyboard.channels[channel].keys[key] == KEY_UP) continue;
      (chokes ? end_note : release_key)(&sound->keyboard, &sound->state, channel, key);
    }
  }
}

static void take_value(synth *sound, const clap_event_header *event) {
  const clap_event_param_value *change = (const clap_event_param_value *)event;
  if (event->type == CLAP_EVENT_PARAM_VALUE) knobs_set(&sound->knobs, parameter_with_id(change->param_id), change->value);
}

static void take_event(synth *sound, const clap_event_header *event) {
  const clap_event_note *note = (const clap_event_note *)event;
  if (event->type == CLAP_EVENT_NOTE_ON) press_key(&sound->keyboard, &sound->state, note->channel, note->key, note->velocity);
  else if (event->type == CLAP_EVENT_NOTE_OFF || event->type == CLAP_EVENT_NOTE_CHOKE) end_notes(sound, note);
  else if (event->type == CLAP_EVENT_MIDI) synth_midi(sound, ((const clap_event_midi *)event)->data);
  else if (event->type == CLAP_EVENT_TRANSPORT) follow_transport(sound, (const clap_event_transport *)event);
  else take_value(sound, event);
}

static int32_t process(const clap_plugin *face, const clap_process *call) {
  static const clap_audio_buffer no_bus;
  synth *sound = sound_of(face);
  const clap_audio_buffer *in = call->audio_inputs_count ? call->audio_inputs : &no_bus;
  const clap_audio_buffer *out = call->audio_outputs_count ? call->audio_outputs : &no_bus;
  block audio = planar_block(in->data32, in->channel_count, out->data32, out->channel_count, call->frames_count);

  if (!sound->rate) return CLAP_PROCESS_ERROR;
  if (call->transport) follow_transport(sound, call->transport);
  for (uint32_t index = 0, count = call->in_events->size(call->in_events); index < count; index++) {
    const clap_event_header *event = call->in_events->get(call->in_events, index);
    if (event->space_id != CLAP_CORE_EVENT_SPACE_ID) continue;
    synth_render_until(sound, &audio, event->time);
    take_event(sound, event);
  }
  synth_render_until(sound, &audio, audio.frames);
  if (call->audio_outputs_count) call->audio_outputs->constant_mask = 0;
  return CLAP_PROCESS_CONTINUE;
}

/* Parameters */

static uint32_t count_parameters(const clap_plugin *face) {
  return PARAMETERS;
}

static bool describe_parameter(const clap_plugin *face, uint32_t index, clap_param_info *info) {
  if (!is_parameter(index)) return false;
  *info = (clap_param_info){.id = parameters[index].id, .max_value = 1, .default_value = parameters[index].initial};
  info->flags = CLAP_PARAM_IS_AUTOMATABLE | (is_switch((int)index) ? CLAP_PARAM_IS_STEPPED : 0);
  copy_text(info->name, sizeof info->name, parameters[index].name);
  return true;
}

static bool get_value(const clap_plugin *face, uint32_t id, double *value) {
  const int index = parameter_with_id(id);
  if (index >= 0) *value = knobs_get(&sound_of(face)->knobs, index);
  return index >= 0;
}

static bool value_to_text(const clap_plugin *face, uint32_t id, double value, char *text, uint32_t room) {
  const int index = parameter_with_id(id);
  if (index >= 0) print_value(text, room, index, value);
  return index >= 0;
}

static bool text_to_value(const clap_plugin *face, uint32_t id, const char *text, double *value) {
  return parameter_with_id(id) >= 0 && parse_value(text, value);
}

static void flush(const clap_plugin *face, const clap_input_events *events, const void *out_events) {
  for (uint32_t index = 0, count = events->size(events); index < count; index++) {
    const clap_event_header *event = events->get(events, index);
    if (event->space_id == CLAP_CORE_EVENT_SPACE_ID) take_value(sound_of(face), event);
  }
}

/* State */

static int64_t transfer(const void *stream, void *bytes, int32_t count) {
  return ((const clap_stream *)stream)->transfer(stream, bytes, (uint64_t)count);
}

static bool save(const clap_plugin *face, const clap_stream *stream) {
  return save_state(&sound_of(face)->knobs, words_through(transfer, stream));
}

static bool load(const clap_plugin *face, const clap_stream *stream) {
  plugin *self = face->plugin_data;
  const clap_host_params *params = self->host->get_extension(self->host, "clap.params");
  if (!load_state(&self->sound.knobs, words_through(transfer, stream))) return false;
  if (params) params->rescan(self->host, CLAP_PARAM_RESCAN_VALUES);
  return true;
}

/* Ports */

static uint32_t count_audio_ports(const clap_plugin *face, bool is_input) {
  return !is_input || IS_EFFECT;
}

static bool describe_audio_port(const clap_plugin *face, uint32_t index, bool is_input, clap_audio_port_info *info) {
  *info = (clap_audio_port_info){0, "Main", CLAP_AUDIO_PORT_IS_MAIN, 2, "stereo", IS_EFFECT ? 0 : CLAP_INVALID_ID};
  return index < count_audio_ports(face, is_input);
}

static uint32_t count_note_ports(const clap_plugin *face, bool is_input) {
  return is_input;
}

/* MIDI is preferred, since only it carries the pedal and the wheel. */
static bool describe_note_port(const clap_plugin *face, uint32_t index, bool is_input, clap_note_port_info *info) {
  *info = (clap_note_port_info){0, CLAP_NOTE_DIALECT_CLAP | CLAP_NOTE_DIALECT_MIDI, CLAP_NOTE_DIALECT_MIDI, "Notes"};
  return index < count_note_ports(face, is_input);
}

static uint32_t get_latency(const clap_plugin *face) {
  return ((plugin *)face->plugin_data)->latency;
}

/* The instance */

static const void *get_extension(const clap_plugin *face, const char *id) {
  static const clap_plugin_params params = {count_parameters, describe_parameter, get_value, value_to_text, text_to_value, flush};
  static const clap_plugin_state state = {save, load};
  static const clap_plugin_audio_ports audio_ports = {count_audio_ports, describe_audio_port};
  static const clap_plugin_note_ports note_ports = {count_note_ports, describe_note_port};
  static const clap_plugin_latency latency = {get_latency};
  if (!strcmp(id, "clap.params")) return &params;
  if (!strcmp(id, "clap.state")) return &state;
  if (!strcmp(id, "clap.audio-ports")) return &audio_ports;
  if (!strcmp(id, "clap.note-ports")) return &note_ports;
  return strcmp(id, "clap.latency") ? NULL : &latency;
}

static bool agree(const clap_plugin *face) {
  return true;
}

static void do_nothing(const clap_plugin *face) {}

static void destroy(const clap_plugin *face) {
  synth_close(sound_of(face));
  free(face->plugin_data);
}

static bool activate(const clap_plugin *face, double rate, uint32_t least_frames, uint32_t most_frames) {
  plugin *self = face->plugin_data;
  const clap_host_latency *listener = self->host->get_extension(self->host, "clap.latency");
  const uint32_t old_latency = self->latency;
  if (!synth_set_rate(&self->sound, rate)) return false;
  self->latency = synth_latency(&self->sound);
  if (listener && self->latency != old_latency) listener->changed(self->host);
  return true;
}

static void reset(const clap_plugin *face) {
  synth_reset(sound_of(face));
}

/* The library */

static const char *const features[] = {IS_EFFECT ? "audio-effect" : "instrument", "stereo", IS_EFFECT ? NULL : "synthesizer", NULL};
static const clap_plugin_descriptor descriptor = {CLAP_VERSION, PLUGIN_ID, PLUGIN_TITLE, "Instar", "", "", "", PLUGIN_VERSION, "", features};

static uint32_t count_plugins(const clap_plugin_factory *factory) {
  return 1;
}

static const clap_plugin_descriptor *describe_plugin(const clap_plugin_factory *factory, uint32_t index) {
  return index ? NULL : &descriptor;
}

static const clap_plugin *create_plugin(const clap_plugin_factory *factory, const clap_host *host, const char *id) {
  plugin *self = strcmp(id, PLUGIN_ID) ? NULL : calloc(1, sizeof *self);
  if (!self) return NULL;
  self->host = host;
  self->face = (clap_plugin){
    .desc = &descriptor,
    .plugin_data = self,
    .init = agree,
    .destroy = destroy,
    .activate = activate,
    .deactivate = do_nothing,
    .start_processing = agree,
    .stop_processing = do_nothing,
    .reset = reset,
    .process = process,
    .get_extension = get_extension,
    .on_main_thread = do_nothing,
  };
  synth_open(&self->sound);
  return &self->face;
}

static bool open_library(const char *path) {
  return true;
}

static void close_library(void) {}

static const void *get_factory(const char *id) {
  static const clap_plugin_factory factory = {count_plugins, describe_plugin, create_plugin};
  return strcmp(id, "clap.plugin-factory") ? NULL : &factory;
}

EXPORTED const clap_plugin_entry clap_entry = {CLAP_VERSION, open_library, close_library, get_factory};
