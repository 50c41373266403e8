// pw.i2c.I2c
#include "service.h"
#include "snout/port.h"

enum { BUS = 1, ADDRESS, REGISTER, VALUE, READ_SIZE = VALUE };
enum { MAX_ADDRESS = 0x7f, MAX_REGISTER_BYTES = 4, MAX_VALUE_BYTES = 32 };

static snout_status transact(const snout_field* fields, snout_bytes write, uint8_t* read,
                             size_t read_size) {
  if (fields[ADDRESS].value > MAX_ADDRESS) return SNOUT_INVALID_ARGUMENT;
  return snout_port_i2c(fields[BUS].value, (uint8_t)fields[ADDRESS].value, write, read, read_size);
}

static int i2c_write(const snout_call* call, snout_bytes request, snout_writer* out) {
  (void)call, (void)out;
  snout_field fields[VALUE + 1];
  if (!snout_decode(request, "vvbb", fields) || fields[REGISTER].value > MAX_REGISTER_BYTES ||
      fields[VALUE].value > MAX_VALUE_BYTES) {
    return SNOUT_BAD_REQUEST;
  }
  uint8_t bytes[MAX_REGISTER_BYTES + MAX_VALUE_BYTES];
  snout_writer joined = {.data = bytes, .capacity = sizeof bytes};
  snout_put_raw(&joined, fields[REGISTER].data, fields[REGISTER].value);
  snout_put_raw(&joined, fields[VALUE].data, fields[VALUE].value);
  return (int)transact(fields, (snout_bytes){bytes, joined.size}, NULL, 0);
}

static int i2c_read(const snout_call* call, snout_bytes request, snout_writer* out) {
  enum { RESPONSE_VALUE = 1 };
  (void)call;
  snout_field fields[READ_SIZE + 1];
  if (!snout_decode(request, "vvbv", fields) || fields[REGISTER].value > MAX_REGISTER_BYTES) {
    return SNOUT_BAD_REQUEST;
  }
  uint8_t value[MAX_VALUE_BYTES];
  const size_t size = fields[READ_SIZE].value;
  if (size > sizeof value) return SNOUT_INVALID_ARGUMENT;
  const snout_bytes write = {fields[REGISTER].data, fields[REGISTER].value};
  const snout_status status = transact(fields, write, value, size);
  if (status == SNOUT_OK && size > 0) snout_put_bytes(out, RESPONSE_VALUE, value, size);
  return (int)status;
}

static const snout_method methods[] = {
    {.id = 0x10eabe4d, .request = i2c_write},
    {.id = 0x71716cb7, .request = i2c_read},
};

const snout_service snout_i2c_service = {0x6a098c49, methods, SNOUT_COUNT_OF(methods), NULL};
