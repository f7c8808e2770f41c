#include <stdio.h>
#include <stdlib.h>
#ifdef _WIN32
#include <fcntl.h>
#include <io.h>
#endif

/* Writes as many seconds as the argument says; without one, the score, or a while of an endless piece. */
int main(int count, char **words) {
  enum { CHUNK_FRAMES = 4096 };
  static instar_state state;
  float audio[2 * CHUNK_FRAMES];
  const int is_timed = count > 1;
  char *rest = NULL;
  const double seconds = is_timed ? strtod(words[1], &rest) : INSTAR_DEFAULT_SECONDS;
  double left = floor(seconds * INSTAR_SAMPLE_RATE + 0.5);

  if (count > 2 || !(seconds > 0) || (rest && *rest)) {
    fprintf(stderr, "usage: %s [SECONDS]\nWrites raw 32-bit float stereo at %d Hz to standard output.\n", words[0],
            INSTAR_SAMPLE_RATE);
    return 2;
  }
#ifdef _WIN32
  _setmode(_fileno(stdout), _O_BINARY);
#endif
  instar_init(&state, INSTAR_SEED);
  while (left > 0 && (is_timed || !instar_ended(&state))) {
    const size_t frames = instar_render(&state, audio, left < CHUNK_FRAMES ? (size_t)left : (size_t)CHUNK_FRAMES);
    if (fwrite(audio, 2 * sizeof *audio, frames, stdout) < frames || fflush(stdout)) {
      perror("cannot write the sound");
      return 1;
    }
    left -= (double)frames;
  }
  return 0;
}
