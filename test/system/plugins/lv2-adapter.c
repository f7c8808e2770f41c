/* It knows the ports by their order. lv2.test.ts reads the description, through lilv. */
#include "host.h"
#include "lv2/abi.h"

enum { MIDI, LEFT, RIGHT, LATENCY, FIRST_PARAMETER };

typedef struct {
  const lv2_plugin_descriptor *methods;
  void *handle;
  float latency, values[MOST_PARAMETERS];
  /* What the plug-in can work out from the last position that it was sent. */
  bool has_position, was_playing;
  double rate, bpm, beat;
} instance;

static struct {
  lv2_container head;
  char room[16384];
} sequence;

/* A hash serves, since nothing is mapped back. */
static uint32_t map_uri(void *handle, const char *uri) {
  return *uri ? 31 * map_uri(handle, uri + 1) + (uint32_t)*uri : 1;
}

#define URID(name) map_uri(NULL, LV2_EXTENSION name)

static void *open_instance(void) {
  instance *self = calloc(1, sizeof *self);
  self->methods = ((const lv2_plugin_descriptor *(*)(uint32_t))find_function("lv2_descriptor"))(0);
  return self;
}

static void clean_up(instance *self) {
  if (self->handle) self->methods->cleanup(self->handle);
}

/* Another rate takes another instance. */
static int activate(void *opened, double rate) {
  static lv2_urid_map map = {NULL, map_uri};
  const lv2_feature feature = {LV2_EXTENSION "urid#map", &map}, *features[] = {&feature, NULL};
  instance *self = opened;
  clean_up(self);
  self->handle = self->methods->instantiate(self->methods, self->rate = rate, "", features);
  if (!self->handle) return -1;
  self->has_position = false;
  self->methods->connect_port(self->handle, LATENCY, &self->latency);
  self->methods->activate(self->handle);
  self->methods->run(self->handle, 0);
  return (int)self->latency;
}

static void add_event(long frame, uint32_t type, const void *body, uint32_t size) {
  lv2_event *added = (lv2_event *)((char *)&sequence + sizeof(lv2_atom) + sequence.head.atom.size);
  *added = (lv2_event){frame, {size, type}};
  memcpy(added + 1, body, size);
  sequence.head.atom.size += sizeof *added + (size + 7) / 8 * 8;
}

static void add_position(instance *self, long frame, bool is_playing, double bpm, double beat) {
  const uint32_t keys[] = {URID("time#speed"), URID("time#beatsPerMinute"), URID("time#beatsPerBar"), URID("time#bar"), URID("time#barBeat")};
  const double values[] = {is_playing, bpm, 3, floor(beat / 3), beat - 3 * floor(beat / 3)};
  struct {
    uint32_t id, type;
    struct {
      lv2_property head;
      double value;
    } properties[5];
  } object = {.type = URID("time#Position")};
  for (int index = 0; index < 5; index++) {
    object.properties[index].head = (lv2_property){keys[index], 0, {sizeof(double), URID("atom#Double")}};
    object.properties[index].value = values[index];
  }
  add_event(frame, URID("atom#Object"), &object, sizeof object);
  self->has_position = true;
  self->was_playing = is_playing;
  self->bpm = bpm;
  self->beat = beat - (double)frame / self->rate * bpm / 60;
}

/* A position is sent only when it changes. */
static void add_transport(instance *self, const host_block *block) {
  const bool is_known = self->has_position && self->was_playing == block->is_playing && self->bpm == block->bpm;
  if (!is_known || fabs(self->beat - block->beat) > 1e-6) add_position(self, 0, block->is_playing, block->bpm, block->beat);
  const double loop_frames = floor((block->loop_end - block->beat) * 60 / block->bpm * self->rate + 0.5);
  if (block->loop_end && loop_frames < block->frames) add_position(self, (long)loop_frames, true, block->bpm, block->loop_start);
  if (block->is_playing) self->beat += block->frames / self->rate * block->bpm / 60;
}

/* A port moves at the start of the block that holds its frame. */
static bool process(void *opened, const host_block *block) {
  instance *self = opened;
  sequence.head.atom = (lv2_atom){8, URID("atom#Sequence")};
  if (block->has_transport) add_transport(self, block);
  for (const event *each = block->events; each < block->events + block->event_count; each++) {
    if (each->parameter < 0) {
      add_event(each->frame, URID("midi#MidiEvent"), each->midi, 3);
      continue;
    }
    self->values[each->parameter] = (float)each->value;
    self->methods->connect_port(self->handle, (uint32_t)(FIRST_PARAMETER + each->parameter), &self->values[each->parameter]);
  }
  split_sides(block);
  self->methods->connect_port(self->handle, MIDI, &sequence);
  for (uint32_t side = 0; side < 2; side++) {
    self->methods->connect_port(self->handle, LEFT + side, sides[side]);
    /* The tests' effects have one parameter. */
    if (getenv("HAS_INPUT")) self->methods->connect_port(self->handle, FIRST_PARAMETER + 1 + side, sides[side]);
  }
  self->methods->run(self->handle, (uint32_t)block->frames);
  join_sides(block);
  return true;
}

static void close_instance(void *self) {
  clean_up(self);
  free(self);
}

const adapter lv2_adapter = {open_instance, NULL, activate, process, NULL, NULL, close_instance};
