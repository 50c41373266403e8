#include "log_buffer.h"

#include "snout/log.h"
#include "snout/port.h"

enum { CAPACITY = SNOUT_LOG_BUFFER_BYTES };
_Static_assert((CAPACITY & (CAPACITY - 1)) == 0 && CAPACITY > SNOUT_LOG_ENTRY_BYTES,
               "The log buffer's size is a power of two, and holds an entry");

enum { ENTRY_MESSAGE = 1, ENTRY_LINE_LEVEL = 2, ENTRY_TIMESTAMP = 4 };

// A record is a size byte and then the entry. Positions only grow, and wrap with their type.
static struct {
  uint32_t oldest, untaken, end;
  uint32_t dropped;
  uint8_t bytes[CAPACITY];
} ring;

static uint8_t* at(uint32_t position) { return &ring.bytes[position % CAPACITY]; }

static uint32_t after(uint32_t record) { return record + 1 + *at(record); }

static void copy_out(uint32_t record, snout_log_entry* entry) {
  entry->size = SNOUT_MIN(*at(record), sizeof entry->data);
  for (uint32_t i = 0; i < entry->size; i++) entry->data[i] = *at(record + 1 + i);
}

static void push_out_oldest(void) {
  if (ring.untaken == ring.oldest) {
    ring.untaken = after(ring.untaken);
    if (ring.dropped < UINT32_MAX) ring.dropped++;
  }
  ring.oldest = after(ring.oldest);
}

void snout_log_append(uint32_t line_level, const snout_message* message) {
  uint8_t entry[SNOUT_LOG_ENTRY_BYTES];
  snout_writer out = {.data = entry, .capacity = sizeof entry};
  snout_put_bytes(&out, ENTRY_MESSAGE, message->data, message->size);
  snout_put_number(&out, ENTRY_LINE_LEVEL, line_level);

  // The time is read under the lock, so that entries are in its order.
  const uint32_t key = snout_port_lock();
  snout_put_number(&out, ENTRY_TIMESTAMP, snout_port_milliseconds());
  const uint32_t size = (uint32_t)out.size;
  while (ring.end - ring.oldest + 1 + size > CAPACITY) push_out_oldest();
  *at(ring.end) = (uint8_t)size;
  for (uint32_t i = 0; i < size; i++) *at(ring.end + 1 + i) = entry[i];
  ring.end += 1 + size;
  snout_port_unlock(key);
}

void snout_log_write(uint32_t line_level, uint32_t token, uint32_t kinds, ...) {
  snout_message message;
  va_list arguments;
  va_start(arguments, kinds);
  snout_message_encode(&message, token, kinds, arguments);
  va_end(arguments);
  snout_log_append(line_level, &message);
}

bool snout_log_take(snout_log_entry* entry) {
  const uint32_t key = snout_port_lock();
  const bool found = ring.untaken != ring.end;
  if (found) {
    copy_out(ring.untaken, entry);
    entry->dropped = ring.dropped;
    ring.dropped = 0;
    ring.untaken = after(ring.untaken);
  }
  snout_port_unlock(key);
  return found;
}

// A crash may have overwritten the ring, so this is a range check and not a test for the end.
static bool is_record(uint32_t position) { return ring.end - position - 1 < CAPACITY; }

void snout_log_put_history(snout_writer* out, uint32_t field, size_t budget) {
  enum { KEY_AND_LENGTH_BYTES = 3 };
  size_t needed = 0;
  for (uint32_t record = ring.oldest; is_record(record); record = after(record)) {
    needed += KEY_AND_LENGTH_BYTES + (size_t)*at(record);
  }
  for (uint32_t record = ring.oldest; is_record(record); record = after(record)) {
    if (needed <= budget) {
      snout_log_entry entry;
      copy_out(record, &entry);
      snout_put_bytes(out, field, entry.data, entry.size);
    }
    needed -= KEY_AND_LENGTH_BYTES + (size_t)*at(record);
  }
}
