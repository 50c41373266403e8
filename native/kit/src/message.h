// A token and its arguments, as they are sent.
#pragma once

#include <stdarg.h>

#include "snout/base.h"

typedef struct {
  uint8_t size;
  uint8_t data[SNOUT_MESSAGE_BYTES];
} snout_message;

void snout_message_encode(snout_message* message, uint32_t token, uint32_t kinds,
                          va_list arguments);
