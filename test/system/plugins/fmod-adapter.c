/* FMOD creates and resets a DSP, sets parameters between mixes, and queries before each one. It carries no MIDI. */
#include "host.h"
#include "fmod/abi.h"

typedef struct {
  fmod_dsp_state dsp;
  const fmod_dsp_description *methods;
  int rate;
} instance;

static int HOST_CALL get_rate(fmod_dsp_state *dsp, int *rate) {
  *rate = ((instance *)dsp)->rate;
  return FMOD_OK;
}

static void *open_instance(void) {
  static fmod_dsp_state_functions functions = {.getsamplerate = get_rate};
  instance *self = calloc(1, sizeof *self);
  self->methods = ((fmod_dsp_description *(HOST_CALL *)(void))find_function("FMODGetDSPDescription"))();
  self->dsp.functions = &functions;
  REQUIRE(self->methods->pluginsdkversion == FMOD_PLUGIN_SDK_VERSION && self->methods->numoutputbuffers == 1);
  return self;
}

static bool is_switch(const instance *self, int index) {
  return self->methods->paramdesc[index]->type == FMOD_DSP_PARAMETER_TYPE_BOOL;
}

static void list(void *opened) {
  instance *self = opened;
  for (int index = 0; index < self->methods->numparameters; index++) {
    char text[FMOD_DSP_GETPARAM_VALUESTR_LENGTH];
    if (is_switch(self, index)) REQUIRE(!self->methods->getparameterbool(&self->dsp, index, &(int){0}, text));
    else REQUIRE(!self->methods->getparameterfloat(&self->dsp, index, &(float){0}, text));
    printf("%d %s %s\n", index, self->methods->paramdesc[index]->name, text);
  }
}

static void release(instance *self) {
  if (self->dsp.plugindata) REQUIRE(!self->methods->release(&self->dsp));
}

/* A DSP that is used again is only reset. Another rate is another system. */
static int activate(void *opened, double rate) {
  instance *self = opened;
  if (rate != self->rate) {
    release(self);
    self->rate = (int)rate;
    if (self->methods->create(&self->dsp)) return -1;
  }
  return self->methods->reset(&self->dsp);
}

static bool process(void *opened, const host_block *block) {
  static float input[MOST_FRAMES * MOST_CHANNELS];
  instance *self = opened;
  const size_t samples = (size_t)(block->frames * block->channels);
  int in_channels = block->channels, out_channels = 0;
  const fmod_dsp_buffer_array in = {self->methods->numinputbuffers, &in_channels, &(unsigned){0}, &(float *){input}, 0};
  fmod_dsp_buffer_array out = {1, &out_channels, &(unsigned){0}, &(float *){block->audio}, 0};
  bool is_input_idle = true;

  for (const event *each = block->events; each < block->events + block->event_count; each++) {
    if (each->parameter < 0) continue;
    if (is_switch(self, each->parameter)) REQUIRE(!self->methods->setparameterbool(&self->dsp, each->parameter, each->value > 0));
    else REQUIRE(!self->methods->setparameterfloat(&self->dsp, each->parameter, (float)each->value));
  }
  for (size_t index = 0; index < samples; index++) is_input_idle &= (input[index] = block->audio[index]) == 0;
  const int answer = self->methods->process(&self->dsp, (unsigned)block->frames, &in, &out, is_input_idle, FMOD_DSP_PROCESS_QUERY);
  if (answer == FMOD_ERR_DSP_SILENCE) memset(block->audio, 0, samples * sizeof(float));
  if (answer == FMOD_ERR_DSP_SILENCE || answer == FMOD_ERR_DSP_DONTPROCESS) return false;
  REQUIRE(answer == FMOD_OK && out_channels == (in.numbuffers ? block->channels : 2));
  /* A game can force another layout on it. */
  out_channels = block->channels;
  for (size_t index = 0; index < samples; index++) block->audio[index] = NAN;
  REQUIRE(!self->methods->process(&self->dsp, (unsigned)block->frames, &in, &out, is_input_idle, FMOD_DSP_PROCESS_PERFORM));
  return true;
}

static void close_instance(void *self) {
  release(self);
  free(self);
}

const adapter fmod_adapter = {open_instance, list, activate, process, NULL, NULL, close_instance};
