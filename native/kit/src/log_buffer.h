// A ring of encoded pw.log.LogEntry messages, in which the newest push out the oldest.
#pragma once

#include "message.h"
#include "proto.h"

// The message, the line and level, and the time, with their keys.
#define SNOUT_LOG_ENTRY_BYTES (SNOUT_MESSAGE_BYTES + 3 + 6 + 11)

void snout_log_append(uint32_t line_level, const snout_message* message);

typedef struct {
  // How many entries were pushed out, unsent, just before this one.
  uint32_t dropped;
  size_t size;
  uint8_t data[SNOUT_LOG_ENTRY_BYTES];
} snout_log_entry;

// Takes the oldest entry that has not been taken. It stays in the history.
bool snout_log_take(snout_log_entry* entry);

// Writes as many of the newest entries, taken or not, as fit in `budget` bytes. Takes no lock.
void snout_log_put_history(snout_writer* out, uint32_t field, size_t budget);
