/* An intro for 32-bit Linux. It renders the song block by block, and plays it through aplay.
   docs/native-intros.md shows how to build it. */
#include <stdio.h>

#include "song.h"

#define BLOCK_FRAMES 4096
#ifdef SU_SAMPLE_FLOAT
#define FORMAT "FLOAT_LE"
#else
#define FORMAT "S16_LE"
#endif

static SUsample block[BLOCK_FRAMES * SU_CHANNEL_COUNT];

int main(void) {
  FILE *speaker = popen("aplay -q -t raw -c 2 -r 44100 -f " FORMAT, "w");
  if (!speaker) return 1;
  for (int frame = 0; frame < SU_LENGTH_IN_SAMPLES; frame += BLOCK_FRAMES) {
    su_render_block(block, BLOCK_FRAMES);
    fwrite(block, sizeof block, 1, speaker);
    /* An intro draws here. */
    fprintf(stderr, "\rrow %d of %d", frame / SU_SAMPLES_PER_ROW + 1, SU_LENGTH_IN_ROWS);
  }
  fputc('\n', stderr);
  return pclose(speaker) != 0;
}
