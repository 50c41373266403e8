// pw.log.Logs
#include "log_buffer.h"
#include "service.h"

#define LOGS 0x0fcd342bu
#define LISTEN 0xa7a01a2du

enum { ENTRIES = 1, FIRST_SEQUENCE_ID = 2 };
// An entry, with a drop marker before it and the sequence id after it.
enum { ROOM_FOR_ENTRY = SNOUT_LOG_ENTRY_BYTES + 3 + 24 + 6 };

// Open from boot, so that a host that was listening before a reset goes on getting logs.
static snout_call listener = {LOGS, LISTEN, SNOUT_UNREQUESTED_CALL, true};
static uint32_t next_sequence_id;

static int listen_to_logs(const snout_call* call, snout_bytes request, snout_writer* out) {
  (void)request, (void)out;
  if (listener.is_open && !snout_call_is(&listener, call->id)) return SNOUT_OK;
  listener = *call;
  return SNOUT_NO_RESPONSE;
}

static void put_drop_marker(snout_writer* out, uint32_t count) {
  enum { MESSAGE = 1, DROPPED = 6 };
  static const char reason[] = "Slow drain";
  const size_t begun = snout_begin_message(out, ENTRIES);
  snout_put_bytes(out, MESSAGE, reason, sizeof reason - 1);
  snout_put_number(out, DROPPED, count);
  snout_end_message(out, begun);
}

static bool send_logs(snout_writer* out) {
  if (!listener.is_open) return false;
  const uint32_t first = next_sequence_id;
  snout_log_entry entry;
  while (snout_room(out) >= ROOM_FOR_ENTRY && snout_log_take(&entry)) {
    if (entry.dropped > 0) put_drop_marker(out, entry.dropped);
    snout_put_bytes(out, ENTRIES, entry.data, entry.size);
    next_sequence_id++;
  }
  if (out->size == 0) return false;
  snout_put_number(out, FIRST_SEQUENCE_ID, first);
  snout_rpc_stream(&listener);
  return true;
}

static const snout_method methods[] = {
    {.id = LISTEN, .request = listen_to_logs, .open_call = &listener},
};

const snout_service snout_log_service = {LOGS, methods, SNOUT_COUNT_OF(methods), send_logs};
