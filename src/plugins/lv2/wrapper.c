/* The synthesizer as an LV2 plug-in. */

enum { PORT_INPUTS = PORT_PARAMETERS + PARAMETERS, PORTS = PORT_INPUTS + 2 };

/* The properties of a position come first. */
enum {
  URI_SPEED, URI_FRAME, URI_BEAT, URI_BAR, URI_BAR_BEAT, URI_BEATS_PER_BAR, URI_BEAT_UNIT, URI_BPM, POSITION_PROPERTIES,
  URI_POSITION = POSITION_PROPERTIES, URI_MIDI, URI_OBJECT, URI_BLANK, URI_INT, URI_LONG, URI_FLOAT, URI_DOUBLE, URIS
};

static const char *const uris[URIS] = {
  [URI_SPEED] = LV2_EXTENSION "time#speed",
  [URI_FRAME] = LV2_EXTENSION "time#frame",
  [URI_BEAT] = LV2_EXTENSION "time#beat",
  [URI_BAR] = LV2_EXTENSION "time#bar",
  [URI_BAR_BEAT] = LV2_EXTENSION "time#barBeat",
  [URI_BEATS_PER_BAR] = LV2_EXTENSION "time#beatsPerBar",
  [URI_BEAT_UNIT] = LV2_EXTENSION "time#beatUnit",
  [URI_BPM] = LV2_EXTENSION "time#beatsPerMinute",
  [URI_POSITION] = LV2_EXTENSION "time#Position",
  [URI_MIDI] = LV2_EXTENSION "midi#MidiEvent",
  [URI_OBJECT] = LV2_EXTENSION "atom#Object",
  [URI_BLANK] = LV2_EXTENSION "atom#Blank",
  [URI_INT] = LV2_EXTENSION "atom#Int",
  [URI_LONG] = LV2_EXTENSION "atom#Long",
  [URI_FLOAT] = LV2_EXTENSION "atom#Float",
  [URI_DOUBLE] = LV2_EXTENSION "atom#Double",
};

typedef struct {
  synth sound;
  void *ports[PORTS];
  /* All 0 if the host cannot map URIs, and so cannot send events. */
  uint32_t urids[URIS];
  /* The last that the host has said, since it need only say what changes. */
  double position[POSITION_PROPERTIES];
} plugin;

static void cleanup(void *instance) {
  synth_close(&((plugin *)instance)->sound);
  free(instance);
}

static void *instantiate(const lv2_plugin_descriptor *descriptor, double rate, const char *bundle,
                         const lv2_feature *const *features) {
  plugin *self = calloc(1, sizeof *self);
  if (!self) return NULL;
  for (; features && *features; features++) {
    if (strcmp((*features)->uri, LV2_EXTENSION "urid#map")) continue;
    const lv2_urid_map *map = (*features)->data;
    for (int index = 0; index < URIS; index++) self->urids[index] = map->map(map->handle, uris[index]);
  }
  for (int index = 0; index < POSITION_PROPERTIES; index++) self->position[index] = NAN;
  synth_open(&self->sound);
  if (synth_set_rate(&self->sound, rate)) return self;
  cleanup(self);
  return NULL;
}

static void connect_port(void *instance, uint32_t port, void *data) {
  if (port < PORTS) ((plugin *)instance)->ports[port] = data;
}

static void activate(void *instance) {
  synth_reset(&((plugin *)instance)->sound);
}

static const void *after_atom(const lv2_atom *atom) {
  return (const char *)(atom + 1) + ((atom->size + 7) & ~7u);
}

static double number_in(const plugin *self, const lv2_atom *atom) {
  const void *body = atom + 1;
  if (atom->type == self->urids[URI_INT]) return *(const int32_t *)body;
  if (atom->type == self->urids[URI_LONG]) return (double)*(const int64_t *)body;
  if (atom->type == self->urids[URI_FLOAT]) return *(const float *)body;
  return atom->type == self->urids[URI_DOUBLE] ? *(const double *)body : NAN;
}

/* Hosts give the place as a beat, as a bar and a beat in it, or only as a frame. */
static host_time time_of(const plugin *self) {
  const double *said = self->position;
  const double quarters = said[URI_BEAT_UNIT] > 0 ? 4 / said[URI_BEAT_UNIT] : 1;
  const double bpm = said[URI_BPM] > 0 ? quarters * said[URI_BPM] : SCORE_BPM;
  double beat = quarters * said[URI_BEAT];
  if (isnan(beat)) beat = quarters * (said[URI_BAR] * said[URI_BEATS_PER_BAR] + said[URI_BAR_BEAT]);
  if (isnan(beat)) beat = said[URI_FRAME] / (double)self->sound.rate * bpm / 60;
  return (host_time){said[URI_SPEED] > 0, bpm, beat, NAN, NAN};
}

static void follow_position(plugin *self, const lv2_container *object) {
  const lv2_property *property = (const lv2_property *)(object + 1), *end = after_atom(&object->atom);
  self->position[URI_FRAME] = self->position[URI_BEAT] = self->position[URI_BAR_BEAT] = NAN;
  for (; property < end; property = after_atom(&property->value)) {
    for (int index = 0; index < POSITION_PROPERTIES; index++) {
      if (property->key == self->urids[index]) self->position[index] = number_in(self, &property->value);
    }
  }
  const host_time time = time_of(self);
  synth_follow(&self->sound, &time);
}

static void take_event(plugin *self, const lv2_atom *event) {
  const lv2_container *object = (const lv2_container *)event;
  const bool is_object = event->type == self->urids[URI_OBJECT] || event->type == self->urids[URI_BLANK];
  if (event->type == self->urids[URI_MIDI] && event->size == 3) synth_midi(&self->sound, (const uint8_t *)(event + 1));
  else if (is_object && object->object_type == self->urids[URI_POSITION]) follow_position(self, object);
}

static void run(void *instance, uint32_t frames) {
  plugin *self = instance;
  const lv2_container *events = self->ports[PORT_MIDI];
  float *inputs[] = {self->ports[PORT_INPUTS], self->ports[PORT_INPUTS + 1]};
  float *outputs[] = {self->ports[PORT_LEFT], self->ports[PORT_RIGHT]}, *latency = self->ports[PORT_LATENCY];
  block audio = planar_block(inputs, 2, outputs, 2, frames);

  for (int index = 0; index < PARAMETERS; index++) {
    const float *value = self->ports[PORT_PARAMETERS + index];
    if (value) knobs_set(&self->sound.knobs, index, *value);
  }
  if (events && self->urids[URI_MIDI]) {
    const lv2_event *event = (const lv2_event *)(events + 1), *end = after_atom(&events->atom);
    for (; event < end; event = after_atom(&event->body)) {
      synth_render_until(&self->sound, &audio, event->frame);
      take_event(self, &event->body);
    }
  }
  synth_render_until(&self->sound, &audio, frames);
  if (latency) *latency = (float)synth_latency(&self->sound);
}

EXPORTED const lv2_plugin_descriptor *lv2_descriptor(uint32_t index) {
  static const lv2_plugin_descriptor descriptor = {PLUGIN_URI, instantiate, connect_port, activate, run, NULL, cleanup, NULL};
  return index ? NULL : &descriptor;
}
