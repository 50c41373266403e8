#include "hdlc.h"
#include "service.h"

enum { TYPE = 1, CHANNEL, SERVICE, METHOD, PAYLOAD, STATUS, CALL_ID };
enum {
  REQUEST = 0,
  RESPONSE = 1,
  CLIENT_STREAM = 2,
  CLIENT_ERROR = 4,
  SERVER_ERROR = 5,
  SERVER_STREAM = 7,
  CLIENT_REQUEST_COMPLETION = 8,
};

static const snout_service* const* services;
static size_t service_count;

// Methods write their payload into the packet, just after the room for its key and length.
enum { PAYLOAD_AT = 3 };
static uint8_t packet[SNOUT_PACKET_BYTES];
static snout_writer payload;

static snout_writer* empty_payload(void) {
  payload = (snout_writer){.data = packet + PAYLOAD_AT, .capacity = SNOUT_PAYLOAD_BYTES};
  return &payload;
}

static void send(uint32_t type, const snout_call* call, snout_status status) {
  snout_writer out = {.data = packet, .capacity = sizeof packet};
  if (type != SERVER_ERROR && payload.size > 0 && !payload.overflowed) {
    snout_put_bytes(&out, PAYLOAD, payload.data, payload.size);
  }
  snout_put_number(&out, TYPE, type);
  snout_put_number(&out, CHANNEL, SNOUT_RPC_CHANNEL);
  snout_put_fixed32(&out, SERVICE, call->service);
  snout_put_fixed32(&out, METHOD, call->method);
  if (status != SNOUT_OK) snout_put_number(&out, STATUS, status);
  if (call->id != 0) snout_put_number(&out, CALL_ID, call->id);
  snout_hdlc_send(out.data, out.size);
  empty_payload();
}

void snout_rpc_stream(const snout_call* call) { send(SERVER_STREAM, call, SNOUT_OK); }

static bool matches_any(uint32_t id) { return id == 0 || id == SNOUT_UNREQUESTED_CALL; }

bool snout_call_is(const snout_call* call, uint32_t id) {
  return call && call->is_open && (call->id == id || matches_any(call->id) || matches_any(id));
}

static const snout_method* find_method(const snout_call* call) {
  for (size_t i = 0; i < service_count; i++) {
    if (services[i]->id != call->service) continue;
    for (size_t j = 0; j < services[i]->method_count; j++) {
      if (services[i]->methods[j].id == call->method) return &services[i]->methods[j];
    }
  }
  return NULL;
}

static void answer(const snout_method* method, const snout_call* call, snout_bytes request) {
  const int outcome = method->request(call, request, empty_payload());
  if (outcome == SNOUT_BAD_REQUEST) {
    send(SERVER_ERROR, call, SNOUT_DATA_LOSS);
  } else if (outcome != SNOUT_NO_RESPONSE) {
    send(RESPONSE, call, (snout_status)outcome);
  }
}

static void handle(snout_bytes bytes) {
  snout_field fields[CALL_ID + 1];
  if (!snout_decode(bytes, "vvffbvv", fields)) return;
  const uint32_t type = fields[TYPE].value;
  const snout_call call = {fields[SERVICE].value, fields[METHOD].value, fields[CALL_ID].value,
                           true};
  const snout_bytes body = {fields[PAYLOAD].data, fields[PAYLOAD].value};
  if (fields[CHANNEL].value != SNOUT_RPC_CHANNEL || call.service == 0 || call.method == 0) return;

  const snout_method* method = find_method(&call);
  const bool is_open = method && snout_call_is(method->open_call, call.id);
  if (type == CLIENT_ERROR) {
    if (is_open) method->open_call->is_open = false;
  } else if (type != REQUEST && type != CLIENT_STREAM && type != CLIENT_REQUEST_COMPLETION) {
    // Among these are our own packets, on a line that echoes.
  } else if (!method) {
    send(SERVER_ERROR, &call, SNOUT_NOT_FOUND);
  } else if (type == REQUEST) {
    answer(method, &call, body);
  } else if (!is_open) {
    send(SERVER_ERROR, &call, SNOUT_FAILED_PRECONDITION);
  } else if (type == CLIENT_STREAM && method->message) {
    method->message(body, empty_payload());
  } else if (type == CLIENT_STREAM) {
    send(SERVER_ERROR, &call, SNOUT_INVALID_ARGUMENT);
  }
}

void snout_rpc_set_services(const snout_service* const* list, size_t count) {
  services = list;
  service_count = count;
}

void snout_rpc_receive(const uint8_t* data, size_t size) {
  for (size_t i = 0; i < size; i++) {
    snout_bytes received;
    if (snout_hdlc_receive(data[i], &received)) handle(received);
  }
}

bool snout_rpc_poll(void) {
  bool sent = false;
  for (size_t i = 0; i < service_count; i++) {
    if (services[i]->poll && services[i]->poll(empty_payload())) sent = true;
  }
  return sent;
}
