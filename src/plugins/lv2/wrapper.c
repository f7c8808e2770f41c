/* The synthesizer as an LV2 plug-in. */
#include <lv2/atom/util.h>
#include <lv2/core/lv2.h>
#include <lv2/midi/midi.h>
#include <lv2/urid/urid.h>

typedef struct {
  synth sound;
  void *ports[PORT_CONTROLS + INSTAR_CONTROLS];
  /* 0 if the host cannot map URIs, and so cannot send MIDI. */
  LV2_URID midi_event;
} plugin;

static void cleanup(LV2_Handle handle) {
  synth_close(&((plugin *)handle)->sound);
  free(handle);
}

static LV2_Handle instantiate(const LV2_Descriptor *descriptor, double rate, const char *bundle,
                              const LV2_Feature *const *features) {
  plugin *self = calloc(1, sizeof *self);
  (void)descriptor;
  (void)bundle;
  if (!self) return NULL;
  for (; features && *features; features++) {
    if (strcmp((*features)->URI, LV2_URID__map)) continue;
    const LV2_URID_Map *map = (*features)->data;
    self->midi_event = map->map(map->handle, LV2_MIDI__MidiEvent);
  }
  if (synth_open(&self->sound, rate)) return self;
  cleanup(self);
  return NULL;
}

static void connect_port(LV2_Handle handle, uint32_t port, void *data) {
  if (port < PORT_CONTROLS + INSTAR_CONTROLS) ((plugin *)handle)->ports[port] = data;
}

static void activate(LV2_Handle handle) {
  synth_reset(&((plugin *)handle)->sound);
}

static void run(LV2_Handle handle, uint32_t frames) {
  plugin *self = handle;
  const LV2_Atom_Sequence *events = self->ports[PORT_MIDI];
  float *left = self->ports[PORT_LEFT], *right = self->ports[PORT_RIGHT], *latency = self->ports[PORT_LATENCY];
  long done = 0;

  for (int32_t control = 0; control < INSTAR_CONTROLS; control++) {
    synth_knob(&self->sound, control, *(const float *)self->ports[PORT_CONTROLS + control]);
  }
  if (events && self->midi_event) {
    LV2_ATOM_SEQUENCE_FOREACH(events, event) {
      if (event->body.type != self->midi_event) continue;
      const long due = (long)(event->time.frames < frames ? event->time.frames : frames);
      if (due > done) {
        synth_render(&self->sound, left + done, right + done, due - done);
        done = due;
      }
      synth_midi(&self->sound, (const uint8_t *)(event + 1), event->body.size);
    }
  }
  synth_render(&self->sound, left + done, right + done, (long)frames - done);
  if (latency) *latency = (float)floor(converter_latency(&self->sound.output) + 0.5);
}

LV2_SYMBOL_EXPORT const LV2_Descriptor *lv2_descriptor(uint32_t index) {
  static const LV2_Descriptor descriptor = {PLUGIN_URI, instantiate, connect_port, activate, run, NULL, cleanup, NULL};
  return index ? NULL : &descriptor;
}
