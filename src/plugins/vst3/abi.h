/* The part of VST 3's binary interface that the wrapper uses. An object is a pointer to a table of methods. */

#define VST3_BYTE(word, shift) (uint8_t)((word) >> (shift))
#define VST3_WORD(word) VST3_BYTE(word, 24), VST3_BYTE(word, 16), VST3_BYTE(word, 8), VST3_BYTE(word, 0)

/* On Windows, identifiers and results are those of COM. */
#ifdef _WIN32
#define VST3_ID(a, b, c, d) \
  {VST3_BYTE(a, 0), VST3_BYTE(a, 8), VST3_BYTE(a, 16), VST3_BYTE(a, 24), \
   VST3_BYTE(b, 16), VST3_BYTE(b, 24), VST3_BYTE(b, 0), VST3_BYTE(b, 8), VST3_WORD(c), VST3_WORD(d)}
enum { VST3_NO_INTERFACE = (int32_t)0x80004002, VST3_NOT_IMPLEMENTED = (int32_t)0x80004001 };
enum { VST3_INVALID_ARGUMENT = (int32_t)0x80070057 };
#else
#define VST3_ID(a, b, c, d) {VST3_WORD(a), VST3_WORD(b), VST3_WORD(c), VST3_WORD(d)}
enum { VST3_NO_INTERFACE = -1, VST3_INVALID_ARGUMENT = 2, VST3_NOT_IMPLEMENTED = 3 };
#endif
enum { VST3_OK = 0, VST3_FALSE = 1 };

enum { VST3_AUDIO = 0, VST3_EVENTS = 1, VST3_INPUT = 0, VST3_OUTPUT = 1, VST3_DEFAULT_ACTIVE = 1 };
enum { VST3_STEREO = 3, VST3_MONO = 1 << 19, VST3_SAMPLE_32 = 0 };
enum { VST3_CAN_AUTOMATE = 1, VST3_IS_HIDDEN = 16, VST3_PITCH_BEND = 129, VST3_NOTE_ON = 0, VST3_NOTE_OFF = 1 };
enum { VST3_PLAYING = 2, VST3_CYCLE_ACTIVE = 4, VST3_BEAT_VALID = 512, VST3_TEMPO_VALID = 1024, VST3_CYCLE_VALID = 4096 };
enum { VST3_NEED_BEAT = 4, VST3_NEED_CYCLE = 16, VST3_NEED_TEMPO = 64, VST3_NEED_TRANSPORT = 1024 };
enum { VST3_UNICODE = 16, VST3_MANY_INSTANCES = 0x7fffffff, VST3_TEXT_UNITS = 128 };

typedef uint8_t vst3_id[16];

static const vst3_id vst3_unknown_id = VST3_ID(0x00000000, 0x00000000, 0xC0000000, 0x00000046);
static const vst3_id vst3_plugin_base_id = VST3_ID(0x22888DDB, 0x156E45AE, 0x8358B348, 0x08190625);
static const vst3_id vst3_factory_id = VST3_ID(0x7A4D811C, 0x52114A1F, 0xAED9D2EE, 0x0B43BF9F);
static const vst3_id vst3_factory2_id = VST3_ID(0x0007B650, 0xF24B4C0B, 0xA464EDB9, 0xF00B2ABB);
static const vst3_id vst3_factory3_id = VST3_ID(0x4555A2AB, 0xC1234E57, 0x9B122910, 0x36878931);
static const vst3_id vst3_component_id = VST3_ID(0xE831FF31, 0xF2D54301, 0x928EBBEE, 0x25697802);
static const vst3_id vst3_processor_id = VST3_ID(0x42043F99, 0xB7DA453C, 0xA569E79D, 0x9AAEC33D);
static const vst3_id vst3_controller_id = VST3_ID(0xDCD7BBE3, 0x7742448D, 0xA874AACC, 0x979C759E);
static const vst3_id vst3_midi_mapping_id = VST3_ID(0xDF0FF9F7, 0x49B74669, 0xB63AB732, 0x7ADBF5E5);
static const vst3_id vst3_requirements_id = VST3_ID(0x2A654303, 0xEF764E3D, 0x95B5FE83, 0x730EF6D0);

/* Every table starts with these. */
typedef struct {
  int32_t (HOST_CALL *query_interface)(void *, const vst3_id, void **found);
  uint32_t (HOST_CALL *add_ref)(void *);
  uint32_t (HOST_CALL *release)(void *);
} vst3_unknown;

/* The host's objects */

typedef struct {
  vst3_unknown unknown;
  int32_t (HOST_CALL *read)(void *, void *bytes, int32_t count, int32_t *done);
  int32_t (HOST_CALL *write)(void *, void *bytes, int32_t count, int32_t *done);
} vst3_stream;

typedef struct {
  int32_t bus_index, sample_offset;
  double ppq_position;
  uint16_t flags, type;
  union {
    /* A note's end starts with the same channel and pitch. */
    struct {
      int16_t channel, pitch;
      float tuning, velocity;
    } note;
    /* It is as large as the largest kind of event. */
    struct {
      uint32_t type_id, note_id, length;
      const uint16_t *text;
    } text;
    double alignment[2];
  } body;
} vst3_event;

typedef struct {
  vst3_unknown unknown;
  int32_t (HOST_CALL *get_event_count)(void *);
  int32_t (HOST_CALL *get_event)(void *, int32_t index, vst3_event *);
} vst3_event_list;

typedef struct {
  vst3_unknown unknown;
  uint32_t (HOST_CALL *get_parameter_id)(void *);
  int32_t (HOST_CALL *get_point_count)(void *);
  int32_t (HOST_CALL *get_point)(void *, int32_t index, int32_t *frame, double *value);
} vst3_value_queue;

typedef struct {
  vst3_unknown unknown;
  int32_t (HOST_CALL *get_parameter_count)(void *);
  const vst3_value_queue **(HOST_CALL *get_parameter_data)(void *, int32_t index);
} vst3_changes;

/* More follows `tempo`. */
typedef struct {
  uint32_t state;
  double sample_rate;
  int64_t project_time_samples, system_time, continous_time_samples;
  double project_time_music, bar_position_music, cycle_start_music, cycle_end_music, tempo;
} vst3_context;

typedef struct {
  int32_t num_channels;
  uint64_t silence_flags;
  float **channels;
} vst3_bus_buffers;

typedef struct {
  int32_t process_mode, symbolic_sample_size, num_samples, num_inputs, num_outputs;
  vst3_bus_buffers *inputs, *outputs;
  const vst3_changes **input_parameter_changes, **output_parameter_changes;
  const vst3_event_list **input_events, **output_events;
  const vst3_context *process_context;
} vst3_process_data;

typedef struct {
  int32_t process_mode, symbolic_sample_size, max_samples_per_block;
  double sample_rate;
} vst3_setup;

/* The plug-in's objects */

typedef struct {
  int32_t media_type, direction, channel_count;
  uint16_t name[VST3_TEXT_UNITS];
  int32_t bus_type;
  uint32_t flags;
} vst3_bus_info;

typedef struct {
  vst3_unknown unknown;
  int32_t (HOST_CALL *initialize)(void *, void *host);
  int32_t (HOST_CALL *terminate)(void *);
  int32_t (HOST_CALL *get_controller_class_id)(void *, vst3_id);
  int32_t (HOST_CALL *set_io_mode)(void *, int32_t mode);
  int32_t (HOST_CALL *get_bus_count)(void *, int32_t media, int32_t direction);
  int32_t (HOST_CALL *get_bus_info)(void *, int32_t media, int32_t direction, int32_t index, vst3_bus_info *);
  int32_t (HOST_CALL *get_routing_info)(void *, void *in, void *out);
  int32_t (HOST_CALL *activate_bus)(void *, int32_t media, int32_t direction, int32_t index, uint8_t is_on);
  int32_t (HOST_CALL *set_active)(void *, uint8_t is_on);
  int32_t (HOST_CALL *set_state)(void *, const vst3_stream **);
  int32_t (HOST_CALL *get_state)(void *, const vst3_stream **);
} vst3_component;

typedef struct {
  vst3_unknown unknown;
  int32_t (HOST_CALL *set_bus_arrangements)(void *, uint64_t *inputs, int32_t ins, uint64_t *outputs, int32_t outs);
  int32_t (HOST_CALL *get_bus_arrangement)(void *, int32_t direction, int32_t index, uint64_t *speakers);
  int32_t (HOST_CALL *can_process_sample_size)(void *, int32_t size);
  uint32_t (HOST_CALL *get_latency_samples)(void *);
  int32_t (HOST_CALL *setup_processing)(void *, vst3_setup *);
  int32_t (HOST_CALL *set_processing)(void *, uint8_t is_on);
  int32_t (HOST_CALL *process)(void *, vst3_process_data *);
  uint32_t (HOST_CALL *get_tail_samples)(void *);
} vst3_processor;

typedef struct {
  vst3_unknown unknown;
  uint32_t (HOST_CALL *get_process_context_requirements)(void *);
} vst3_requirements;

typedef struct {
  uint32_t id;
  uint16_t title[VST3_TEXT_UNITS], short_title[VST3_TEXT_UNITS], units[VST3_TEXT_UNITS];
  int32_t step_count;
  double default_normalized_value;
  int32_t unit_id, flags;
} vst3_parameter_info;

typedef struct {
  vst3_unknown unknown;
  int32_t (HOST_CALL *initialize)(void *, void *host);
  int32_t (HOST_CALL *terminate)(void *);
  int32_t (HOST_CALL *set_component_state)(void *, const vst3_stream **);
  int32_t (HOST_CALL *set_state)(void *, const vst3_stream **);
  int32_t (HOST_CALL *get_state)(void *, const vst3_stream **);
  int32_t (HOST_CALL *get_parameter_count)(void *);
  int32_t (HOST_CALL *get_parameter_info)(void *, int32_t index, vst3_parameter_info *);
  int32_t (HOST_CALL *get_param_string_by_value)(void *, uint32_t id, double value, uint16_t *text);
  int32_t (HOST_CALL *get_param_value_by_string)(void *, uint32_t id, uint16_t *text, double *value);
  double (HOST_CALL *normalized_param_to_plain)(void *, uint32_t id, double value);
  double (HOST_CALL *plain_param_to_normalized)(void *, uint32_t id, double value);
  double (HOST_CALL *get_param_normalized)(void *, uint32_t id);
  int32_t (HOST_CALL *set_param_normalized)(void *, uint32_t id, double value);
  int32_t (HOST_CALL *set_component_handler)(void *, void *handler);
  void *(HOST_CALL *create_view)(void *, const char *name);
} vst3_controller;

typedef struct {
  vst3_unknown unknown;
  int32_t (HOST_CALL *get_midi_controller_assignment)(void *, int32_t bus, int16_t channel, int16_t number, uint32_t *id);
} vst3_midi_mapping;

typedef struct {
  char vendor[64], url[256], email[128];
  int32_t flags;
} vst3_factory_info;

typedef struct {
  vst3_id cid;
  int32_t cardinality;
  char category[32], name[64];
} vst3_class_info;

typedef struct {
  vst3_class_info basic;
  uint32_t class_flags;
  char sub_categories[128], vendor[64], version[64], sdk_version[64];
} vst3_class_info2;

typedef struct {
  vst3_id cid;
  int32_t cardinality;
  char category[32];
  uint16_t name[64];
  uint32_t class_flags;
  char sub_categories[128];
  uint16_t vendor[64], version[64], sdk_version[64];
} vst3_wide_class_info;

typedef struct {
  vst3_unknown unknown;
  int32_t (HOST_CALL *get_factory_info)(void *, vst3_factory_info *);
  int32_t (HOST_CALL *count_classes)(void *);
  int32_t (HOST_CALL *get_class_info)(void *, int32_t index, vst3_class_info *);
  int32_t (HOST_CALL *create_instance)(void *, const vst3_id class_id, const vst3_id interface_id, void **made);
  int32_t (HOST_CALL *get_class_info2)(void *, int32_t index, vst3_class_info2 *);
  int32_t (HOST_CALL *get_class_info_unicode)(void *, int32_t index, vst3_wide_class_info *);
  int32_t (HOST_CALL *set_host_context)(void *, void *host);
} vst3_factory;
