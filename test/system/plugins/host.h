/* What the test host asks of each plug-in format. An adapter makes the calls in the order that its format documents. */
#include <math.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#ifdef _WIN32
#define HOST_CALL __stdcall
#else
#define HOST_CALL
#endif

enum { MOST_FRAMES = 8192, MOST_CHANNELS = 8, MOST_EVENTS = 256, MOST_PARAMETERS = 128 };

/* A MIDI message, or else a parameter's new value. */
typedef struct {
  long frame;
  uint8_t midi[3];
  int parameter;
  double value;
} event;

typedef struct {
  int frames, channels;
  /* Interleaved. It holds the input, and gets the output. */
  float *audio;
  const event *events;
  int event_count;
  bool has_transport, is_playing;
  double bpm, beat, loop_start, loop_end;
} host_block;

typedef struct {
  uint8_t bytes[4096];
  int length, place;
} saved_bytes;

typedef struct {
  void *(*open)(void);
  /* Prints a line of an id and a name for each parameter. */
  void (*list)(void *instance);
  /* Returns the latency, or -1 if the rate is refused. */
  int (*activate)(void *instance, double rate);
  /* Returns false if the plug-in is idle. */
  bool (*process)(void *instance, const host_block *);
  bool (*save)(void *instance, saved_bytes *);
  bool (*load)(void *instance, saved_bytes *);
  void (*close)(void *instance);
} adapter;

extern const adapter lv2_adapter, clap_adapter, vst3_adapter, fmod_adapter, unity_adapter;

typedef void (*any_function)(void);
/* The library must have it. */
void *find_data(const char *name);
any_function find_function(const char *name);

/* Passes at most three bytes, as a host may. Returns how many. */
int read_saved(saved_bytes *, void *to, int count);
int write_saved(saved_bytes *, const void *from, int count);

/* For the formats that take each side apart. */
extern float *sides[2];
void split_sides(const host_block *);
void join_sides(const host_block *);

#define REQUIRE(condition) ((condition) ? (void)0 : (fprintf(stderr, "%s:%d: %s\n", __FILE__, __LINE__, #condition), exit(1)))
