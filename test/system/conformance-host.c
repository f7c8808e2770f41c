/* Plays an exported piece to one file, and writes its sync values to another. A third file has its cues. */
#include <stdio.h>
#include "piece.c"

int main(int count, char **words) {
  static instar_state state;
  float frame[2];
  FILE *audio, *syncs, *cues;
  int at, cue, is_pending;
  if (count != 4 || !(cues = fopen(words[3], "r"))) return 2;
  if (!(audio = fopen(words[1], "wb")) || !(syncs = fopen(words[2], "wb"))) return 2;
  instar_init(&state, INSTAR_SEED);
  is_pending = fscanf(cues, "%d %d", &at, &cue) == 2;
  for (int done = 0; !instar_ended(&state); done++) {
    for (; is_pending && at == done; is_pending = fscanf(cues, "%d %d", &at, &cue) == 2) instar_cue(&state, cue);
    fwrite(frame, sizeof frame, instar_render(&state, frame, 1), audio);
    for (int index = 0; done % 256 == 0 && index < SYNCS; index++) {
      const float value = (float)instar_sync(&state, index);
      fwrite(&value, sizeof value, 1, syncs);
    }
  }
  return fclose(audio) || fclose(syncs);
}
