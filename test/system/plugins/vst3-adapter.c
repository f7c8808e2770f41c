#include "host.h"
#include "vst3/abi.h"

/* A method of an object, which is its first argument too. */
#define CALL(object, method, ...) (*(object))->method((void *)(object), __VA_ARGS__)
#define ASK(object, method) (*(object))->method((void *)(object))

typedef struct {
  const vst3_component **component;
  const vst3_processor **processor;
  const vst3_controller **controller;
  const vst3_midi_mapping **mapping;
  bool is_active;
} instance;

typedef struct {
  const vst3_value_queue *methods;
  uint32_t id;
  int count;
  int32_t frames[MOST_EVENTS];
  double values[MOST_EVENTS];
} value_queue;

typedef struct {
  const vst3_stream *methods;
  saved_bytes *state;
} stream;

static value_queue queues[MOST_PARAMETERS];
static vst3_event notes[MOST_EVENTS];
static int queue_count, note_count;

static void *open_instance(void) {
#ifdef _WIN32
  REQUIRE(((bool (*)(void))find_function("InitDll"))());
#else
  REQUIRE(((bool (*)(void *))find_function("ModuleEntry"))(NULL));
#endif
  const vst3_factory **factory = ((void *(HOST_CALL *)(void))find_function("GetPluginFactory"))();
  instance *self = calloc(1, sizeof *self);
  vst3_wide_class_info info;
  void *none;
  REQUIRE(!CALL(factory, unknown.query_interface, vst3_factory3_id, (void **)&factory) && ASK(factory, count_classes) == 1);
  REQUIRE(!CALL(factory, get_class_info_unicode, 0, &info));
  REQUIRE(CALL(factory, create_instance, info.cid, vst3_factory_id, &none) == VST3_NO_INTERFACE);
  REQUIRE(!CALL(factory, create_instance, info.cid, vst3_component_id, (void **)&self->component));
  REQUIRE(!CALL(self->component, initialize, NULL));
  REQUIRE(!CALL(self->component, unknown.query_interface, vst3_processor_id, (void **)&self->processor));
  REQUIRE(!CALL(self->component, unknown.query_interface, vst3_controller_id, (void **)&self->controller));
  REQUIRE(!CALL(self->controller, unknown.query_interface, vst3_midi_mapping_id, (void **)&self->mapping));
  return self;
}

static void list(void *opened) {
  instance *self = opened;
  for (int index = 0; index < ASK(self->controller, get_parameter_count); index++) {
    vst3_parameter_info info;
    uint16_t text[VST3_TEXT_UNITS];
    REQUIRE(!CALL(self->controller, get_parameter_info, index, &info));
    double value = CALL(self->controller, get_param_normalized, info.id);
    REQUIRE(!CALL(self->controller, get_param_string_by_value, info.id, value, text));
    REQUIRE(!CALL(self->controller, get_param_value_by_string, info.id, text, &value));
    if (info.flags & VST3_IS_HIDDEN) continue;
    printf("%u ", info.id);
    for (const uint16_t *unit = info.title; *unit; unit++) printf(*unit < 0x80 ? "%c" : "\\u%04x", *unit);
    printf(" %g\n", value);
  }
}

static void deactivate(instance *self) {
  if (self->is_active) REQUIRE(!CALL(self->processor, set_processing, false) && !CALL(self->component, set_active, false));
}

static int activate(void *opened, double rate) {
  instance *self = opened;
  uint64_t stereo = VST3_STEREO;
  deactivate(self);
  const int32_t inputs = CALL(self->component, get_bus_count, VST3_AUDIO, VST3_INPUT);
  REQUIRE(!CALL(self->processor, set_bus_arrangements, &stereo, inputs, &stereo, 1));
  self->is_active = !CALL(self->processor, setup_processing, &(vst3_setup){0, VST3_SAMPLE_32, MOST_FRAMES, rate});
  if (!self->is_active) return -1;
  REQUIRE(!CALL(self->component, set_active, true) && !CALL(self->processor, set_processing, true));
  return (int)ASK(self->processor, get_latency_samples);
}

static uint32_t HOST_CALL get_id(void *queue) { return ((value_queue *)queue)->id; }
static int32_t HOST_CALL count_points(void *queue) { return ((value_queue *)queue)->count; }
static int32_t HOST_CALL count_queues(void *changes) { return queue_count; }
static const vst3_value_queue **HOST_CALL get_queue(void *changes, int32_t index) { return &queues[index].methods; }
static int32_t HOST_CALL count_notes(void *events) { return note_count; }
static int32_t HOST_CALL get_note(void *events, int32_t index, vst3_event *note) { return *note = notes[index], VST3_OK; }

static int32_t HOST_CALL get_point(void *queue, int32_t index, int32_t *frame, double *value) {
  *frame = ((value_queue *)queue)->frames[index];
  *value = ((value_queue *)queue)->values[index];
  return VST3_OK;
}

static void add_point(uint32_t id, long frame, double value) {
  static const vst3_value_queue methods = {.get_parameter_id = get_id, count_points, get_point};
  value_queue *queue = queues;
  while (queue < queues + queue_count && queue->id != id) queue++;
  if (queue == queues + queue_count) queues[queue_count++] = (value_queue){&methods, id, .count = 0};
  queue->frames[queue->count] = (int32_t)frame;
  queue->values[queue->count++] = value;
}

static void add_event(const instance *self, const event *each) {
  const int16_t kind = each->midi[0] & 0xf0, channel = each->midi[0] & 0x0f;
  vst3_parameter_info info;
  if (each->parameter >= 0) {
    REQUIRE(!CALL(self->controller, get_parameter_info, each->parameter, &info));
    add_point(info.id, each->frame, each->value);
  } else if (kind == 0x80 || kind == 0x90) {
    notes[note_count++] = (vst3_event){
      .sample_offset = (int32_t)each->frame,
      .type = kind == 0x90 ? VST3_NOTE_ON : VST3_NOTE_OFF,
      .body.note = {channel, each->midi[1], 0, (float)(each->midi[2] / 127.0)},
    };
  } else if (!CALL(self->mapping, get_midi_controller_assignment, 0, channel, kind == 0xe0 ? VST3_PITCH_BEND : each->midi[1], &info.id)) {
    add_point(info.id, each->frame, kind == 0xe0 ? (each->midi[2] << 7 | each->midi[1]) / 16383.0 : each->midi[2] / 127.0);
  }
}

static bool process(void *opened, const host_block *block) {
  static const vst3_changes changes_methods = {.get_parameter_count = count_queues, get_queue}, *changes = &changes_methods;
  static const vst3_event_list events_methods = {.get_event_count = count_notes, get_note}, *events = &events_methods;
  instance *self = opened;
  vst3_bus_buffers audio = {2, 0, sides};
  const vst3_context context = {
    .state = VST3_BEAT_VALID | VST3_TEMPO_VALID | VST3_CYCLE_VALID | (block->is_playing ? VST3_PLAYING : 0) | (block->loop_end ? VST3_CYCLE_ACTIVE : 0),
    .project_time_music = block->beat,
    .cycle_start_music = block->loop_start,
    .cycle_end_music = block->loop_end,
    .tempo = block->bpm,
  };
  const int32_t inputs = CALL(self->component, get_bus_count, VST3_AUDIO, VST3_INPUT);
  vst3_process_data call = {
    0, VST3_SAMPLE_32, block->frames, inputs, 1, &audio, &audio, &changes, NULL, &events, NULL, block->has_transport ? &context : NULL,
  };
  queue_count = note_count = 0;
  for (int index = 0; index < block->event_count; index++) add_event(self, &block->events[index]);
  split_sides(block);
  REQUIRE(!CALL(self->processor, process, &call));
  join_sides(block);
  return true;
}

static int32_t HOST_CALL read_stream(void *self, void *bytes, int32_t count, int32_t *done) {
  return *done = read_saved(((stream *)self)->state, bytes, count), VST3_OK;
}

static int32_t HOST_CALL write_stream(void *self, void *bytes, int32_t count, int32_t *done) {
  return *done = write_saved(((stream *)self)->state, bytes, count), VST3_OK;
}

static const vst3_stream stream_methods = {.read = read_stream, write_stream};

static bool save(void *self, saved_bytes *state) {
  return !CALL(((instance *)self)->component, get_state, &(&(stream){&stream_methods, state})->methods);
}

static bool load(void *opened, saved_bytes *state) {
  instance *self = opened;
  stream saved = {&stream_methods, state};
  if (CALL(self->component, set_state, &saved.methods)) return false;
  state->place = 0;
  return !CALL(self->controller, set_component_state, &saved.methods);
}

static void close_instance(void *opened) {
  instance *self = opened;
  deactivate(self);
  REQUIRE(!ASK(self->component, terminate));
  REQUIRE(ASK(self->mapping, unknown.release) && ASK(self->controller, unknown.release) && ASK(self->processor, unknown.release));
  REQUIRE(!ASK(self->component, unknown.release));
  free(self);
}

const adapter vst3_adapter = {open_instance, list, activate, process, save, load, close_instance};
