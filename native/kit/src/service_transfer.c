// pw.transfer.Transfer: version 2 reads. The host does all the retrying.
#include "service.h"
#include "snout/port.h"

enum {
  TRANSFER_ID = 1,
  PENDING_BYTES,
  MAX_CHUNK_BYTES,
  MIN_DELAY_MICROSECONDS,
  OFFSET,
  DATA,
  REMAINING_BYTES,
  STATUS,
  WINDOW_END,
  TYPE,
  RESOURCE_ID,
  SESSION_ID,
  PROTOCOL_VERSION,
  DESIRED_SESSION_ID,
  INITIAL_OFFSET,
};
static const char CHUNK_TYPES[] = "vvvvvbvvvvvvvvv";

enum {
  TYPE_DATA,
  START,
  PARAMETERS_RETRANSMIT,
  PARAMETERS_CONTINUE,
  COMPLETION,
  COMPLETION_ACK,
  START_ACK,
  START_ACK_CONFIRMATION,
};

enum { VERSION = 2, MAX_DATA_BYTES = SNOUT_PAYLOAD_BYTES - 32, SILENCE_MILLISECONDS = 10000 };

typedef struct {
  // NULL while the slot is free.
  const snout_file* file;
  snout_bytes contents;
  uint32_t session, offset, window_end, chunk_bytes;
  // In milliseconds. They wrap, so only differences count.
  uint32_t delay, sent_at, active_at;
  bool is_sending;
} transfer;

static transfer transfers[SNOUT_MAX_TRANSFERS];
static snout_call read_call, write_call;

static uint32_t now(void) { return (uint32_t)snout_port_milliseconds(); }

static void send_chunk(const snout_call* call, snout_writer* out, uint32_t session, uint32_t type) {
  snout_put_number(out, SESSION_ID, session);
  snout_put_number(out, TYPE, type);
  snout_rpc_stream(call);
}

static void send_status(const snout_call* call, snout_writer* out, uint32_t session,
                        snout_status status) {
  snout_put_number(out, STATUS, status);
  send_chunk(call, out, session, COMPLETION);
}

static void fail(transfer* t, snout_writer* out, snout_status status) {
  t->file = NULL;
  send_status(&read_call, out, t->session, status);
}

static transfer* find_session(uint32_t session) {
  for (transfer* t = transfers; t < transfers + SNOUT_MAX_TRANSFERS; t++) {
    if (t->file && t->session == session) return t;
  }
  return NULL;
}

static transfer* find_free_slot(void) {
  for (transfer* t = transfers; t < transfers + SNOUT_MAX_TRANSFERS; t++) {
    if (!t->file) return t;
  }
  return NULL;
}

static snout_status start(const snout_field* chunk, snout_writer* out) {
  const uint32_t session = chunk[DESIRED_SESSION_ID].value, offset = chunk[INITIAL_OFFSET].value;
  const snout_file* file = snout_file_by_id(chunk[RESOURCE_ID].value);
  if (!file) return SNOUT_NOT_FOUND;
  // The host starts again if our answer was lost.
  transfer* t = find_session(session);
  if (!t) t = find_free_slot();
  if (!t) return SNOUT_RESOURCE_EXHAUSTED;
  const snout_bytes contents = file->contents();
  if (contents.size == 0 || offset > contents.size) return SNOUT_DATA_LOSS;

  *t = (transfer){
      .file = file,
      .contents = contents,
      .session = session,
      .offset = offset,
      .chunk_bytes = MAX_DATA_BYTES,
      .active_at = now(),
  };
  snout_put_number(out, RESOURCE_ID, chunk[RESOURCE_ID].value);
  snout_put_number(out, PROTOCOL_VERSION, VERSION);
  if (offset > 0) snout_put_number(out, INITIAL_OFFSET, offset);
  send_chunk(&read_call, out, session, START_ACK);
  return SNOUT_OK;
}

static snout_status take_parameters(transfer* t, const snout_field* chunk) {
  const uint32_t offset = chunk[OFFSET].value;
  const uint32_t window_end =
      chunk[PENDING_BYTES].present ? offset + chunk[PENDING_BYTES].value : chunk[WINDOW_END].value;
  if (chunk[TYPE].value != PARAMETERS_CONTINUE) {
    if (offset > t->contents.size) return SNOUT_OUT_OF_RANGE;
    if (window_end <= offset) return SNOUT_RESOURCE_EXHAUSTED;
    t->offset = offset;
  } else if (window_end <= t->offset || t->offset == t->contents.size) {
    return SNOUT_OK;
  }
  if (chunk[MAX_CHUNK_BYTES].present) {
    if (chunk[MAX_CHUNK_BYTES].value == 0) return SNOUT_INVALID_ARGUMENT;
    t->chunk_bytes = SNOUT_MIN(chunk[MAX_CHUNK_BYTES].value, (uint32_t)MAX_DATA_BYTES);
  }
  if (chunk[MIN_DELAY_MICROSECONDS].present) {
    // One more for rounding, and one because the clock may be just about to tick.
    const uint32_t microseconds = chunk[MIN_DELAY_MICROSECONDS].value;
    t->delay = microseconds == 0 ? 0 : microseconds / 1000 + 2;
  }
  t->window_end = window_end;
  t->is_sending = true;
  return SNOUT_OK;
}

// False if the chunk needs no more handling: it is damaged, or of the legacy protocol.
static bool decode_chunk(const snout_call* call, snout_bytes message, snout_field* chunk,
                         snout_writer* out) {
  if (!snout_decode(message, CHUNK_TYPES, chunk)) return false;
  if (chunk[SESSION_ID].present || chunk[DESIRED_SESSION_ID].present) return true;
  if (!chunk[STATUS].present) {
    snout_put_number(out, TRANSFER_ID, chunk[TRANSFER_ID].value);
    snout_put_number(out, STATUS, SNOUT_UNIMPLEMENTED);
    snout_put_number(out, TYPE, COMPLETION);
    snout_rpc_stream(call);
  }
  return false;
}

static void take_read_chunk(snout_bytes message, snout_writer* out) {
  snout_field chunk[INITIAL_OFFSET + 1];
  if (!decode_chunk(&read_call, message, chunk, out)) return;
  const uint32_t type = chunk[TYPE].value, session = chunk[SESSION_ID].value;
  transfer* t = find_session(session);

  if (type == START) {
    const snout_status status = start(chunk, out);
    if (status != SNOUT_OK) send_status(&read_call, out, chunk[DESIRED_SESSION_ID].value, status);
  } else if (chunk[STATUS].present) {
    // Also for a session that is over, since the first acknowledgement may have been lost.
    if (t) t->file = NULL;
    send_chunk(&read_call, out, session, COMPLETION_ACK);
  } else if (t && (type == START_ACK_CONFIRMATION || type == PARAMETERS_RETRANSMIT ||
                   type == PARAMETERS_CONTINUE)) {
    t->active_at = now();
    const snout_status status = take_parameters(t, chunk);
    if (status != SNOUT_OK) fail(t, out, status);
  }
}

static void refuse_write_chunk(snout_bytes message, snout_writer* out) {
  snout_field chunk[INITIAL_OFFSET + 1];
  if (!decode_chunk(&write_call, message, chunk, out) || chunk[TYPE].value != START) return;
  const bool exists = snout_file_by_id(chunk[RESOURCE_ID].value) != NULL;
  send_status(&write_call, out, chunk[DESIRED_SESSION_ID].value,
              exists ? SNOUT_PERMISSION_DENIED : SNOUT_NOT_FOUND);
}

static void send_data(transfer* t, snout_writer* out) {
  const uint32_t end = SNOUT_MIN(t->window_end, (uint32_t)t->contents.size);
  const uint32_t size = SNOUT_MIN(end - t->offset, t->chunk_bytes);
  snout_put_number(out, OFFSET, t->offset);
  snout_put_bytes(out, DATA, t->contents.data + t->offset, size);
  t->offset += size;
  if (t->offset == t->contents.size) snout_put_number(out, REMAINING_BYTES, 0);
  send_chunk(&read_call, out, t->session, TYPE_DATA);
  t->is_sending = t->offset < end;
  t->sent_at = t->active_at = now();
}

static bool send_due_chunks(snout_writer* out) {
  bool sent = false;
  for (transfer* t = transfers; t < transfers + SNOUT_MAX_TRANSFERS; t++) {
    if (!t->file) continue;
    if (!read_call.is_open || now() - t->active_at >= SILENCE_MILLISECONDS) {
      t->file = NULL;
    } else if (t->is_sending && now() - t->sent_at >= t->delay) {
      send_data(t, out);
      sent = true;
    }
  }
  return sent;
}

static int open_read(const snout_call* call, snout_bytes request, snout_writer* out) {
  (void)request, (void)out;
  for (transfer* t = transfers; t < transfers + SNOUT_MAX_TRANSFERS; t++) t->file = NULL;
  read_call = *call;
  return SNOUT_NO_RESPONSE;
}

static int open_write(const snout_call* call, snout_bytes request, snout_writer* out) {
  (void)request, (void)out;
  write_call = *call;
  return SNOUT_NO_RESPONSE;
}

static const snout_method methods[] = {
    {0x5b7866da, open_read, &read_call, take_read_chunk},
    {0xd4630586, open_write, &write_call, refuse_write_chunk},
};

const snout_service snout_transfer_service = {0x5bd6c87b, methods, SNOUT_COUNT_OF(methods),
                                              send_due_chunks};
