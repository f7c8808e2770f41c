/* The part of the binary interface of Unity's native audio plug-ins that the wrapper uses. */

enum { UNITY_API_VERSION = 0x010402, UNITY_OK = 0, UNITY_UNSUPPORTED = 1, UNITY_IS_PLAYING = 1, UNITY_IS_PAUSED = 2 };

/* More follows `internal`. */
typedef struct {
  uint32_t structsize, samplerate;
  uint64_t currdsptick, prevdsptick;
  float *sidechainbuffer;
  void *effectdata;
  uint32_t flags;
  void *internal;
} unity_effect_state;

typedef struct {
  char name[16], unit[16];
  const char *description;
  float min, max, defaultval, displayscale, displayexponent;
} unity_parameter_definition;

typedef struct {
  uint32_t structsize, paramstructsize, apiversion, pluginversion, channels, numparameters;
  uint64_t flags;
  char name[32];
  int (HOST_CALL *create)(unity_effect_state *);
  int (HOST_CALL *release)(unity_effect_state *);
  int (HOST_CALL *reset)(unity_effect_state *);
  int (HOST_CALL *process)(unity_effect_state *, float *in, float *out, unsigned frames, int in_channels, int out_channels);
  void *setposition;
  unity_parameter_definition *paramdefs;
  int (HOST_CALL *setfloatparameter)(unity_effect_state *, int index, float value);
  int (HOST_CALL *getfloatparameter)(unity_effect_state *, int index, float *value, char *text);
  int (HOST_CALL *getfloatbuffer)(unity_effect_state *, const char *name, float *buffer, int count);
} unity_effect_definition;
