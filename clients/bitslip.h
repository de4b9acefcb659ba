/*
 * A client for `bitslip bridge`, for emulators in C, C++ and Rust. It is C99, and needs only the C library.
 * docs/bridge.md describes the machines, their registers and their lines. MIT licence.
 *
 * Define BITSLIP_IMPLEMENTATION in one source file, before including this. Or compile it alone:
 *
 *   cc -O2 -x c -DBITSLIP_IMPLEMENTATION -c bitslip.h
 *
 * Every call takes the host's tick, which counts from power-on. It may repeat, but never go back. One `bitslip` must
 * not be used by two threads at once.
 */
#ifndef BITSLIP_H
#define BITSLIP_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct bitslip bitslip;

/* What a call returns, unless it says otherwise. `bitslip_message` gives the cause, or after BITSLIP_OK any warning. */
enum {
  BITSLIP_OK = 0,
  /* It could not be done, and nothing has changed. The drive goes on. */
  BITSLIP_REFUSED = -2,
  /* The bridge has gone, or the call was a mistake. Every later call returns this too. */
  BITSLIP_BROKEN = -3
};

/* Your own link to a bridge, where there is no POSIX. Each function waits, and returns how many bytes it moved, or 0. */
typedef struct bitslip_link {
  size_t (*send)(void *context, const void *bytes, size_t size);
  size_t (*receive)(void *context, void *bytes, size_t size);
  void *context;
} bitslip_link;

typedef struct bitslip_drive_status {
  int has_disk, is_protected;
  /* Whether the disk that is in the drive, or that last was, has changed since it was inserted or stored. */
  int is_changed;
  int motor, led;
  /* The motor is on or a disk is moving, so the host may want to fast-forward. */
  int busy;
  double track;
} bitslip_drive_status;

/* Its texts hold until the next `bitslip_next_event`. */
typedef struct bitslip_event {
  uint64_t tick;
  int drive;
  /* motor, led, step, endStop, trackWritten, insert, eject, restore, warning or needsRom. A later release may add more. */
  const char *name;
  /* 0 or 1 for motor and led; the track for step, endStop and trackWritten; the address for needsRom. */
  double value;
  /* For trackWritten. */
  int head;
  /* For warning and needsRom, and else empty. */
  const char *message;
} bitslip_event;

/*
 * Starts a command such as {"bitslip", "bridge", "game.g64", NULL}, which is looked for on PATH, and powers on a machine
 * such as "c64". It returns NULL only for want of memory, so ask `bitslip_is_broken`. The bridge's stderr is yours.
 */
bitslip *bitslip_open(const char *const command[], const char *machine, uint64_t ticks_per_second);
/* The same for a bridge that you have started. */
bitslip *bitslip_attach(const bitslip_link *link, const char *machine, uint64_t ticks_per_second);
/* Ends the session, waits for a bridge of `bitslip_open` to save and exit, and frees `b`. */
int bitslip_close(bitslip *b, uint64_t tick);
int bitslip_is_broken(const bitslip *b);
/* It holds until the next call. A refusal's begins with its code, such as "bad-file". */
const char *bitslip_message(const bitslip *b);

/* Returns the value, or BITSLIP_BROKEN. A host that polls one register is mostly answered from memory. */
int32_t bitslip_read(bitslip *b, uint64_t tick, int reg);
/* After a read: the tick before which another would give the same, unless the host does something else first. */
uint64_t bitslip_steady_until(const bitslip *b);
/* These three wait for no reply, so a mistake in one shows in a later call. */
int bitslip_write(bitslip *b, uint64_t tick, int reg, int value);
int bitslip_reset(bitslip *b, uint64_t tick);
/* Any of the machine's own lines, such as 'S' with a Mac's SEL level; or 'N', for a read whose value is unused. */
int bitslip_line(bitslip *b, uint64_t tick, char letter, const int *values, size_t count);
/* For --record: the address of the instruction that makes the next accesses. From now on the bridge hears every read. */
void bitslip_set_pc(bitslip *b, uint32_t pc);

/* Drives count from 0. A path is UTF-8, and `name` matters only where the bytes do not tell their format. */
int bitslip_insert(bitslip *b, uint64_t tick, int drive, const char *path);
int bitslip_insert_bytes(bitslip *b, uint64_t tick, int drive, const char *name, const void *bytes, size_t size);
int bitslip_eject(bitslip *b, uint64_t tick, int drive);
int bitslip_protect(bitslip *b, uint64_t tick, int drive, int is_protected);
/*
 * Writes the disk that is in the drive, or that last was, in the format of the path's extension or in one such as "woz".
 * A format that cannot hold all of it is refused, unless `lossy`. Bytes that you are given are yours to `bitslip_free`.
 */
int bitslip_store(bitslip *b, uint64_t tick, int drive, const char *path, int lossy);
int bitslip_store_bytes(bitslip *b, uint64_t tick, int drive, const char *format, int lossy, void **bytes, size_t *size);
int bitslip_status(bitslip *b, uint64_t tick, int drive, bitslip_drive_status *status);
/* Returns 1 with an event, and 0 when there are no more up to `tick`. Call it about once a frame, until it returns no 1. */
int bitslip_next_event(bitslip *b, uint64_t tick, bitslip_event *event);

/* With `media` 0, the state leaves out ROMs and unwritten tracks, and restores only where the same ones are in. */
int bitslip_save(bitslip *b, uint64_t tick, int media, void **bytes, size_t *size);
/* Time goes on from the state's tick, which is put in `tick` unless that is NULL. */
int bitslip_restore(bitslip *b, const void *bytes, size_t size, uint64_t *tick);
void bitslip_free(void *bytes);

#ifdef __cplusplus
}
#endif
#endif

#if defined(BITSLIP_IMPLEMENTATION) && !defined(BITSLIP_IMPLEMENTED)
#define BITSLIP_IMPLEMENTED

#include <stdlib.h>
#include <string.h>

#if defined(__unix__) || defined(__APPLE__)
#define BITSLIP_POSIX
#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <sched.h>
#include <spawn.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>
#endif

#ifdef __cplusplus
extern "C" {
#endif

#define BITSLIP_NEVER UINT64_MAX
#define BITSLIP_CHUNK_BYTES 65536
/* A line may have 4096 bytes, and so many become 4000 of base64. */
#define BITSLIP_DATA_BYTES 3000
#define BITSLIP_TEXT_BYTES 4000
/* How often to look for a reply before sleeping. Define it as 0 to spend no CPU time on waiting. */
#ifndef BITSLIP_LOOKS
#define BITSLIP_LOOKS 400
#endif

/* It always ends in a NUL, which `size` does not count. */
typedef struct bitslip_text {
  char *bytes;
  size_t size, room;
} bitslip_text;

struct bitslip {
  uint64_t tick;
  int is_broken;

  /* The stretch in hand: its register or -1, the value that shows before `until_tick`, and the pairs that follow. */
  int reg;
  int32_t value;
  uint64_t until_tick;
  const char *pairs;
  bitslip_text stretch;
  /* A value with its top bit set is cleared so long after it is first read, if that is above 0; and when this one is. */
  uint64_t hold_ticks, clear_tick;
  /* Reads of the stretch that the bridge is yet to hear of: the one that last took a value, and the latest. */
  uint64_t taken_tick, polled_tick;
  int has_pc;
  uint32_t pc;

  bitslip_text out, in, events, message;
  size_t in_start, events_start;
  bitslip_link link;
  int to_bridge, from_bridge;
  long process;
};

static const char bitslip_digits[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";

/* Text */

static int bitslip_reserve(bitslip *b, bitslip_text *text, size_t more) {
  char *larger;
  if (text->size + more < text->room) return 1;
  larger = (char *)realloc(text->bytes, 2 * text->size + more + 1);
  if (!larger) {
    b->is_broken = 1;
    b->reg = -1;
    b->message.size = 0;
    return 0;
  }
  text->bytes = larger;
  text->room = 2 * text->size + more + 1;
  return 1;
}

static void bitslip_add(bitslip *b, bitslip_text *text, const char *bytes, size_t size) {
  if (!bitslip_reserve(b, text, size)) return;
  memcpy(text->bytes + text->size, bytes, size);
  text->size += size;
  text->bytes[text->size] = 0;
}

static void bitslip_set(bitslip *b, bitslip_text *text, const char *string) {
  text->size = 0;
  bitslip_add(b, text, string, strlen(string));
}

static void bitslip_put(bitslip *b, const char *string) { bitslip_add(b, &b->out, string, strlen(string)); }

/* Numbers are written and read by hand, since the C library's ways depend on the locale. */
static void bitslip_put_number(bitslip *b, const char *before, uint64_t number) {
  char digits[20];
  size_t at = sizeof digits;
  do digits[--at] = (char)('0' + number % 10);
  while (number /= 10);
  bitslip_put(b, before);
  bitslip_add(b, &b->out, digits + at, sizeof digits - at);
}

static uint64_t bitslip_take_number(const char **text) {
  const char *at = *text;
  uint64_t number = 0;
  for (; *at >= '0' && *at <= '9'; at++) number = 10 * number + (uint64_t)(*at - '0');
  *text = at + (*at == ' ');
  return number;
}

static double bitslip_take_decimal(const char **text) {
  double sign = **text == '-' ? (++*text, -1) : 1, number = (double)bitslip_take_number(text), unit = 1;
  if (**text != '.') return sign * number;
  for (++*text; **text >= '0' && **text <= '9'; ++*text, unit *= 10) number = 10 * number + (**text - '0');
  *text += **text == ' ';
  return sign * number / unit;
}

/* The link */

static int bitslip_break(bitslip *b, const char *cause) {
  if (!b->is_broken) bitslip_set(b, &b->message, cause);
  b->is_broken = 1;
  b->reg = -1;
  return BITSLIP_BROKEN;
}

static int bitslip_outcome(const bitslip *b) { return b->is_broken ? BITSLIP_BROKEN : BITSLIP_OK; }

static int bitslip_lose(bitslip *b) { return bitslip_break(b, "the bridge has ended; it tells why on stderr"); }

static int bitslip_flush(bitslip *b) {
  size_t done = 0;
  while (done < b->out.size && !b->is_broken) {
    size_t sent = b->link.send(b->link.context, b->out.bytes + done, b->out.size - done);
    if (sent == 0) bitslip_lose(b);
    done += sent;
  }
  b->out.size = 0;
  return bitslip_outcome(b);
}

static int bitslip_end_line(bitslip *b) {
  bitslip_put(b, "\n");
  return b->out.size >= BITSLIP_CHUNK_BYTES || b->is_broken ? bitslip_flush(b) : BITSLIP_OK;
}

/* Waits for a line, which holds until the next is asked for. NULL if none will come. */
static const char *bitslip_receive(bitslip *b) {
  bitslip_text *in = &b->in;
  size_t searched;
  if (bitslip_flush(b)) return NULL;
  if (b->in_start == in->size) b->in_start = in->size = 0;
  for (searched = b->in_start;;) {
    char *end = searched < in->size ? (char *)memchr(in->bytes + searched, '\n', in->size - searched) : NULL;
    size_t count, start = b->in_start;
    if (end) {
      *end = 0;
      b->in_start = (size_t)(end + 1 - in->bytes);
      return in->bytes + start;
    }
    searched = in->size;
    if (!bitslip_reserve(b, in, BITSLIP_CHUNK_BYTES)) return NULL;
    count = b->link.receive(b->link.context, in->bytes + in->size, BITSLIP_CHUNK_BYTES);
    if (count == 0) return bitslip_lose(b), (const char *)NULL;
    in->size += count;
  }
}

/* Lines */

static int bitslip_end_access(bitslip *b) {
  if (b->has_pc) bitslip_put_number(b, " @", b->pc);
  return bitslip_end_line(b);
}

static int bitslip_put_read(bitslip *b, const char *letter, uint64_t tick, int reg) {
  bitslip_put_number(b, letter, tick);
  bitslip_put_number(b, " ", (uint64_t)reg);
  return bitslip_end_access(b);
}

/* Of the reads that a stretch has answered, only these two can have left a mark on the drive. */
static void bitslip_tell_reads(bitslip *b) {
  if (b->taken_tick < b->polled_tick) bitslip_put_read(b, "N ", b->taken_tick, b->reg);
  if (b->polled_tick != BITSLIP_NEVER) bitslip_put_read(b, "N ", b->polled_tick, b->reg);
  b->taken_tick = b->polled_tick = BITSLIP_NEVER;
}

/* For a call that is a mistake. The lines before it are still sent, since they may write to a disk that -o will save. */
static int bitslip_blame(bitslip *b, const char *cause) {
  bitslip_tell_reads(b);
  bitslip_flush(b);
  return bitslip_break(b, cause);
}

static int bitslip_arrive(bitslip *b, uint64_t tick) {
  if (tick < b->tick) return bitslip_blame(b, "time runs backwards: a tick came before the latest one");
  b->tick = tick;
  return bitslip_outcome(b);
}

/* Begins a line that only asks, so that the stretch in hand still holds. */
static void bitslip_begin_asking(bitslip *b, const char *word, uint64_t tick) {
  bitslip_arrive(b, tick);
  bitslip_tell_reads(b);
  bitslip_put_number(b, word, tick);
}

static void bitslip_begin(bitslip *b, const char *word, uint64_t tick) {
  bitslip_begin_asking(b, word, tick);
  b->reg = -1;
}

/* Ends a line that begins with a word, and waits for its reply. `values` is set to what follows "ok". */
static int bitslip_ask(bitslip *b, const char **values) {
  const char *reply = bitslip_end_line(b) ? NULL : bitslip_receive(b);
  if (!reply) return BITSLIP_BROKEN;
  if (strncmp(reply, "error ", 6) == 0) {
    bitslip_set(b, &b->message, reply + 6);
    return b->is_broken ? BITSLIP_BROKEN : BITSLIP_REFUSED;
  }
  if (strncmp(reply, "ok", 2) != 0) return bitslip_break(b, "the reply is not that of a bridge");
  *values = reply + 2 + (reply[2] == ' ');
  bitslip_set(b, &b->message, "");
  return bitslip_outcome(b);
}

/* The same, where only warnings follow "ok". */
static int bitslip_order(bitslip *b) {
  const char *warnings;
  int outcome = bitslip_ask(b, &warnings);
  if (outcome == BITSLIP_OK) bitslip_set(b, &b->message, warnings);
  return outcome;
}

/* A user's file name must not be able to end the session, or to add a line to it. */
static int bitslip_check_text(bitslip *b, const char *text) {
  if (b->is_broken) return BITSLIP_BROKEN;
  if (*text && *text != ' ' && *text != '\t' && !strpbrk(text, "\r\n") && strlen(text) <= BITSLIP_TEXT_BYTES)
    return BITSLIP_OK;
  bitslip_set(b, &b->message, "bad-argument a name cannot be empty, begin with a space, break a line or pass 4000 bytes");
  return BITSLIP_REFUSED;
}

static void bitslip_put_text(bitslip *b, const char *text) {
  bitslip_put(b, " ");
  bitslip_put(b, text);
}

static void bitslip_put_data(bitslip *b, const void *data, size_t size) {
  const unsigned char *bytes = (const unsigned char *)data;
  size_t at;
  for (at = 0; at < size; at += 3) {
    size_t left = size - at;
    uint32_t bits = (uint32_t)(bytes[at] << 16 | (left > 1 ? bytes[at + 1] << 8 : 0) | (left > 2 ? bytes[at + 2] : 0));
    char group[4];
    group[0] = bitslip_digits[bits >> 18];
    group[1] = bitslip_digits[bits >> 12 & 63];
    group[2] = left > 1 ? bitslip_digits[bits >> 6 & 63] : '=';
    group[3] = left > 2 ? bitslip_digits[bits & 63] : '=';
    if (at % BITSLIP_DATA_BYTES == 0) bitslip_put(b, "data ");
    bitslip_add(b, &b->out, group, 4);
    if (left <= 3 || (at + 3) % BITSLIP_DATA_BYTES == 0) bitslip_end_line(b);
  }
}

/* Ends a line whose reply is base64, and then any warnings. */
static int bitslip_ask_bytes(bitslip *b, void **bytes, size_t *size) {
  const char *text, *digit;
  unsigned char *data;
  uint32_t bits = 0;
  int bit_count = 0, outcome = bitslip_ask(b, &text);
  *bytes = NULL;
  *size = 0;
  if (outcome) return outcome;
  data = (unsigned char *)malloc(strlen(text) + 1);
  if (!data) return bitslip_break(b, "out of memory");
  for (; *text && (digit = strchr(bitslip_digits, *text)) != NULL; text++) {
    bits = bits << 6 | (uint32_t)(digit - bitslip_digits);
    bit_count += 6;
    if (bit_count >= 8) data[(*size)++] = (unsigned char)(bits >> (bit_count -= 8));
  }
  *bytes = data;
  bitslip_set(b, &b->message, text + strspn(text, "= "));
  return BITSLIP_OK;
}

/* Registers */

static void bitslip_take_pair(bitslip *b) {
  int32_t sign = *b->pairs == '-' ? (b->pairs++, -1) : 1;
  if (*b->pairs < '0' || *b->pairs > '9') {
    bitslip_break(b, "the reply is not that of a bridge");
    b->pairs = "";
  }
  b->value = sign * (int32_t)bitslip_take_number(&b->pairs);
  b->until_tick += bitslip_take_number(&b->pairs);
  b->clear_tick = BITSLIP_NEVER;
}

/* Returns 1 if a read at the latest tick is the first to see a value that reading clears. */
static int bitslip_takes_value(bitslip *b) {
  if (b->hold_ticks == 0 || b->clear_tick != BITSLIP_NEVER || !(b->value & 0x80)) return 0;
  b->clear_tick = b->tick + b->hold_ticks;
  return 1;
}

static int32_t bitslip_look_ahead(bitslip *b, int reg) {
  const char *reply;
  bitslip_tell_reads(b);
  bitslip_put_read(b, "L ", b->tick, reg);
  reply = bitslip_receive(b);
  if (reply) bitslip_set(b, &b->stretch, reply);
  if (b->is_broken) return BITSLIP_BROKEN;
  b->reg = reg;
  b->pairs = b->stretch.bytes;
  b->hold_ticks = bitslip_take_number(&b->pairs);
  b->until_tick = b->tick;
  bitslip_take_pair(b);
  bitslip_takes_value(b);
  return b->is_broken ? BITSLIP_BROKEN : b->value;
}

int32_t bitslip_read(bitslip *b, uint64_t tick, int reg) {
  if (bitslip_arrive(b, tick)) return BITSLIP_BROKEN;
  if (reg != b->reg || reg < 0) return bitslip_look_ahead(b, reg);
  while (tick >= b->until_tick && *b->pairs) bitslip_take_pair(b);
  if (tick >= b->until_tick) return bitslip_look_ahead(b, reg);
  if (bitslip_takes_value(b) && !b->has_pc) b->taken_tick = tick;
  if (b->has_pc) bitslip_put_read(b, "N ", tick, reg);
  else b->polled_tick = tick;
  return tick < b->clear_tick ? b->value : 0;
}

uint64_t bitslip_steady_until(const bitslip *b) {
  if (b->reg < 0) return b->tick;
  return b->tick < b->clear_tick && b->clear_tick < b->until_tick ? b->clear_tick : b->until_tick;
}

int bitslip_line(bitslip *b, uint64_t tick, char letter, const int *values, size_t count) {
  const char word[3] = {letter, ' ', 0};
  size_t i;
  if (letter < 'A' || letter > 'Z' || strchr("EHLR", letter)) return bitslip_blame(b, "that letter is not for bitslip_line");
  bitslip_begin(b, word, tick);
  for (i = 0; i < count; i++) bitslip_put_number(b, " ", (uint64_t)values[i]);
  return bitslip_end_access(b);
}

int bitslip_write(bitslip *b, uint64_t tick, int reg, int value) {
  const int values[2] = {reg, value};
  return bitslip_line(b, tick, 'W', values, 2);
}

int bitslip_reset(bitslip *b, uint64_t tick) { return bitslip_line(b, tick, 'X', NULL, 0); }

void bitslip_set_pc(bitslip *b, uint32_t pc) {
  bitslip_tell_reads(b);
  b->has_pc = 1;
  b->pc = pc;
}

/* Disks */

static void bitslip_begin_drive(bitslip *b, const char *word, uint64_t tick, int drive) {
  bitslip_begin(b, word, tick);
  bitslip_put_number(b, " ", (unsigned)drive);
}

int bitslip_insert(bitslip *b, uint64_t tick, int drive, const char *path) {
  int outcome = bitslip_check_text(b, path);
  if (outcome) return outcome;
  bitslip_begin_drive(b, "insert ", tick, drive);
  bitslip_put_text(b, path);
  return bitslip_order(b);
}

int bitslip_insert_bytes(bitslip *b, uint64_t tick, int drive, const char *name, const void *bytes, size_t size) {
  int outcome = bitslip_check_text(b, name);
  if (outcome) return outcome;
  bitslip_put_data(b, bytes, size);
  bitslip_begin_drive(b, "insert-data ", tick, drive);
  bitslip_put_text(b, name);
  return bitslip_order(b);
}

int bitslip_eject(bitslip *b, uint64_t tick, int drive) {
  bitslip_begin_drive(b, "eject ", tick, drive);
  return bitslip_order(b);
}

int bitslip_protect(bitslip *b, uint64_t tick, int drive, int is_protected) {
  bitslip_begin_drive(b, "protect ", tick, drive);
  bitslip_put_number(b, " ", is_protected != 0);
  return bitslip_order(b);
}

int bitslip_store(bitslip *b, uint64_t tick, int drive, const char *path, int lossy) {
  int outcome = bitslip_check_text(b, path);
  if (outcome) return outcome;
  bitslip_begin_drive(b, "store ", tick, drive);
  bitslip_put_number(b, " ", lossy != 0);
  bitslip_put_text(b, path);
  return bitslip_order(b);
}

int bitslip_store_bytes(bitslip *b, uint64_t tick, int drive, const char *format, int lossy, void **bytes, size_t *size) {
  int outcome = bitslip_check_text(b, format);
  *bytes = NULL;
  *size = 0;
  if (outcome) return outcome;
  bitslip_begin_drive(b, "store-data ", tick, drive);
  bitslip_put_number(b, " ", lossy != 0);
  bitslip_put_text(b, format);
  return bitslip_ask_bytes(b, bytes, size);
}

int bitslip_status(bitslip *b, uint64_t tick, int drive, bitslip_drive_status *status) {
  const char *values;
  int outcome;
  bitslip_begin_asking(b, "status ", tick);
  bitslip_put_number(b, " ", (unsigned)drive);
  outcome = bitslip_ask(b, &values);
  if (outcome) return outcome;
  status->has_disk = (int)bitslip_take_number(&values);
  status->is_protected = (int)bitslip_take_number(&values);
  status->is_changed = (int)bitslip_take_number(&values);
  status->motor = (int)bitslip_take_number(&values);
  status->led = (int)bitslip_take_number(&values);
  status->busy = (int)bitslip_take_number(&values);
  status->track = bitslip_take_decimal(&values);
  return BITSLIP_OK;
}

/* Events and states */

/* Keeps each event's line, ended by a NUL, so that the host may make other calls between two of them. */
static int bitslip_fetch_events(bitslip *b, uint64_t tick) {
  const char *line;
  uint64_t count;
  int outcome;
  bitslip_begin_asking(b, "events ", tick);
  outcome = bitslip_ask(b, &line);
  if (outcome) return outcome;
  for (count = bitslip_take_number(&line); count > 0 && (line = bitslip_receive(b)) != NULL; count--)
    bitslip_add(b, &b->events, line, strlen(line) + 1);
  return bitslip_outcome(b);
}

int bitslip_next_event(bitslip *b, uint64_t tick, bitslip_event *event) {
  const char *at;
  char *name;
  int outcome = b->events.size == 0 ? bitslip_fetch_events(b, tick) : bitslip_outcome(b);
  if (outcome) return outcome;
  if (b->events_start == b->events.size) {
    b->events_start = b->events.size = 0;
    return 0;
  }
  at = b->events.bytes + b->events_start;
  b->events_start += strlen(at) + 1;
  event->tick = bitslip_take_number(&at);
  event->drive = (int)bitslip_take_number(&at);
  event->name = name = b->events.bytes + (at - b->events.bytes);
  at += strcspn(at, " ");
  if (*at) name[at++ - name] = 0;
  event->value = strcmp(name, "warning") == 0 ? 0 : bitslip_take_decimal(&at);
  event->head = strcmp(name, "trackWritten") == 0 ? (int)bitslip_take_number(&at) : 0;
  event->message = at;
  return 1;
}

int bitslip_save(bitslip *b, uint64_t tick, int media, void **bytes, size_t *size) {
  bitslip_begin_asking(b, "save ", tick);
  bitslip_put_number(b, " ", media != 0);
  return bitslip_ask_bytes(b, bytes, size);
}

int bitslip_restore(bitslip *b, const void *bytes, size_t size, uint64_t *tick) {
  const char *values;
  int outcome;
  bitslip_tell_reads(b);
  b->reg = -1;
  bitslip_put_data(b, bytes, size);
  bitslip_put(b, "restore");
  outcome = bitslip_ask(b, &values);
  if (outcome) return outcome;
  b->tick = bitslip_take_number(&values);
  if (tick) *tick = b->tick;
  bitslip_set(b, &b->message, values);
  return BITSLIP_OK;
}

void bitslip_free(void *bytes) { free(bytes); }

/* The session */

static bitslip *bitslip_create(void) {
  bitslip *b = (bitslip *)calloc(1, sizeof *b);
  if (!b) return NULL;
  b->reg = b->to_bridge = b->from_bridge = -1;
  b->taken_tick = b->polled_tick = BITSLIP_NEVER;
  return b;
}

/* Asking for events starts their collection, and the reply shows that the bridge is there. */
static bitslip *bitslip_greet(bitslip *b, const char *machine, uint64_t ticks_per_second) {
  bitslip_put(b, "H");
  bitslip_put_text(b, machine);
  bitslip_put_number(b, " ", ticks_per_second);
  bitslip_end_line(b);
  bitslip_fetch_events(b, 0);
  return b;
}

bitslip *bitslip_attach(const bitslip_link *link, const char *machine, uint64_t ticks_per_second) {
  bitslip *b = bitslip_create();
  if (!b) return NULL;
  b->link = *link;
  return bitslip_greet(b, machine, ticks_per_second);
}

#ifdef BITSLIP_POSIX
extern char **environ;

/* The way to the bridge is a socket, since writing to a pipe whose reader has gone would kill the emulator. */
static size_t bitslip_send_posix(void *context, const void *bytes, size_t size) {
  ssize_t count;
#ifdef MSG_NOSIGNAL
  const int flags = MSG_NOSIGNAL;
#else
  const int flags = 0;
#endif
  do count = send(((bitslip *)context)->to_bridge, bytes, size, flags);
  while (count < 0 && errno == EINTR);
  return count < 0 ? 0 : (size_t)count;
}

/*
 * Waking a core that has gone to sleep can take longer than the reply does. So it looks for the reply for about a fifth of
 * a millisecond before it sleeps, which makes a load from a 1541 1.7 times as fast.
 */
static size_t bitslip_receive_posix(void *context, void *bytes, size_t size) {
  struct pollfd from;
  ssize_t count;
  int looks;
  from.fd = ((bitslip *)context)->from_bridge;
  from.events = POLLIN;
  for (looks = 0; looks < BITSLIP_LOOKS && poll(&from, 1, 0) == 0; looks++) sched_yield();
  do count = read(from.fd, bytes, size);
  while (count < 0 && errno == EINTR);
  return count < 0 ? 0 : (size_t)count;
}

/* Returns 0, or an errno. */
static int bitslip_spawn(bitslip *b, const char *const command[]) {
  int ends[4] = {-1, -1, -1, -1}, failure, i;
  posix_spawn_file_actions_t actions;
  pid_t process;
  failure = socketpair(AF_UNIX, SOCK_STREAM, 0, ends) || pipe(ends + 2) ? errno : posix_spawn_file_actions_init(&actions);
  b->to_bridge = ends[1];
  b->from_bridge = ends[2];
  if (!failure) {
    for (i = 0; i < 4; i++) fcntl(ends[i], F_SETFD, FD_CLOEXEC);
#ifdef SO_NOSIGPIPE
    setsockopt(b->to_bridge, SOL_SOCKET, SO_NOSIGPIPE, &i, sizeof i);
#endif
    failure = posix_spawn_file_actions_adddup2(&actions, ends[0], 0);
    if (!failure) failure = posix_spawn_file_actions_adddup2(&actions, ends[3], 1);
    if (!failure) failure = posix_spawnp(&process, command[0], &actions, NULL, (char *const *)(uintptr_t)command, environ);
    if (!failure) b->process = (long)process;
    posix_spawn_file_actions_destroy(&actions);
  }
  if (ends[0] >= 0) close(ends[0]);
  if (ends[3] >= 0) close(ends[3]);
  return failure;
}

/* Returns 1 if the bridge's exit status is 0. */
static int bitslip_reap(bitslip *b) {
  int status = 0;
  pid_t ended = 0;
  if (b->to_bridge >= 0) close(b->to_bridge);
  if (b->from_bridge >= 0) close(b->from_bridge);
  if (b->process == 0) return 1;
  do ended = waitpid((pid_t)b->process, &status, 0);
  while (ended < 0 && errno == EINTR);
  return ended > 0 && WIFEXITED(status) && WEXITSTATUS(status) == 0;
}
#endif

bitslip *bitslip_open(const char *const command[], const char *machine, uint64_t ticks_per_second) {
  bitslip *b = bitslip_create();
  if (!b) return NULL;
#ifdef BITSLIP_POSIX
  {
    int failure = bitslip_spawn(b, command);
    const char *parts[4] = {"cannot start ", command[0], ": ", failure ? strerror(failure) : ""};
    int i;
    for (i = 0; failure && i < 4; i++) bitslip_add(b, &b->message, parts[i], strlen(parts[i]));
    b->is_broken = failure != 0;
    b->link.send = bitslip_send_posix;
    b->link.receive = bitslip_receive_posix;
    b->link.context = b;
  }
#else
  (void)command;
  bitslip_break(b, "bitslip_open needs POSIX: start the bridge yourself, and use bitslip_attach");
#endif
  return bitslip_greet(b, machine, ticks_per_second);
}

int bitslip_close(bitslip *b, uint64_t tick) {
  int outcome;
  if (!b) return BITSLIP_BROKEN;
  bitslip_begin(b, "E ", tick);
  bitslip_end_line(b);
  outcome = bitslip_flush(b);
#ifdef BITSLIP_POSIX
  if (!bitslip_reap(b)) outcome = BITSLIP_BROKEN;
#endif
  free(b->stretch.bytes);
  free(b->out.bytes);
  free(b->in.bytes);
  free(b->events.bytes);
  free(b->message.bytes);
  free(b);
  return outcome;
}

int bitslip_is_broken(const bitslip *b) { return !b || b->is_broken; }

const char *bitslip_message(const bitslip *b) {
  return b && b->message.size > 0 ? b->message.bytes : bitslip_is_broken(b) ? "out of memory" : "";
}

#ifdef __cplusplus
}
#endif
#endif
