// Keeps the first crash in flash. The flash holds a copy of the record in RAM, checksum and all, so
// a write that lost power reads as no crash. The saved crash is loaded back into that record, and
// the rest of the kit does not know where it came from.
#include "capture.h"
#include "crc32.h"
#include "snout/snapshot.h"

enum { HEADER_BYTES = offsetof(snout_record, data), BLOCK_BYTES = 32 };

static const snout_flash* flash;

// `check` tells a count from what RAM holds after a loss of power.
static struct {
  uint32_t count, check;
} later __attribute__((section(SNOUT_SNAPSHOT_SECTION)));

typedef struct {
  uint32_t mark, size, crc;
} header;

static bool holds_crash(header* saved) {
  flash->read(0, saved, sizeof *saved);
  if (saved->mark != SNOUT_HELD || saved->size > SNOUT_SNAPSHOT_BYTES) return false;
  uint32_t crc = 0;
  for (size_t at = 0; at < saved->size; at += BLOCK_BYTES) {
    uint8_t block[BLOCK_BYTES];
    const size_t size = SNOUT_MIN(saved->size - at, sizeof block);
    flash->read(HEADER_BYTES + at, block, size);
    crc = snout_crc32(crc, block, size);
  }
  return crc == saved->crc;
}

static void set_later(uint32_t count) {
  later.count = count;
  later.check = ~count;
}

static void load(const header* saved) {
  flash->read(HEADER_BYTES, snout_held.data, saved->size);
  snout_writer out = {snout_held.data, sizeof snout_held.data, saved->size, false};
  if (later.count > 0) {
    char digits[11] = {0};
    char* first = digits + 10;
    for (uint32_t rest = later.count; rest > 0; rest /= 10) *--first = (char)('0' + rest % 10);
    snout_put_tag(&out, "snout.later", first, "", "");
  }
  snout_held.size = (uint32_t)out.size;
  snout_held.crc = snout_crc32(saved->crc, out.data + saved->size, out.size - saved->size);
  snout_held.mark = SNOUT_HELD;
}

// This also runs at boot, for a crash that came before snout_snapshot_use_flash or locked the core
// up.
static void keep_first(void) {
  const size_t size = snout_snapshot_get().size;
  const bool is_new = size > 0 && snout_held.kept != SNOUT_HELD;
  header saved;
  if (holds_crash(&saved)) {
    set_later((later.check == ~later.count ? later.count : 0) + is_new);
    snout_held.kept = SNOUT_HELD;
    load(&saved);
  } else if (is_new) {
    set_later(0);
    flash->save(&snout_held, (HEADER_BYTES + size + BLOCK_BYTES - 1) / BLOCK_BYTES * BLOCK_BYTES);
    if (holds_crash(&saved)) snout_held.kept = SNOUT_HELD;
  }
}

static void follow_record(void) {
  header saved;
  if (snout_held.mark == SNOUT_HELD) {
    keep_first();
  } else if (holds_crash(&saved)) {
    flash->save(&snout_held, 0);
  }
}

void snout_snapshot_use_flash(const snout_flash* used) {
  flash = used;
  keep_first();
  snout_held_changed = follow_record;
}
