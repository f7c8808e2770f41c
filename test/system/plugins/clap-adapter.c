/* The notes of channel 1 are sent as CLAP's own, and the rest as MIDI. */
#include "host.h"
#include "clap/abi.h"

typedef struct {
  const clap_plugin *face;
  bool is_active;
  uint32_t ids[MOST_PARAMETERS];
} instance;

static union {
  clap_event_header header;
  clap_event_note note;
  clap_event_midi midi;
  clap_event_param_value value;
} queue[MOST_EVENTS];

static const void *no_extension(const clap_host *host, const char *id) {
  return NULL;
}

static const void *extension(const instance *self, const char *id) {
  REQUIRE(self->face->get_extension(self->face, id));
  return self->face->get_extension(self->face, id);
}

static void *open_instance(void) {
  static const clap_host host = {{1, 1, 0}, .get_extension = no_extension};
  const clap_plugin_entry *entry = find_data("clap_entry");
  REQUIRE(entry->clap_version.major == 1 && entry->init(""));
  const clap_plugin_factory *factory = entry->get_factory("clap.plugin-factory");
  REQUIRE(factory->get_plugin_count(factory) == 1 && !factory->create_plugin(factory, &host, "another"));
  instance *self = calloc(1, sizeof *self);
  self->face = factory->create_plugin(factory, &host, factory->get_plugin_descriptor(factory, 0)->id);
  REQUIRE(self->face->init(self->face));
  const clap_plugin_params *params = extension(self, "clap.params");
  clap_param_info info;
  for (uint32_t index = 0; params->get_info(self->face, index, &info); index++) self->ids[index] = info.id;
  return self;
}

static void list(void *opened) {
  instance *self = opened;
  const clap_plugin_params *params = extension(self, "clap.params");
  for (uint32_t index = 0; index < params->count(self->face); index++) {
    clap_param_info info;
    char text[16];
    double value;
    REQUIRE(params->get_info(self->face, index, &info) && params->get_value(self->face, info.id, &value));
    REQUIRE(params->value_to_text(self->face, info.id, value, text, sizeof text));
    REQUIRE(params->text_to_value(self->face, info.id, text, &value));
    printf("%u %s %g\n", info.id, info.name, value);
  }
}

static void deactivate(instance *self) {
  if (!self->is_active) return;
  self->face->stop_processing(self->face);
  self->face->deactivate(self->face);
}

static int activate(void *opened, double rate) {
  instance *self = opened;
  deactivate(self);
  self->is_active = self->face->activate(self->face, rate, 1, MOST_FRAMES) && self->face->start_processing(self->face);
  return self->is_active ? (int)((const clap_plugin_latency *)extension(self, "clap.latency"))->get(self->face) : -1;
}

static uint32_t count_events(const clap_input_events *events) {
  return (uint32_t)((const host_block *)events->ctx)->event_count;
}

static const clap_event_header *get_event(const clap_input_events *events, uint32_t index) {
  return &queue[index].header;
}

static void queue_event(const instance *self, int index, const event *each) {
  const clap_event_header header = {sizeof *queue, (uint32_t)each->frame, .type = CLAP_EVENT_MIDI};
  if (each->parameter >= 0) {
    queue[index].value = (clap_event_param_value){header, self->ids[each->parameter], NULL, -1, -1, -1, -1, each->value};
    queue[index].header.type = CLAP_EVENT_PARAM_VALUE;
  } else if (each->midi[0] == 0x80 || each->midi[0] == 0x90) {
    queue[index].note = (clap_event_note){header, -1, 0, 0, each->midi[1], each->midi[2] / 127.0};
    queue[index].header.type = each->midi[0] == 0x90 ? CLAP_EVENT_NOTE_ON : CLAP_EVENT_NOTE_OFF;
  } else queue[index].midi = (clap_event_midi){header, 0, {each->midi[0], each->midi[1], each->midi[2]}};
}

static bool process(void *opened, const host_block *block) {
  instance *self = opened;
  const clap_plugin_audio_ports *ports = extension(self, "clap.audio-ports");
  const clap_input_events events = {(void *)block, count_events, get_event};
  clap_audio_buffer audio = {sides, .channel_count = 2};
  const clap_event_transport transport = {
    .flags = CLAP_TRANSPORT_HAS_TEMPO | CLAP_TRANSPORT_HAS_BEATS_TIMELINE | (block->is_playing ? CLAP_TRANSPORT_IS_PLAYING : 0) |
             (block->loop_end ? CLAP_TRANSPORT_IS_LOOP_ACTIVE : 0),
    .song_pos_beats = llround(block->beat * CLAP_BEATTIME_FACTOR),
    .tempo = block->bpm,
    .loop_start_beats = llround(block->loop_start * CLAP_BEATTIME_FACTOR),
    .loop_end_beats = llround(block->loop_end * CLAP_BEATTIME_FACTOR),
  };
  const clap_process call = {
    -1, (uint32_t)block->frames, block->has_transport ? &transport : NULL, &audio, &audio, ports->count(self->face, true), 1, &events, NULL,
  };
  for (int index = 0; index < block->event_count; index++) queue_event(self, index, &block->events[index]);
  split_sides(block);
  REQUIRE(self->face->process(self->face, &call) == CLAP_PROCESS_CONTINUE);
  join_sides(block);
  return true;
}

static int64_t read_stream(const clap_stream *stream, void *bytes, uint64_t count) {
  return read_saved(stream->ctx, bytes, (int)count);
}

static int64_t write_stream(const clap_stream *stream, void *bytes, uint64_t count) {
  return write_saved(stream->ctx, bytes, (int)count);
}

static bool save(void *self, saved_bytes *state) {
  return ((const clap_plugin_state *)extension(self, "clap.state"))->save(((instance *)self)->face, &(clap_stream){state, write_stream});
}

static bool load(void *self, saved_bytes *state) {
  return ((const clap_plugin_state *)extension(self, "clap.state"))->load(((instance *)self)->face, &(clap_stream){state, read_stream});
}

static void close_instance(void *opened) {
  instance *self = opened;
  deactivate(self);
  self->face->destroy(self->face);
  free(self);
}

const adapter clap_adapter = {open_instance, list, activate, process, save, load, close_instance};
