// What an assert does before it enters the fault handler, on every processor.
#pragma once

#include "log_buffer.h"
#include "snout/port.h"

static inline void record_assert(snout_message* reason, uint32_t line_level, uint32_t token,
                                 uint32_t kinds, va_list arguments) {
  // Never unlocked: no other thread may run on, or replace the reason with its own.
  (void)snout_port_lock();
  snout_message_encode(reason, token, kinds, arguments);
  snout_log_append(line_level, reason);
}

// A crash may have overwritten the size.
static inline snout_bytes reason_bytes(const snout_message* reason) {
  return (snout_bytes){reason->data, SNOUT_MIN(reason->size, sizeof reason->data)};
}
