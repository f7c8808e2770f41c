/* A host for every format: `host FORMAT LIBRARY SOUND.raw COMMAND...`. It writes raw floats, and reports in lines of text.

   use N              goes on with instance N, which is opened if need be
   rate HZ            activates it, and prints its latency
   block FRAMES, channels N
   input HZ           feeds it a sine, on each channel at half the level of the one before
   midi FRAME STATUS DATA DATA, set FRAME PARAMETER VALUE
                      events for the next `run`, in the order of time
   play BEAT, stop, bpm BPM, loop START END
   run FRAMES         prints the frame from which it was idle, if it was at the end
   save FILE, load FILE, list
   guard              from here on, an allocation, a lock or a system call while processing ends the host
   misbehave KIND     does one of those itself, to show that the guard sees it
   wait               says so, and waits for a byte on standard input */
#define _GNU_SOURCE
#include "host.h"
#include "guard.h"

#ifdef _WIN32
#include <windows.h>
#define open_library(path) LoadLibraryA(path)
#define symbol_of(library, name) (uintptr_t) GetProcAddress(library, name)
#else
#include <dlfcn.h>
#define open_library(path) dlopen(path, RTLD_NOW)
#define symbol_of(library, name) (uintptr_t) dlsym(library, name)
#endif

static void *library;
static const adapter *format;
static FILE *sound;
static void *instances[4], *instance;
static event events[MOST_EVENTS];
static int event_count, block_frames = 480;
static host_block next = {.channels = 2, .bpm = 120};
static double rate, input_hertz;
static long clock_frames;
static bool is_guarded;
float *sides[2];

void *find_data(const char *name) {
  REQUIRE(symbol_of(library, name));
  return (void *)symbol_of(library, name);
}

any_function find_function(const char *name) {
  return (any_function)(uintptr_t)find_data(name);
}

int read_saved(saved_bytes *self, void *to, int count) {
  count = (int)fmin(fmin(count, 3), self->length - self->place);
  memcpy(to, self->bytes + self->place, (size_t)count);
  self->place += count;
  return count;
}

int write_saved(saved_bytes *self, const void *from, int count) {
  count = (int)fmin(count, 3);
  memcpy(self->bytes + self->length, from, (size_t)count);
  self->length += count;
  return count;
}

void split_sides(const host_block *block) {
  for (int index = 0; index < 2 * block->frames; index++) sides[index % 2][index / 2] = block->audio[index];
}

void join_sides(const host_block *block) {
  for (int index = 0; index < 2 * block->frames; index++) block->audio[index] = sides[index % 2][index / 2];
}

/* The buffers have exactly the block's size, so that the sanitizers see any overrun. Blocks are not split at a loop's end. */
static bool run_block(int frames) {
  const size_t samples = (size_t)(frames * next.channels);
  next.frames = frames;
  next.audio = malloc(samples * sizeof(float));
  for (int side = 0; side < 2; side++) sides[side] = malloc((size_t)frames * sizeof(float));
  for (int index = 0; index < (int)samples; index++) {
    const double seconds = (double)(clock_frames + index / next.channels) / rate;
    next.audio[index] = (float)(sin(2 * M_PI * input_hertz * seconds) / (2 << index % next.channels));
  }
  set_guard(is_guarded);
  const bool is_awake = format->process(instance, &next);
  set_guard(false);
  fwrite(next.audio, sizeof(float), samples, sound);
  free(next.audio);
  for (int side = 0; side < 2; side++) free(sides[side]);
  clock_frames += frames;
  if (next.is_playing) next.beat += frames / rate * next.bpm / 60;
  if (next.loop_end && next.beat >= next.loop_end) next.beat -= next.loop_end - next.loop_start;
  return is_awake;
}

static void run(long frames) {
  long awake_until = 0;
  next.events = events;
  for (long done = 0; done < frames; done += next.frames) {
    const int count = (int)fmin(block_frames, (double)(frames - done));
    event *first = events + (next.events - events);
    for (next.event_count = 0; first + next.event_count < events + event_count; next.event_count++) {
      if (first[next.event_count].frame >= done + count) break;
      first[next.event_count].frame -= done;
    }
    if (run_block(count)) awake_until = done + count;
    next.events += next.event_count;
  }
  event_count = next.event_count = 0;
  if (awake_until < frames) printf("idle %ld\n", awake_until);
}

static void keep_state(const char *path, bool saves) {
  saved_bytes state = {.length = 0};
  FILE *file = fopen(path, saves ? "wb" : "rb");
  REQUIRE(file);
  if (saves) {
    REQUIRE(format->save(instance, &state));
    fwrite(state.bytes, 1, (size_t)state.length, file);
  } else {
    state.length = (int)fread(state.bytes, 1, sizeof state.bytes, file);
    puts(format->load(instance, &state) ? "loaded" : "refused");
  }
  fclose(file);
}

static void wait_for_input(void) {
  puts("waiting");
  fflush(stdout);
  REQUIRE(getchar() != EOF);
}

static char **word;

static bool is(const char *command) {
  return !strcmp(*word, command);
}

static double number(void) {
  return atof(*++word);
}

static void add_event(bool is_midi) {
  event *added = &events[event_count++];
  *added = (event){.frame = (long)number(), .parameter = -1};
  for (int byte = 0; is_midi && byte < 3; byte++) added->midi[byte] = (uint8_t)number();
  if (is_midi) return;
  added->parameter = (int)number();
  added->value = number();
}

static void use(int index) {
  if (!instances[index]) instances[index] = format->open();
  instance = instances[index];
}

static void obey(void) {
  next.has_transport |= is("play") || is("stop");
  if (is("use")) use((int)number());
  else if (is("rate")) printf("latency %d\n", format->activate(instance, rate = number()));
  else if (is("block")) block_frames = (int)number();
  else if (is("channels")) next.channels = (int)number();
  else if (is("input")) input_hertz = number();
  else if (is("midi") || is("set")) add_event(is("midi"));
  else if (is("play")) next.is_playing = true, next.beat = number();
  else if (is("stop")) next.is_playing = false;
  else if (is("bpm")) next.bpm = number();
  else if (is("loop")) next.loop_start = number(), next.loop_end = number();
  else if (is("run")) run((long)number());
  else if (is("save")) keep_state(*++word, true);
  else if (is("load")) keep_state(*++word, false);
  else if (is("list")) format->list(instance);
  else if (is("guard")) is_guarded = true;
  else if (is("misbehave")) misbehave(*++word);
  else if (is("wait")) wait_for_input();
  else REQUIRE(!"a known command");
}

int main(int count, char **words) {
  const char *names[] = {"lv2", "clap", "vst3", "fmod", "unity"};
  const adapter *adapters[] = {&lv2_adapter, &clap_adapter, &vst3_adapter, &fmod_adapter, &unity_adapter};
  REQUIRE(count > 3);
  for (int index = 0; index < 5; index++) {
    if (!strcmp(words[1], names[index])) format = adapters[index];
  }
  library = open_library(words[2]);
  sound = fopen(words[3], "wb");
  REQUIRE(format && library && sound);
  use(0);
  for (word = words + 4; *word; word++) obey();
  for (int index = 0; index < 4; index++) {
    if (instances[index]) format->close(instances[index]);
  }
  return fclose(sound);
}
