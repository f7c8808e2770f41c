/* The synthesizer as a VST 3 plug-in: one object that is its own component, processor and controller. */

/* VST 3 has no MIDI controllers. A host sends each as a hidden parameter, of which every channel has its own. */
static const struct {
  int16_t number;
  const char *name;
} midi_controllers[] = {
  {VST3_PITCH_BEND, "Bend"},
  {SUSTAIN_PEDAL, "Pedal"},
  {ALL_SOUND_OFF, "All sound off"},
  {RESET_CONTROLLERS, "Reset controllers"},
  {ALL_NOTES_OFF, "All notes off"},
};

enum { MIDI_CONTROLLERS = sizeof midi_controllers / sizeof *midi_controllers, HIGHEST_BEND = 2 * BEND_CENTRE - 1 };
enum { ALL_PARAMETERS = PARAMETERS + MIDI_CHANNELS * MIDI_CONTROLLERS };
enum { COMPONENT, PROCESSOR, REQUIREMENTS, CONTROLLER_FACE, MIDI_MAPPING, FACES };

/* What a host holds as one of the object's interfaces. */
typedef struct {
  const void *methods;
  struct plugin *owner;
} face;

/* The next point of one parameter's changes in a block. */
typedef struct {
  const vst3_value_queue **queue;
  int index;
  int32_t next, count, frame;
  double value;
} change_cursor;

typedef struct plugin {
  synth sound;
  face faces[FACES];
  shared_int references, is_processing;
  /* The controller's values, which a host sets ahead of the frame at which they reach the processor. */
  double shown[ALL_PARAMETERS];
  change_cursor cursors[ALL_PARAMETERS];
  /* By direction. */
  uint64_t speakers[2];
} plugin;

static plugin *owner_of(void *self) {
  return ((face *)self)->owner;
}

static int32_t result_of(bool is_done) {
  return is_done ? VST3_OK : VST3_FALSE;
}

static bool is_same_id(const vst3_id a, const vst3_id b) {
  return !memcmp(a, b, sizeof(vst3_id));
}

/* The MIDI parameters follow the program's own. Returns -1 if there is none. */
static int index_of_id(uint32_t id) {
  if (id < FIRST_MIDI_ID) return parameter_with_id(id);
  return id - FIRST_MIDI_ID < ALL_PARAMETERS - PARAMETERS ? PARAMETERS + (int)(id - FIRST_MIDI_ID) : -1;
}

static int channel_of(int index) {
  return (index - PARAMETERS) / MIDI_CONTROLLERS;
}

static int controller_of(int index) {
  return (index - PARAMETERS) % MIDI_CONTROLLERS;
}

static double default_of(int index) {
  if (is_parameter(index)) return parameters[index].initial;
  return midi_controllers[controller_of(index)].number == VST3_PITCH_BEND ? (double)BEND_CENTRE / HIGHEST_BEND : 0;
}

/* From valid UTF-8 to UTF-16. `room` counts the final 0. */
static void widen(uint16_t *to, size_t room, const char *from) {
  const uint8_t *byte = (const uint8_t *)from;
  for (const uint16_t *end = to + room - 2; *byte && to < end;) {
    const int following = (*byte >= 0xc0) + (*byte >= 0xe0) + (*byte >= 0xf0);
    uint32_t point = *byte++ & (0x7fu >> following);
    for (int count = 0; count < following; count++) point = point << 6 | (*byte++ & 0x3fu);
    if (point > 0xffff) *to++ = (uint16_t)(0xd800 + ((point - 0x10000) >> 10));
    *to++ = (uint16_t)(point > 0xffff ? 0xdc00 + (point & 0x3ff) : point);
  }
  *to = 0;
}

static uint32_t HOST_CALL add_ref(void *self) {
  return (uint32_t)shared_add(&owner_of(self)->references, 1);
}

static uint32_t HOST_CALL release(void *self) {
  plugin *owner = owner_of(self);
  const int32_t remaining = shared_add(&owner->references, -1);
  if (remaining) return (uint32_t)remaining;
  synth_close(&owner->sound);
  free(owner);
  return 0;
}

static int32_t HOST_CALL query_interface(void *self, const vst3_id id, void **found) {
  const uint8_t *const ids[FACES] = {vst3_component_id, vst3_processor_id, vst3_requirements_id, vst3_controller_id, vst3_midi_mapping_id};
  face *faces = owner_of(self)->faces;
  *found = is_same_id(id, vst3_unknown_id) || is_same_id(id, vst3_plugin_base_id) ? &faces[COMPONENT] : NULL;
  for (int index = 0; index < FACES; index++) {
    if (is_same_id(id, ids[index])) *found = &faces[index];
  }
  if (!*found) return VST3_NO_INTERFACE;
  add_ref(self);
  return VST3_OK;
}

#define UNKNOWN_METHODS {query_interface, add_ref, release}

/* For the methods that hand it an object of the host's, of which it needs none. */
static int32_t HOST_CALL ignore_object(void *self, void *object) {
  return VST3_OK;
}

static int32_t HOST_CALL terminate(void *self) {
  return VST3_OK;
}
