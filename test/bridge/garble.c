/*
 * Gives the client garbled replies, through a link of its own, and makes every kind of call. Built with a sanitizer,
 * nothing may crash, leak or hang. It prints how many calls were answered, and how many sessions broke.
 *
 *   garble SESSIONS
 */
#define BITSLIP_IMPLEMENTATION
#include "bitslip.h"

#include <stdio.h>

static const char *const REPLIES[] = {
    "ok 0\n", "ok 2\n5 0 step 18.5\n9 1 trackWritten 3 1\n", "ok 1\n7 0 warning it is odd\n", "14 213 9 0 90 170 128\n",
    "0 -1 0\n", "ok 1 0 0 1 1 1 17.25\n", "ok QUJDRA== a warning\n", "error io no such file\n", "ok\n"};

static uint32_t noise = 1;
static char reply[64];
static size_t reply_size, reply_at;

static size_t below(size_t limit) {
  noise = noise * 1664525u + 1013904223u;
  return (noise >> 8) % limit;
}

static size_t swallow(void *context, const void *bytes, size_t size) { return (void)context, (void)bytes, 1 + below(size); }

static size_t garble(void *context, void *bytes, size_t size) {
  (void)context;
  if (below(2000) == 0) return 0;
  if (reply_at == reply_size) {
    reply_size = strlen(strcpy(reply, REPLIES[below(sizeof REPLIES / sizeof *REPLIES)]));
    reply_at = 0;
    while (below(3) == 0) reply[below(reply_size)] = below(2) ? "0199 -.=\n"[below(9)] : (char)below(256);
  }
  size = 1 + below(reply_size - reply_at);
  memcpy(bytes, reply + reply_at, size);
  reply_at += size;
  return size;
}

static int call(bitslip *b, uint64_t *tick) {
  bitslip_drive_status status;
  bitslip_event event;
  void *bytes;
  size_t size;
  int outcome;
  switch (below(7)) {
    case 0: return bitslip_status(b, *tick, 0, &status);
    case 1: return bitslip_insert_bytes(b, *tick, 0, "a.woz", reply, below(sizeof reply));
    case 2: return bitslip_restore(b, reply, below(sizeof reply), tick);
    case 3:
      outcome = bitslip_save(b, *tick, 1, &bytes, &size);
      bitslip_free(bytes);
      return outcome;
    case 4:
      outcome = bitslip_next_event(b, *tick, &event);
      return outcome == 1 ? (int)(strlen(event.name) + strlen(event.message)) : outcome;
    default: return bitslip_read(b, *tick += below(40), 12);
  }
}

int main(int argc, char **argv) {
  const bitslip_link link = {swallow, garble, NULL};
  long left, answered = 0, broken = 0;
  for (left = argc > 1 ? atol(argv[1]) : 0; left > 0; left--) {
    bitslip *b = bitslip_attach(&link, "apple2", 1000000);
    uint64_t tick = 0;
    int calls;
    for (calls = 0; calls < 20 && !bitslip_is_broken(b); calls++) answered += call(b, &tick) >= 0;
    broken += bitslip_is_broken(b) && *bitslip_message(b);
    bitslip_close(b, tick);
  }
  printf("%ld %ld\n", answered, broken);
  return 0;
}
