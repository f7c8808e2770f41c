/* The part of the binary interface of FMOD 2's DSP plug-ins that the wrapper uses. */

enum { FMOD_PLUGIN_SDK_VERSION = 110, FMOD_DSP_GETPARAM_VALUESTR_LENGTH = 32 };
enum { FMOD_OK = 0, FMOD_ERR_DSP_DONTPROCESS = 6, FMOD_ERR_DSP_SILENCE = 11, FMOD_ERR_FORMAT = 19 };
enum { FMOD_ERR_INVALID_PARAM = 31, FMOD_ERR_MEMORY = 38 };
enum { FMOD_DSP_PROCESS_PERFORM = 0, FMOD_DSP_PROCESS_QUERY = 1, FMOD_SPEAKERMODE_STEREO = 3 };
enum { FMOD_DSP_PARAMETER_TYPE_FLOAT = 0, FMOD_DSP_PARAMETER_TYPE_BOOL = 2 };

typedef struct fmod_dsp_state fmod_dsp_state;

/* More follow `getsamplerate`. */
typedef struct {
  void *alloc, *realloc, *free;
  int (HOST_CALL *getsamplerate)(fmod_dsp_state *, int *rate);
} fmod_dsp_state_functions;

struct fmod_dsp_state {
  void *instance, *plugindata;
  unsigned channelmask;
  int source_speakermode;
  float *sidechaindata;
  int sidechainchannels;
  fmod_dsp_state_functions *functions;
  int systemobject;
};

typedef struct {
  int numbuffers;
  int *buffernumchannels;
  unsigned *bufferchannelmask;
  /* Each is interleaved. */
  float **buffers;
  int speakermode;
} fmod_dsp_buffer_array;

typedef struct {
  float min, max, defaultval;
  /* Zeros make it linear. */
  struct {
    int type;
    struct {
      int numpoints;
      float *values, *positions;
    } points;
  } mapping;
} fmod_dsp_parameter_desc_float;

typedef struct {
  int type;
  char name[16], label[16];
  const char *description;
  /* It shares its place with the descriptions of the other types, and is the largest. Zeros describe a switch that is off. */
  fmod_dsp_parameter_desc_float floatdesc;
} fmod_dsp_parameter_desc;

typedef struct {
  unsigned pluginsdkversion;
  char name[32];
  unsigned version;
  int numinputbuffers, numoutputbuffers;
  int (HOST_CALL *create)(fmod_dsp_state *);
  int (HOST_CALL *release)(fmod_dsp_state *);
  int (HOST_CALL *reset)(fmod_dsp_state *);
  void *read;
  int (HOST_CALL *process)(fmod_dsp_state *, unsigned frames, const fmod_dsp_buffer_array *in, fmod_dsp_buffer_array *out,
                           int is_input_idle, int operation);
  void *setposition;
  int numparameters;
  fmod_dsp_parameter_desc **paramdesc;
  int (HOST_CALL *setparameterfloat)(fmod_dsp_state *, int index, float value);
  void *setparameterint;
  int (HOST_CALL *setparameterbool)(fmod_dsp_state *, int index, int value);
  void *setparameterdata;
  int (HOST_CALL *getparameterfloat)(fmod_dsp_state *, int index, float *value, char *text);
  void *getparameterint;
  int (HOST_CALL *getparameterbool)(fmod_dsp_state *, int index, int *value, char *text);
  void *getparameterdata, *shouldiprocess, *userdata, *sys_register, *sys_deregister, *sys_mix;
} fmod_dsp_description;
