/* Unity creates an effect, sets every parameter, and then processes with separate buffers. It carries no MIDI. */
#include "host.h"
#include "unity/abi.h"

typedef struct {
  unity_effect_state state;
  const unity_effect_definition *methods;
} instance;

static void *open_instance(void) {
  unity_effect_definition **definitions;
  instance *self = calloc(1, sizeof *self);
  REQUIRE(((int (*)(unity_effect_definition ***))find_function("UnityGetAudioEffectDefinitions"))(&definitions) == 1);
  self->methods = definitions[0];
  REQUIRE(self->methods->structsize == sizeof *self->methods && self->methods->paramstructsize == sizeof *self->methods->paramdefs);
  return self;
}

static void list(void *opened) {
  instance *self = opened;
  for (int index = 0; index < (int)self->methods->numparameters; index++) {
    float value;
    REQUIRE(!self->methods->getfloatparameter(&self->state, index, &value, NULL));
    printf("%d %s %g\n", index, self->methods->paramdefs[index].name, value);
  }
}

static void release(instance *self) {
  if (self->state.effectdata) REQUIRE(!self->methods->release(&self->state));
}

static int activate(void *opened, double rate) {
  instance *self = opened;
  release(self);
  self->state = (unity_effect_state){.structsize = sizeof self->state, .samplerate = (uint32_t)rate, .internal = self};
  if (self->methods->create(&self->state)) return -1;
  for (int index = 0; index < (int)self->methods->numparameters; index++) {
    REQUIRE(!self->methods->setfloatparameter(&self->state, index, self->methods->paramdefs[index].defaultval));
  }
  return 0;
}

/* A stopped transport stands for the editor outside play mode. */
static bool process(void *opened, const host_block *block) {
  static float input[MOST_FRAMES * MOST_CHANNELS];
  instance *self = opened;
  for (const event *each = block->events; each < block->events + block->event_count; each++) {
    if (each->parameter >= 0) REQUIRE(!self->methods->setfloatparameter(&self->state, each->parameter, (float)each->value));
  }
  for (int index = 0; index < block->frames * block->channels; index++) {
    input[index] = block->audio[index];
    block->audio[index] = NAN;
  }
  self->state.flags = !block->has_transport || block->is_playing ? UNITY_IS_PLAYING : 0;
  REQUIRE(!self->methods->process(&self->state, input, block->audio, (unsigned)block->frames, block->channels, block->channels));
  self->state.currdsptick += (uint64_t)block->frames;
  return true;
}

static void close_instance(void *self) {
  release(self);
  free(self);
}

const adapter unity_adapter = {open_instance, list, activate, process, NULL, NULL, close_instance};
