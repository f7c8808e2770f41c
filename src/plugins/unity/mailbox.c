/* How the C# component reaches an effect in the mixer, of which Unity gives it no handle: both name one of these slots. */

enum { SLOTS = 16, QUEUE_MESSAGES = 1024, MESSAGE_NUMBERS = 8 };

/* A command is its kind, its subject and its values. An event has the export's fields, with a time for its frame. */
typedef struct {
  double numbers[MESSAGE_NUMBERS];
} message;

/* One thread adds, and one takes. */
typedef struct {
  message messages[QUEUE_MESSAGES];
  shared_int first, end;
} queue;

typedef struct {
  /* Only one effect at a time uses a slot. */
  shared_int is_taken;
  queue commands, events;
} mailbox;

static mailbox mailboxes[SLOTS];

/* Returns false if it is full. */
static bool queue_add(queue *self, const message *added) {
  const int32_t end = shared_load(&self->end), next = (end + 1) % QUEUE_MESSAGES;
  if (next == shared_load(&self->first)) return false;
  self->messages[end] = *added;
  shared_store(&self->end, next);
  return true;
}

static bool queue_take(queue *self, message *taken) {
  const int32_t first = shared_load(&self->first);
  if (first == shared_load(&self->end)) return false;
  *taken = self->messages[first];
  shared_store(&self->first, (first + 1) % QUEUE_MESSAGES);
  return true;
}

/* The component calls these two, on the game's main thread. */

EXPORTED int32_t InstarSend(int32_t slot, const message *command) {
  return slot >= 0 && slot < SLOTS && queue_add(&mailboxes[slot].commands, command);
}

EXPORTED int32_t InstarReceive(int32_t slot, message *event) {
  return slot >= 0 && slot < SLOTS && queue_take(&mailboxes[slot].events, event);
}
