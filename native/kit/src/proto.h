// As much of the protobuf wire format as the kit needs.
#pragma once

#include "snout/base.h"

#define SNOUT_MIN(a, b) ((a) < (b) ? (a) : (b))

// What does not fit is left out, and sets `overflowed`.
typedef struct {
  uint8_t* data;
  size_t capacity;
  size_t size;
  bool overflowed;
} snout_writer;

static inline size_t snout_room(const snout_writer* out) { return out->capacity - out->size; }

void snout_put_raw(snout_writer* out, const void* data, size_t size);
void snout_put_varint(snout_writer* out, uint64_t value);

void snout_put_number(snout_writer* out, uint32_t field, uint64_t value);
void snout_put_fixed32(snout_writer* out, uint32_t field, uint32_t value);
void snout_put_bytes(snout_writer* out, uint32_t field, const void* data, size_t size);
// Writes nothing for NULL, and no more than SNOUT_NAME_BYTES.
void snout_put_name(snout_writer* out, uint32_t field, const char* name);

// A nested message, of less than 2 MiB. One that does not fit is left out whole.
size_t snout_begin_message(snout_writer* out, uint32_t field);
void snout_end_message(snout_writer* out, size_t begun);

size_t snout_text_size(const char* text, size_t limit);

typedef struct {
  const uint8_t* data;
  // The number, held at UINT32_MAX if it is larger; or the size of `data`.
  uint32_t value;
  bool present;
} snout_field;

// `types` has a letter for each field from 1 on: v for varint, f for fixed32, b for bytes.
// Field n goes to `fields[n]`, and fields beyond those are skipped. False for a damaged message.
bool snout_decode(snout_bytes message, const char* types, snout_field* fields);

bool snout_field_is(const snout_field* field, const char* text, size_t limit);

static inline uint32_t snout_load32(const uint8_t* b) {
  return b[0] | (uint32_t)b[1] << 8 | (uint32_t)b[2] << 16 | (uint32_t)b[3] << 24;
}
