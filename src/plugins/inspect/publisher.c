/* Copies the machine's insides to shared memory. It never waits: a reader that sees the sequence move tries again. */

enum { SHARED_WORDS };
enum { PUBLISHING_INTERVAL_FRAMES = INSTAR_SAMPLE_RATE / 30 };

static const uint8_t bytecode[] = {BYTECODE};
static const struct image_span {
  int32_t from, to, bytes, count, stride;
} image_spans[] = {IMAGE_SPANS};

enum { BANK_PLACE = SHARED_HEADER_BYTES + IMAGE_BYTES, BYTECODE_PLACE = BANK_PLACE + BANK_BYTES };
#define SHARED_BYTES (BYTECODE_PLACE + sizeof bytecode)

typedef struct {
  mapping file;
  /* A ring of the output, whose oldest frame is `oldest`. */
  float scope[SCOPE_FRAMES][2];
  long oldest, unpublished_frames;
} publisher;

static shared_int *header_word(publisher *self, int word) {
  return (shared_int *)self->file.bytes + word;
}

/* The plug-in plays as well if this fails. */
static void publisher_open(publisher *self) {
  char name[64];
  snprintf(name, sizeof name, "%ld-%llx.instar", (long)this_process(), (unsigned long long)(uintptr_t)self);
  mapping_open(&self->file, SHARED_BYTES, name);
  char *bytes = self->file.bytes;
  if (!bytes) return;
  /* This also touches each page before the audio thread does. */
  memset(bytes, 0, BANK_PLACE);
  memcpy(bytes + BANK_PLACE, (const char *)&new_machine + BANK_ADDRESS, BANK_BYTES);
  memcpy(bytes + BYTECODE_PLACE, bytecode, sizeof bytecode);
  copy_text(bytes + SHARED_TITLE_OFFSET, SHARED_HEADER_BYTES - SHARED_TITLE_OFFSET, PLUGIN_TITLE);
  *header_word(self, WORD_PROCESS) = this_process();
  *header_word(self, WORD_FINGERPRINT) = IMAGE_FINGERPRINT;
  *header_word(self, WORD_IMAGE_BYTES) = IMAGE_BYTES;
  *header_word(self, WORD_BANK_BYTES) = BANK_BYTES;
  *header_word(self, WORD_PROGRAM_BYTES) = sizeof bytecode;
  shared_store(header_word(self, WORD_MARK), SHARED_MARK);
}

static void publisher_close(publisher *self) {
  mapping_close(&self->file, SHARED_BYTES);
}

static void write_image(const publisher *self, const instar_state *state, char *image) {
  const size_t wrapped = (size_t)self->oldest * sizeof *self->scope;
  memcpy(image, self->scope[self->oldest], sizeof self->scope - wrapped);
  memcpy(image + sizeof self->scope - wrapped, self->scope, wrapped);
  for (const struct image_span *span = image_spans; span->count; span++) {
    for (int32_t piece = 0; piece < span->count; piece++) {
      memcpy(image + span->to + piece * span->bytes, (const char *)state + span->from + piece * span->stride, (size_t)span->bytes);
    }
  }
}

/* The peak of a voice that has run away stays, since the machine resets the voice by it. */
static void clear_peaks(instar_state *state) {
  for (const instrument_facts *each = instruments; each->voices; each++) {
    for (int32_t voice = 0; voice < each->voices; voice++) {
      double *peak = &state->doubles[(each->address + voice * each->stride + PEAK_OFFSET) / (int32_t)sizeof(double)];
      if (*peak < RUNAWAY_PEAK) *peak = 0;
    }
  }
}

static void publish(publisher *self, instar_state *state, const float *audio, long frames) {
  if (!self->file.bytes) return;
  for (long frame = 0; frame < frames; frame++) {
    memcpy(self->scope[self->oldest], audio + 2 * frame, sizeof *self->scope);
    self->oldest = (self->oldest + 1) % SCOPE_FRAMES;
  }
  self->unpublished_frames += frames;
  if (self->unpublished_frames < PUBLISHING_INTERVAL_FRAMES) return;
  self->unpublished_frames = 0;
  (void)shared_add(header_word(self, WORD_SEQUENCE), 1);
  write_image(self, state, self->file.bytes + SHARED_HEADER_BYTES);
  (void)shared_add(header_word(self, WORD_SEQUENCE), 1);
  clear_peaks(state);
}
