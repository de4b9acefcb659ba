/*
 * Makes one call of the client for each line of stdin, and prints what the call gives. The lines are the bridge's own,
 * but for `pc`, `steady`, and the words that keep bytes here. It is C99 and C++11.
 *
 *   play MACHINE HZ COMMAND...
 */
#define BITSLIP_IMPLEMENTATION
#include "bitslip.h"

#include <stdio.h>

static bitslip *b;
static void *kept;
static size_t kept_size;
static uint64_t last_tick;

static void tell(int outcome) { printf("%d %s\n", outcome, bitslip_message(b)); }

static void play_word(const char *word, uint64_t tick, const int *values, const char *text) {
  bitslip_drive_status status;
  bitslip_event event;
  if (!strcmp(word, "save") || !strcmp(word, "store-data")) bitslip_free(kept);
  if (!strcmp(word, "pc")) bitslip_set_pc(b, (uint32_t)values[0]);
  else if (!strcmp(word, "steady")) printf("%lld\n", (long long)(bitslip_steady_until(b) - tick));
  else if (!strcmp(word, "insert")) tell(bitslip_insert(b, tick, values[0], text));
  else if (!strcmp(word, "insert-data")) tell(bitslip_insert_bytes(b, tick, values[0], text, kept, kept_size));
  else if (!strcmp(word, "eject")) tell(bitslip_eject(b, tick, values[0]));
  else if (!strcmp(word, "protect")) tell(bitslip_protect(b, tick, values[0], values[1]));
  else if (!strcmp(word, "store")) tell(bitslip_store(b, tick, values[0], text, values[1]));
  else if (!strcmp(word, "store-data")) tell(bitslip_store_bytes(b, tick, values[0], text, values[1], &kept, &kept_size));
  else if (!strcmp(word, "save")) tell(bitslip_save(b, tick, values[0], &kept, &kept_size));
  else if (!strcmp(word, "restore")) tell(bitslip_restore(b, kept, kept_size, &last_tick));
  else if (!strcmp(word, "dump")) {
    FILE *out = fopen(text, "wb");
    if (!out || fwrite(kept, 1, kept_size, out) != kept_size || fclose(out)) exit(3);
  } else if (!strcmp(word, "events")) {
    while (bitslip_next_event(b, tick, &event) == 1)
      printf("%lld %d %s %g %d %s\n", (long long)event.tick, event.drive, event.name, event.value, event.head, event.message);
  } else if (bitslip_status(b, tick, values[0], &status) == BITSLIP_OK)
    printf("%d%d%d%d%d%d %g\n", status.has_disk, status.is_protected, status.is_changed, status.motor, status.led, status.busy, status.track);
}

int main(int argc, char **argv) {
  static char line[8192];
  if (argc < 4) return 3;
  b = bitslip_open((const char *const *)argv + 3, argv[1], strtoull(argv[2], NULL, 10));
  while (fgets(line, sizeof line, stdin)) {
    int values[400] = {0};
    size_t count = 0;
    char *at = strchr(line, ' ');
    line[strcspn(line, "\n")] = 0;
    *at++ = 0;
    last_tick = strtoull(at, &at, 10);
    while (at[0] == ' ' && at[1] >= '0' && at[1] <= '9') values[count++] = (int)strtol(at, &at, 10);
    if (line[1]) play_word(line, last_tick, values, at + (*at == ' '));
    else if (line[0] == 'R') printf("%ld\n", (long)bitslip_read(b, last_tick, values[0]));
    else if (line[0] == 'W') bitslip_write(b, last_tick, values[0], values[1]);
    else if (line[0] == 'X') bitslip_reset(b, last_tick);
    else bitslip_line(b, last_tick, line[0], values, count);
  }
  bitslip_free(kept);
  if (bitslip_is_broken(b)) tell(BITSLIP_BROKEN);
  return bitslip_close(b, last_tick) == BITSLIP_OK ? 0 : 1;
}
