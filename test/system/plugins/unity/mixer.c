/* The test host's Unity adapter, as a library that C# can call. */
#include <dlfcn.h>
#include "../unity-adapter.c"

static void *library;

any_function find_function(const char *name) {
  return (any_function)(uintptr_t)dlsym(library, name);
}

void *open_effect(const char *path, int rate, int slot_parameter, int slot) {
  REQUIRE(library = dlopen(path, RTLD_NOW));
  instance *self = open_instance();
  REQUIRE(!activate(self, rate) && !self->methods->setfloatparameter(&self->state, slot_parameter, (float)slot));
  return self;
}

/* Returns the peak. */
float run_effect(void *self, int frames) {
  float audio[2 * MOST_FRAMES] = {0}, peak = 0;
  process(self, &(host_block){.frames = frames, .channels = 2, .audio = audio});
  for (int index = 0; index < 2 * frames; index++) peak = fmaxf(peak, fabsf(audio[index]));
  return peak;
}
