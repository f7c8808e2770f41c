/* What a host keeps in its project, as little-endian words: the mark, the plug-in's identity, a count, that many pairs
   of a control's id and its value as a float, and the FNV-1a hash of all those words. */

enum { STATE_MARK = 0x31534e49 /* "INS1" */, MOST_SAVED_CONTROLS = 65536 };

typedef struct {
  /* Reads or writes up to `count` bytes, and returns how many. */
  int64_t (*transfer)(const void *stream, void *bytes, int32_t count);
  const void *stream;
  uint32_t hash;
  bool has_failed;
} word_stream;

static word_stream words_through(int64_t (*transfer)(const void *, void *, int32_t), const void *stream) {
  return (word_stream){transfer, stream, 0x811c9dc5, !stream};
}

/* Writes `word`, or reads over it, and returns it. */
static uint32_t pass_word(word_stream *self, uint32_t word) {
  for (int32_t done = 0; done < 4 && !self->has_failed;) {
    const int64_t count = self->transfer(self->stream, (char *)&word + done, 4 - done);
    if (count > 0 && count <= 4) done += (int32_t)count;
    else self->has_failed = true;
  }
  self->hash = (self->hash ^ word) * 0x01000193;
  return word;
}

static uint32_t read_word(word_stream *self) {
  return pass_word(self, 0);
}

/* The controls are the first parameters. A cue is an event, and is not kept. */
static bool save_state(knobs *from, word_stream out) {
  pass_word(&out, STATE_MARK);
  pass_word(&out, PLUGIN_IDENTITY);
  pass_word(&out, INSTAR_CONTROLS);
  for (int index = 0; index < INSTAR_CONTROLS; index++) {
    pass_word(&out, parameters[index].id);
    pass_word(&out, (uint32_t)shared_load(&from->bits[index]));
  }
  pass_word(&out, out.hash);
  return !out.has_failed;
}

/* State that is damaged, or of another plug-in, changes nothing. A control that it lacks gets its default. */
static bool load_state(knobs *to, word_stream in) {
  float values[INSTAR_CONTROLS + 1];
  for (int index = 0; index < INSTAR_CONTROLS; index++) values[index] = parameters[index].initial;
  if (read_word(&in) != STATE_MARK || read_word(&in) != PLUGIN_IDENTITY) return false;
  const uint32_t count = read_word(&in);
  if (count > MOST_SAVED_CONTROLS) return false;
  for (uint32_t pair = 0; pair < count; pair++) {
    const int index = parameter_with_id(read_word(&in));
    const float_bits saved = {.bits = (int32_t)read_word(&in)};
    if (index >= 0 && index < INSTAR_CONTROLS) values[index] = saved.value;
  }
  const uint32_t hash = in.hash;
  if (read_word(&in) != hash || in.has_failed) return false;
  for (int index = 0; index < INSTAR_CONTROLS; index++) knobs_set(to, index, values[index]);
  return true;
}
