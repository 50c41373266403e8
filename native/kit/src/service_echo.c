// pw.rpc.EchoService
#include "service.h"

enum { TEXT = 1, MAX_TEXT_BYTES = 64 };

static int echo(const snout_call* call, snout_bytes request, snout_writer* out) {
  (void)call;
  snout_field fields[TEXT + 1];
  if (!snout_decode(request, "b", fields) || fields[TEXT].value > MAX_TEXT_BYTES) {
    return SNOUT_BAD_REQUEST;
  }
  if (fields[TEXT].value > 0) snout_put_bytes(out, TEXT, fields[TEXT].data, fields[TEXT].value);
  return SNOUT_OK;
}

static const snout_method methods[] = {{.id = 0x8b470ee9, .request = echo}};

const snout_service snout_echo_service = {0x14fbd052, methods, SNOUT_COUNT_OF(methods), NULL};
