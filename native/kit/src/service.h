// What a service is made of.
#pragma once

#include "proto.h"
#include "snout/rpc.h"

// The most that a response or a streamed message may hold.
#define SNOUT_PAYLOAD_BYTES 480

// A call that the device opened by itself. Like id 0, it matches any other.
#define SNOUT_UNREQUESTED_CALL UINT32_MAX

typedef struct {
  uint32_t service, method, id;
  bool is_open;
} snout_call;

// A method gives a snout_status, which ends the call, or one of these.
enum { SNOUT_NO_RESPONSE = -1, SNOUT_BAD_REQUEST = -2 };

typedef struct {
  uint32_t id;
  // What it leaves in `out` is the response.
  int (*request)(const snout_call* call, snout_bytes request, snout_writer* out);
  // Where a method whose call stays open keeps it.
  snout_call* open_call;
  // For a method with a client stream.
  void (*message)(snout_bytes message, snout_writer* out);
} snout_method;

struct snout_service {
  uint32_t id;
  const snout_method* methods;
  size_t method_count;
  // May be NULL. True if it sent anything.
  bool (*poll)(snout_writer* out);
};

// Sends what `out` holds as one message of the call's stream, and empties it.
void snout_rpc_stream(const snout_call* call);

bool snout_call_is(const snout_call* call, uint32_t id);

// NULL if there is no such file.
const snout_file* snout_file_by_id(uint32_t id);
