/* The synthesizer as a DSP plug-in for FMOD. */

typedef struct {
  synth sound;
  /* A game may ask for a reset on its own thread, so the mixer carries it out. */
  shared_int wants_reset;
} plugin;

static int HOST_CALL release(fmod_dsp_state *dsp) {
  plugin *self = dsp->plugindata;
  if (self) synth_close(&self->sound);
  free(self);
  dsp->plugindata = NULL;
  return FMOD_OK;
}

static int HOST_CALL create(fmod_dsp_state *dsp) {
  int rate = 0;
  plugin *self = dsp->plugindata = calloc(1, sizeof *self);
  if (!self) return FMOD_ERR_MEMORY;
  synth_open(&self->sound);
  dsp->functions->getsamplerate(dsp, &rate);
  if (synth_set_rate(&self->sound, rate)) return FMOD_OK;
  release(dsp);
  return FMOD_ERR_FORMAT;
}

static int HOST_CALL reset(fmod_dsp_state *dsp) {
  shared_store(&((plugin *)dsp->plugindata)->wants_reset, 1);
  return FMOD_OK;
}

/* An effect keeps the layout of its input. An instrument is stereo, which FMOD spreads over any speakers. */
static int answer_query(plugin *self, const fmod_dsp_buffer_array *in, fmod_dsp_buffer_array *out, bool is_input_idle) {
  const bool has_input = IS_EFFECT && in && in->numbuffers;
  if (out && out->numbuffers) {
    out->speakermode = has_input ? in->speakermode : FMOD_SPEAKERMODE_STEREO;
    out->buffernumchannels[0] = has_input ? in->buffernumchannels[0] : 2;
    if (out->bufferchannelmask) out->bufferchannelmask[0] = has_input && in->bufferchannelmask ? in->bufferchannelmask[0] : 0;
  }
  if ((IS_EFFECT && !is_input_idle) || !synth_is_idle(&self->sound)) return FMOD_OK;
  return IS_EFFECT ? FMOD_ERR_DSP_DONTPROCESS : FMOD_ERR_DSP_SILENCE;
}

static int HOST_CALL process(fmod_dsp_state *dsp, unsigned frames, const fmod_dsp_buffer_array *in,
                             fmod_dsp_buffer_array *out, int is_input_idle, int operation) {
  plugin *self = dsp->plugindata;
  if (shared_swap(&self->wants_reset, 0)) synth_reset(&self->sound);
  if (operation == FMOD_DSP_PROCESS_QUERY) return answer_query(self, in, out, is_input_idle);

  const bool has_input = IS_EFFECT && in && in->numbuffers && !is_input_idle;
  const int channels = out->buffernumchannels[0];
  copy_interleaved(out->buffers[0], channels, has_input ? in->buffers[0] : NULL, has_input ? in->buffernumchannels[0] : 0, frames);
  synth_render_interleaved(&self->sound, out->buffers[0], channels, frames);
  return FMOD_OK;
}

static int HOST_CALL set_float(fmod_dsp_state *dsp, int index, float value) {
  knobs_set(&((plugin *)dsp->plugindata)->sound.knobs, index, value);
  return is_parameter(index) ? FMOD_OK : FMOD_ERR_INVALID_PARAM;
}

static int HOST_CALL set_bool(fmod_dsp_state *dsp, int index, int value) {
  return set_float(dsp, index, value != 0);
}

static int HOST_CALL get_float(fmod_dsp_state *dsp, int index, float *value, char *text) {
  if (!is_parameter(index)) return FMOD_ERR_INVALID_PARAM;
  const float held = knobs_get(&((plugin *)dsp->plugindata)->sound.knobs, index);
  if (value) *value = held;
  if (text) print_value(text, FMOD_DSP_GETPARAM_VALUESTR_LENGTH, index, held);
  return FMOD_OK;
}

static int HOST_CALL get_bool(fmod_dsp_state *dsp, int index, int *value, char *text) {
  float held = 0;
  const int result = get_float(dsp, index, &held, text);
  if (value) *value = held >= 0.5;
  return result;
}

EXPORTED fmod_dsp_description *HOST_CALL FMODGetDSPDescription(void) {
  static fmod_dsp_parameter_desc details[PARAMETERS + 1], *list[PARAMETERS + 1];
  static fmod_dsp_description description = {
    .pluginsdkversion = FMOD_PLUGIN_SDK_VERSION,
    .name = ENGINE_NAME,
    .version = 0x10000,
    .numinputbuffers = IS_EFFECT,
    .numoutputbuffers = 1,
    .create = create,
    .release = release,
    .reset = reset,
    .process = process,
    .numparameters = PARAMETERS,
    .paramdesc = list,
    .setparameterfloat = set_float,
    .setparameterbool = set_bool,
    .getparameterfloat = get_float,
    .getparameterbool = get_bool,
  };
  for (int index = 0; index < PARAMETERS; index++) {
    fmod_dsp_parameter_desc *each = list[index] = &details[index];
    each->type = is_switch(index) ? FMOD_DSP_PARAMETER_TYPE_BOOL : FMOD_DSP_PARAMETER_TYPE_FLOAT;
    each->description = parameters[index].name;
    copy_text(each->name, sizeof each->name, parameters[index].short_name);
    if (!is_switch(index)) each->floatdesc = (fmod_dsp_parameter_desc_float){.max = 1, .defaultval = parameters[index].initial};
  }
  /* A game loads its plug-ins at its start, which is a better time for rendering a bank than the first event. */
  prepare_new_machine();
  return &description;
}
