/* The part of CLAP's binary interface, version 1, that the wrapper uses. */

enum { CLAP_NAME_SIZE = 256, CLAP_PATH_SIZE = 1024, CLAP_CORE_EVENT_SPACE_ID = 0 };
enum { CLAP_PROCESS_ERROR = 0, CLAP_PROCESS_CONTINUE = 1 };
enum { CLAP_EVENT_NOTE_ON = 0, CLAP_EVENT_NOTE_OFF = 1, CLAP_EVENT_NOTE_CHOKE = 2, CLAP_EVENT_PARAM_VALUE = 5 };
enum { CLAP_EVENT_TRANSPORT = 9, CLAP_EVENT_MIDI = 10 };
enum { CLAP_TRANSPORT_HAS_TEMPO = 1, CLAP_TRANSPORT_HAS_BEATS_TIMELINE = 2, CLAP_TRANSPORT_IS_PLAYING = 16 };
enum { CLAP_TRANSPORT_IS_LOOP_ACTIVE = 64 };
enum { CLAP_PARAM_IS_STEPPED = 1, CLAP_PARAM_IS_AUTOMATABLE = 32, CLAP_PARAM_RESCAN_VALUES = 1 };
enum { CLAP_AUDIO_PORT_IS_MAIN = 1, CLAP_NOTE_DIALECT_CLAP = 1, CLAP_NOTE_DIALECT_MIDI = 2 };
#define CLAP_BEATTIME_FACTOR 2147483648.0
#define CLAP_INVALID_ID UINT32_MAX

typedef struct {
  uint32_t major, minor, revision;
} clap_version;

typedef struct {
  uint32_t size, time;
  uint16_t space_id, type;
  uint32_t flags;
} clap_event_header;

typedef struct {
  clap_event_header header;
  int32_t note_id;
  int16_t port_index, channel, key;
  double velocity;
} clap_event_note;

typedef struct {
  clap_event_header header;
  uint32_t param_id;
  void *cookie;
  int32_t note_id;
  int16_t port_index, channel, key;
  double value;
} clap_event_param_value;

typedef struct {
  clap_event_header header;
  uint16_t port_index;
  uint8_t data[3];
} clap_event_midi;

typedef struct {
  clap_event_header header;
  uint32_t flags;
  int64_t song_pos_beats, song_pos_seconds;
  double tempo, tempo_inc;
  int64_t loop_start_beats, loop_end_beats, loop_start_seconds, loop_end_seconds, bar_start;
  int32_t bar_number;
  uint16_t tsig_num, tsig_denom;
} clap_event_transport;

typedef struct clap_input_events {
  void *ctx;
  uint32_t (*size)(const struct clap_input_events *);
  const clap_event_header *(*get)(const struct clap_input_events *, uint32_t index);
} clap_input_events;

typedef struct {
  float **data32;
  double **data64;
  uint32_t channel_count, latency;
  uint64_t constant_mask;
} clap_audio_buffer;

typedef struct {
  int64_t steady_time;
  uint32_t frames_count;
  const clap_event_transport *transport;
  const clap_audio_buffer *audio_inputs;
  clap_audio_buffer *audio_outputs;
  uint32_t audio_inputs_count, audio_outputs_count;
  const clap_input_events *in_events;
  const void *out_events;
} clap_process;

/* Those for reading and for writing are laid out alike. */
typedef struct clap_stream {
  void *ctx;
  int64_t (*transfer)(const struct clap_stream *, void *bytes, uint64_t count);
} clap_stream;

typedef struct clap_host {
  clap_version clap_version;
  void *host_data;
  const char *name, *vendor, *url, *version;
  const void *(*get_extension)(const struct clap_host *, const char *id);
  void (*request_restart)(const struct clap_host *);
  void (*request_process)(const struct clap_host *);
  void (*request_callback)(const struct clap_host *);
} clap_host;

typedef struct {
  void (*rescan)(const clap_host *, uint32_t flags);
  void (*clear)(const clap_host *, uint32_t id, uint32_t flags);
  void (*request_flush)(const clap_host *);
} clap_host_params;

typedef struct {
  void (*changed)(const clap_host *);
} clap_host_latency;

typedef struct {
  clap_version clap_version;
  const char *id, *name, *vendor, *url, *manual_url, *support_url, *version, *description;
  const char *const *features;
} clap_plugin_descriptor;

typedef struct clap_plugin {
  const clap_plugin_descriptor *desc;
  void *plugin_data;
  bool (*init)(const struct clap_plugin *);
  void (*destroy)(const struct clap_plugin *);
  bool (*activate)(const struct clap_plugin *, double rate, uint32_t least_frames, uint32_t most_frames);
  void (*deactivate)(const struct clap_plugin *);
  bool (*start_processing)(const struct clap_plugin *);
  void (*stop_processing)(const struct clap_plugin *);
  void (*reset)(const struct clap_plugin *);
  int32_t (*process)(const struct clap_plugin *, const clap_process *);
  const void *(*get_extension)(const struct clap_plugin *, const char *id);
  void (*on_main_thread)(const struct clap_plugin *);
} clap_plugin;

typedef struct {
  uint32_t id, flags;
  void *cookie;
  char name[CLAP_NAME_SIZE], module[CLAP_PATH_SIZE];
  double min_value, max_value, default_value;
} clap_param_info;

typedef struct {
  uint32_t (*count)(const clap_plugin *);
  bool (*get_info)(const clap_plugin *, uint32_t index, clap_param_info *);
  bool (*get_value)(const clap_plugin *, uint32_t id, double *value);
  bool (*value_to_text)(const clap_plugin *, uint32_t id, double value, char *text, uint32_t room);
  bool (*text_to_value)(const clap_plugin *, uint32_t id, const char *text, double *value);
  void (*flush)(const clap_plugin *, const clap_input_events *, const void *out_events);
} clap_plugin_params;

typedef struct {
  bool (*save)(const clap_plugin *, const clap_stream *);
  bool (*load)(const clap_plugin *, const clap_stream *);
} clap_plugin_state;

typedef struct {
  uint32_t (*get)(const clap_plugin *);
} clap_plugin_latency;

typedef struct {
  uint32_t id;
  char name[CLAP_NAME_SIZE];
  uint32_t flags, channel_count;
  const char *port_type;
  uint32_t in_place_pair;
} clap_audio_port_info;

typedef struct {
  uint32_t (*count)(const clap_plugin *, bool is_input);
  bool (*get)(const clap_plugin *, uint32_t index, bool is_input, clap_audio_port_info *);
} clap_plugin_audio_ports;

typedef struct {
  uint32_t id, supported_dialects, preferred_dialect;
  char name[CLAP_NAME_SIZE];
} clap_note_port_info;

typedef struct {
  uint32_t (*count)(const clap_plugin *, bool is_input);
  bool (*get)(const clap_plugin *, uint32_t index, bool is_input, clap_note_port_info *);
} clap_plugin_note_ports;

typedef struct clap_plugin_factory {
  uint32_t (*get_plugin_count)(const struct clap_plugin_factory *);
  const clap_plugin_descriptor *(*get_plugin_descriptor)(const struct clap_plugin_factory *, uint32_t index);
  const clap_plugin *(*create_plugin)(const struct clap_plugin_factory *, const clap_host *, const char *id);
} clap_plugin_factory;

typedef struct {
  clap_version clap_version;
  bool (*init)(const char *path);
  void (*deinit)(void);
  const void *(*get_factory)(const char *id);
} clap_plugin_entry;
