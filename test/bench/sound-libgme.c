/*
 * The yardstick for sound. `sound-libgme FILE.vgm BLOCKS TIMES` has libgme render the tune's first BLOCKS blocks, TIMES
 * times over. It prints, as JSON, the CPU seconds that this took, and how many blocks of one more playing were audible.
 * The caller gives the length because libgme takes it from the header, and 4mat's is wrong.
 */
#include <gme/gme.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

enum { SAMPLE_RATE = 44100, BLOCK_FRAMES = 4096, AUDIBLE_SWING = 64 };

/* libgme only gives stereo. */
static short block[2 * BLOCK_FRAMES];

static void stop_on(gme_err_t error) {
  if (!error) return;
  fprintf(stderr, "libgme: %s\n", error);
  exit(1);
}

static int is_audible(void) {
  for (int i = 0; i < BLOCK_FRAMES; i++)
    if (abs(block[2 * i] - block[0]) > AUDIBLE_SWING) return 1;
  return 0;
}

int main(int argc, char **argv) {
  if (argc != 4) stop_on("usage: sound-libgme FILE.vgm BLOCKS TIMES");
  Music_Emu *player;
  stop_on(gme_open_file(argv[1], &player, SAMPLE_RATE));
  /* Else it renders ahead to look for silence, and fades the end out. */
  gme_ignore_silence(player, 1);
  gme_set_autoload_playback_limit(player, 0);
  long blocks = atol(argv[2]), audible = 0;

  stop_on(gme_start_track(player, 0));
  for (long i = 0; i < blocks; i++) {
    if (gme_track_ended(player)) stop_on("the tune ended early");
    stop_on(gme_play(player, 2 * BLOCK_FRAMES, block));
    audible += is_audible();
  }

  clock_t start = clock();
  for (int left = atoi(argv[3]); left > 0; left--) {
    stop_on(gme_start_track(player, 0));
    for (long i = 0; i < blocks; i++) stop_on(gme_play(player, 2 * BLOCK_FRAMES, block));
  }
  double seconds = (double)(clock() - start) / CLOCKS_PER_SEC;
  printf("{\"cpuSeconds\": %f, \"audibleBlocks\": %ld}\n", seconds, audible);
  gme_delete(player);
  return 0;
}
