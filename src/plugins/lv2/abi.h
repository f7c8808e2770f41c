/* The part of LV2's binary interface that the wrapper uses. */

#define LV2_EXTENSION "http://lv2plug.in/ns/ext/"

typedef struct {
  const char *uri;
  void *data;
} lv2_feature;

typedef struct {
  void *handle;
  uint32_t (*map)(void *handle, const char *uri);
} lv2_urid_map;

/* Its body follows it, and is padded to a multiple of 8 bytes. */
typedef struct {
  uint32_t size, type;
} lv2_atom;

/* How a sequence of events starts, and an object of properties too. */
typedef struct {
  lv2_atom atom;
  uint32_t id, object_type;
} lv2_container;

typedef struct {
  int64_t frame;
  lv2_atom body;
} lv2_event;

typedef struct {
  uint32_t key, context;
  lv2_atom value;
} lv2_property;

typedef struct lv2_plugin_descriptor {
  const char *uri;
  void *(*instantiate)(const struct lv2_plugin_descriptor *, double rate, const char *bundle, const lv2_feature *const *);
  void (*connect_port)(void *instance, uint32_t port, void *data);
  void (*activate)(void *instance);
  void (*run)(void *instance, uint32_t frames);
  void (*deactivate)(void *instance);
  void (*cleanup)(void *instance);
  const void *(*extension_data)(const char *uri);
} lv2_plugin_descriptor;
