/*
 * Polls a Disk II every 7 cycles, as an Apple II does, and lists the sectors that pass on each track.
 *
 *   cc -O2 -Iclients examples/bridge/disk2.c -o disk2
 *   ./disk2 TURNS bitslip bridge disk.woz
 */
#define BITSLIP_IMPLEMENTATION
#include "bitslip.h"

#include <stdio.h>

enum { HZ = 1020484, TURN_CYCLES = HZ / 5, STEP_CYCLES = HZ / 100 };
enum { MOTOR_OFF = 8, MOTOR_ON = 9, DATA = 12 };

static bitslip *card;
static uint64_t cycle;

/* LDA $C08C,X and BPL, until a nibble comes or `end_cycle` has passed. */
static int nibble(uint64_t end_cycle) {
  int value;
  do {
    value = bitslip_read(card, cycle, DATA);
    cycle += 7;
  } while (value >= 0 && value < 0x80 && cycle < end_cycle);
  /* A program takes a moment over each nibble, and so does not see it twice. */
  cycle += 7;
  return value;
}

/* A byte of an address field: its odd bits in one nibble, and its even bits in the next. */
static int four_and_four(uint64_t end_cycle) {
  int odd = nibble(end_cycle);
  return (odd * 2 + 1) & nibble(end_cycle) & 0xff;
}

/* Returns a bit for each sector whose address field names that track. */
static unsigned scan(int track, int turns) {
  const uint64_t end_cycle = cycle + (uint64_t)turns * TURN_CYCLES;
  unsigned found = 0, last_three = 0;
  while (cycle < end_cycle && !bitslip_is_broken(card)) {
    int field[4], i;
    last_three = (last_three << 8 | (unsigned)nibble(end_cycle)) & 0xffffff;
    if (last_three != 0xd5aa96) continue;
    for (i = 0; i < 4; i++) field[i] = four_and_four(end_cycle);
    if ((field[0] ^ field[1] ^ field[2]) == field[3] && field[1] == track) found |= 1u << (field[2] & 15);
  }
  return found;
}

/* Each of the stepper's magnets is switched off by an even address, and on by the next. */
static void pull_head_to(int half_track) {
  bitslip_read(card, cycle, half_track % 4 * 2 + 1);
  cycle += STEP_CYCLES;
  bitslip_read(card, cycle, half_track % 4 * 2);
}

int main(int argc, char **argv) {
  int track, sector;
  if (argc < 3) return fputs("usage: disk2 TURNS bitslip bridge IMAGE\n", stderr), 2;
  card = bitslip_open((const char *const *)argv + 2, "apple2", HZ);
  if (!card) return 2;
  bitslip_read(card, cycle, MOTOR_ON);
  cycle += HZ;
  for (track = 0; track < 35 && !bitslip_is_broken(card); track++) {
    unsigned found = scan(track, atoi(argv[1]));
    printf("%2d ", track);
    for (sector = 0; sector < 16; sector++) putchar(found >> sector & 1 ? "0123456789ABCDEF"[sector] : '.');
    putchar('\n');
    pull_head_to(2 * track + 1);
    pull_head_to(2 * track + 2);
  }
  bitslip_read(card, cycle, MOTOR_OFF);
  if (bitslip_is_broken(card)) fprintf(stderr, "%s\n", bitslip_message(card));
  else fprintf(stderr, "%.2f emulated seconds\n", (double)cycle / HZ);
  return bitslip_close(card, cycle) == BITSLIP_OK ? 0 : 2;
}
