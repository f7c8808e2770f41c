/* A host on lilv, the library through which Ardour and Jalv load plug-ins. It writes raw stereo floats.
   Arguments: URI RATE FRAMES BLOCK, and then events in order, each FRAME:STATUS:DATA:DATA or FRAME:SYMBOL=VALUE.
   A port moves at the start of the block that holds its frame. */
#include <lilv/lilv.h>
#include <lv2/atom/util.h>
#include <lv2/midi/midi.h>
#include <lv2/urid/urid.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_FRAMES = 8192, MOST_PORTS = 64, OTHER = 1, MIDI_EVENT, SEQUENCE };

static LV2_URID map_uri(LV2_URID_Map_Handle handle, const char *uri) {
  (void)handle;
  return !strcmp(uri, LV2_MIDI__MidiEvent) ? MIDI_EVENT : !strcmp(uri, LV2_ATOM__Sequence) ? SEQUENCE : OTHER;
}

static uint32_t port_called(LilvWorld *world, const LilvPlugin *plugin, const char *symbol) {
  return lilv_port_get_index(plugin, lilv_plugin_get_port_by_symbol(plugin, lilv_new_string(world, symbol)));
}

int main(int count, char **words) {
  static float sides[2][MOST_FRAMES], values[MOST_PORTS];
  static struct { LV2_Atom_Sequence head; uint64_t room[512]; } midi;
  LV2_URID_Map map = {NULL, map_uri};
  const LV2_Feature feature = {LV2_URID__map, &map}, *features[] = {&feature, NULL};
  const int total = atoi(words[3]), block = atoi(words[4]);
  LilvWorld *world = lilv_world_new();
  lilv_world_load_all(world);
  const LilvPlugin *plugin = lilv_plugins_get_by_uri(lilv_world_get_all_plugins(world), lilv_new_uri(world, words[1]));
  LilvInstance *instance = plugin ? lilv_plugin_instantiate(plugin, atof(words[2]), features) : NULL;
  if (!instance) return 1;

  lilv_plugin_get_port_ranges_float(plugin, NULL, NULL, values);
  for (uint32_t port = 0; port < lilv_plugin_get_num_ports(plugin); port++) {
    lilv_instance_connect_port(instance, port, &values[port]);
  }
  lilv_instance_connect_port(instance, port_called(world, plugin, "midi"), &midi);
  lilv_instance_connect_port(instance, port_called(world, plugin, "left"), sides[0]);
  lilv_instance_connect_port(instance, port_called(world, plugin, "right"), sides[1]);

  /* Whatever the first activation played must be forgotten by the second. */
  lilv_instance_activate(instance);
  lv2_atom_sequence_clear(&midi.head);
  lilv_instance_run(instance, 0);
  lilv_instance_run(instance, 777);
  lilv_instance_deactivate(instance);
  lilv_instance_activate(instance);

  for (int start = 0, next = 5; start < total; start += block) {
    const int frames = total - start < block ? total - start : block;
    midi.head.atom.type = SEQUENCE;
    lv2_atom_sequence_clear(&midi.head);
    for (; next < count && atoi(words[next]) < start + frames; next++) {
      struct { LV2_Atom_Event head; uint8_t bytes[8]; } event = {{{atoi(words[next]) - start}, {3, MIDI_EVENT}}, {0}};
      char symbol[64];
      float value;
      if (sscanf(words[next], "%*d:%63[^=]=%f", symbol, &value) == 2) values[port_called(world, plugin, symbol)] = value;
      else if (sscanf(words[next], "%*d:%hhu:%hhu:%hhu", event.bytes, event.bytes + 1, event.bytes + 2) == 3) {
        lv2_atom_sequence_append_event(&midi.head, sizeof midi.room, &event.head);
      }
    }
    lilv_instance_run(instance, (uint32_t)frames);
    for (int index = 0; index < 2 * frames; index++) fwrite(&sides[index % 2][index / 2], sizeof(float), 1, stdout);
  }
  /* The latency that it reports comes last. */
  fwrite(&values[lilv_plugin_get_latency_port_index(plugin)], sizeof(float), 1, stdout);
  lilv_instance_deactivate(instance);
  lilv_instance_free(instance);
  return 0;
}
