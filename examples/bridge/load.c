/*
 * Loads a file from a 1541 over the serial bus, with about a C64's timing, and writes it to stdout. It waits by polling
 * the bus every 8 cycles, as the KERNAL does.
 *
 *   cc -O2 -Iclients examples/bridge/load.c -o load
 *   ./load NAME bitslip bridge disk.d64 > name.prg
 */
#define BITSLIP_IMPLEMENTATION
#include "bitslip.h"

#include <stdio.h>

/* A cycle is about a microsecond. */
enum { HZ = 985248, POLL_CYCLES = 8, ANSWER_CYCLES = 1000, LAST_BYTE_CYCLES = 256, PATIENT_CYCLES = 30 * HZ };
/* A set bit is a line that is pulled low. */
enum { ATN = 1, CLK = 2, DATA = 4 };
enum { LISTEN_8 = 0x28, UNLISTEN = 0x3f, TALK_8 = 0x48, UNTALK = 0x5f, USE_0 = 0x60, CLOSE_0 = 0xe0, OPEN_0 = 0xf0 };

static bitslip *drive;
static uint64_t cycle;
static int seen;

static void fail(const char *cause) {
  fprintf(stderr, "%s\n", bitslip_is_broken(drive) ? bitslip_message(drive) : cause);
  bitslip_close(drive, cycle);
  exit(2);
}

static void pull(int lines, int then_cycles) {
  bitslip_write(drive, cycle, 0, lines);
  cycle += (uint64_t)then_cycles;
}

/* Returns 0 if the drive has not put `line` at that level in time. */
static int comes(int line, int level, int limit_cycles) {
  const uint64_t end_cycle = cycle + (uint64_t)limit_cycles;
  do {
    seen = bitslip_read(drive, cycle, 0);
    if (seen == BITSLIP_BROKEN) fail("");
    cycle += POLL_CYCLES;
  } while ((seen & line) != level && cycle < end_cycle);
  return (seen & line) == level;
}

static void wait_for(int line, int level, int limit_cycles) {
  if (!comes(line, level, limit_cycles)) fail("the drive does not answer, or has no such file");
}

/* A talker marks its last byte by holding back, until the listener has pulsed DATA. */
static void send_byte(int atn, int byte, int is_last) {
  int bit;
  wait_for(DATA, DATA, ANSWER_CYCLES);
  pull(atn, POLL_CYCLES);
  wait_for(DATA, 0, PATIENT_CYCLES);
  if (is_last) wait_for(DATA, DATA, PATIENT_CYCLES);
  if (is_last) wait_for(DATA, 0, PATIENT_CYCLES);
  for (bit = 0; bit < 8; bit++) {
    const int data = byte >> bit & 1 ? 0 : DATA;
    pull(atn | CLK, 35);
    pull(atn | CLK | data, 35);
    pull(atn | data, 26);
  }
  pull(atn | CLK, POLL_CYCLES);
  wait_for(DATA, DATA, ANSWER_CYCLES);
  cycle += 100;
}

static int receive_byte(int *is_last) {
  int bit, byte = 0;
  wait_for(CLK, 0, PATIENT_CYCLES);
  pull(0, POLL_CYCLES);
  *is_last = !comes(CLK, CLK, LAST_BYTE_CYCLES);
  if (*is_last) {
    pull(DATA, 70);
    pull(0, POLL_CYCLES);
    wait_for(CLK, CLK, ANSWER_CYCLES);
  }
  for (bit = 0; bit < 8; bit++) {
    wait_for(CLK, 0, ANSWER_CYCLES);
    if (!(seen & DATA)) byte |= 1 << bit;
    wait_for(CLK, CLK, ANSWER_CYCLES);
  }
  pull(DATA, 60);
  return byte;
}

/* Sends one command or two under ATN, and then holds `after` low. */
static void command(int first, int second, int after) {
  pull(ATN | CLK, ANSWER_CYCLES);
  send_byte(ATN, first, 0);
  if (second) send_byte(ATN, second, 0);
  pull(after, 100);
}

int main(int argc, char **argv) {
  const char *name;
  int is_last = 0;
  long count;
  if (argc < 3) return fputs("usage: load NAME bitslip bridge IMAGE\n", stderr), 2;
  drive = bitslip_open((const char *const *)argv + 2, "c64", HZ);
  if (!drive) return 2;
  /* A real C64 starts more slowly than its drive. */
  bitslip_line(drive, cycle, 'U', NULL, 0);

  command(LISTEN_8, OPEN_0, CLK);
  for (name = argv[1]; *name; name++) send_byte(0, (unsigned char)*name, !name[1]);
  command(UNLISTEN, 0, 0);
  command(TALK_8, USE_0, DATA);
  wait_for(CLK, CLK, PATIENT_CYCLES);
  for (count = 0; !is_last; count++) putchar(receive_byte(&is_last));
  command(UNTALK, 0, 0);
  command(LISTEN_8, CLOSE_0, CLK);
  command(UNLISTEN, 0, 0);

  fprintf(stderr, "%ld bytes in %.2f emulated seconds\n", count, (double)cycle / HZ);
  return bitslip_close(drive, cycle) == BITSLIP_OK ? 0 : 2;
}
