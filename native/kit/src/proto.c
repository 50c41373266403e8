#include "proto.h"

_Static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "Words are sent as they lie in memory");

enum { VARINT = 0, FIXED64 = 1, DELIMITED = 2, FIXED32 = 5 };
enum { MORE = 0x80, LENGTH_BYTES = 3 };

void snout_put_raw(snout_writer* out, const void* data, size_t size) {
  if (out->overflowed || size > snout_room(out)) {
    out->overflowed = true;
    return;
  }
  // Forwards, byte by byte: snout_end_message moves data down through this.
  for (size_t i = 0; i < size; i++) out->data[out->size++] = ((const uint8_t*)data)[i];
}

void snout_put_varint(snout_writer* out, uint64_t value) {
  uint8_t bytes[10];
  size_t size = 0;
  for (; value >= MORE; value >>= 7) bytes[size++] = (uint8_t)(value | MORE);
  bytes[size++] = (uint8_t)value;
  snout_put_raw(out, bytes, size);
}

void snout_put_number(snout_writer* out, uint32_t field, uint64_t value) {
  snout_put_varint(out, field << 3 | VARINT);
  snout_put_varint(out, value);
}

void snout_put_fixed32(snout_writer* out, uint32_t field, uint32_t value) {
  snout_put_varint(out, field << 3 | FIXED32);
  snout_put_raw(out, &value, sizeof value);
}

void snout_put_bytes(snout_writer* out, uint32_t field, const void* data, size_t size) {
  snout_put_varint(out, field << 3 | DELIMITED);
  snout_put_varint(out, size);
  snout_put_raw(out, data, size);
}

size_t snout_text_size(const char* text, size_t limit) {
  size_t size = 0;
  while (size < limit && text[size] != '\0') size++;
  return size;
}

void snout_put_name(snout_writer* out, uint32_t field, const char* name) {
  if (name) snout_put_bytes(out, field, name, snout_text_size(name, SNOUT_NAME_BYTES));
}

size_t snout_begin_message(snout_writer* out, uint32_t field) {
  static const uint8_t room_for_length[LENGTH_BYTES];
  const size_t begun = out->size;
  snout_put_varint(out, field << 3 | DELIMITED);
  snout_put_raw(out, room_for_length, LENGTH_BYTES);
  return begun;
}

void snout_end_message(snout_writer* out, size_t begun) {
  const size_t end = out->size;
  out->size = begun;
  if (out->overflowed) return;
  while (out->data[out->size++] & MORE) {}
  const size_t body = out->size + LENGTH_BYTES;
  snout_put_varint(out, end - body);
  snout_put_raw(out, out->data + body, end - body);
}

static bool take_varint(snout_bytes* in, uint32_t* value) {
  *value = 0;
  for (unsigned shift = 0; shift < 70 && in->size > 0; shift += 7) {
    const uint8_t byte = *in->data++;
    const uint32_t group = byte & (MORE - 1u);
    in->size--;
    if (shift < 32 && group <= UINT32_MAX >> shift) {
      *value |= group << shift;
    } else if (group != 0) {
      *value = UINT32_MAX;
    }
    if (!(byte & MORE)) return true;
  }
  return false;
}

// Gives the letter of the field's type, or 0 if it is damaged.
static char take_field(snout_bytes* in, uint32_t wire_type, snout_field* field) {
  *field = (snout_field){.present = true};
  if (wire_type == VARINT) return take_varint(in, &field->value) ? 'v' : 0;

  uint32_t size = wire_type == FIXED32 ? 4 : 8;
  if (wire_type == DELIMITED) {
    if (!take_varint(in, &size)) return 0;
  } else if (wire_type != FIXED32 && wire_type != FIXED64) {
    return 0;
  }
  if (size > in->size) return 0;
  field->data = in->data;
  field->value = wire_type == FIXED32 ? snout_load32(in->data) : size;
  in->data += size;
  in->size -= size;
  return wire_type == DELIMITED ? 'b' : wire_type == FIXED32 ? 'f' : '8';
}

bool snout_decode(snout_bytes message, const char* types, snout_field* fields) {
  const size_t count = snout_text_size(types, SIZE_MAX);
  for (size_t number = 1; number <= count; number++) fields[number] = (snout_field){0};

  while (message.size > 0) {
    uint32_t key;
    snout_field field;
    if (!take_varint(&message, &key)) return false;
    const uint32_t number = key >> 3;
    const char type = take_field(&message, key & 7, &field);
    if (type == 0 || number == 0) return false;
    if (number > count) continue;
    if (type != types[number - 1]) return false;
    fields[number] = field;
  }
  return true;
}

bool snout_field_is(const snout_field* field, const char* text, size_t limit) {
  if (!text || snout_text_size(text, limit) != field->value) return false;
  return field->value == 0 || __builtin_memcmp(field->data, text, field->value) == 0;
}
