#include "message.h"

#include "proto.h"
#include "snout/arguments.h"

_Static_assert(SNOUT_MESSAGE_BYTES >= 9 && SNOUT_MESSAGE_BYTES <= 224,
               "A message holds an assert's two tokens, and a log entry's size fits a byte");

enum { MAX_STRING_BYTES = 126, STRING_WAS_CUT = 0x80 };

static void put_integer(snout_writer* out, int64_t value) {
  const uint64_t doubled = (uint64_t)value << 1;
  snout_put_varint(out, value < 0 ? ~doubled : doubled);
}

static void put_string(snout_writer* out, const char* text) {
  if (!text) text = "NULL";
  const size_t room = snout_room(out);
  const size_t limit = room == 0 ? 0 : SNOUT_MIN(room - 1, (size_t)MAX_STRING_BYTES);
  const size_t size = snout_text_size(text, limit);
  const uint8_t header = (uint8_t)(text[size] == '\0' ? size : size | STRING_WAS_CUT);
  snout_put_raw(out, &header, 1);
  snout_put_raw(out, text, size);
}

void snout_message_encode(snout_message* message, uint32_t token, uint32_t kinds,
                          va_list arguments) {
  snout_writer out = {.data = message->data, .capacity = sizeof message->data};
  snout_put_raw(&out, &token, sizeof token);

  uint32_t count = kinds & ((1u << SNOUT_COUNT_BITS) - 1);
  for (kinds >>= SNOUT_COUNT_BITS; count > 0; count--, kinds >>= SNOUT_KIND_BITS) {
    switch (kinds & ((1u << SNOUT_KIND_BITS) - 1)) {
      case SNOUT_KIND_INT32:
        put_integer(&out, va_arg(arguments, int));
        break;
      case SNOUT_KIND_INT64:
        put_integer(&out, va_arg(arguments, long long));
        break;
      case SNOUT_KIND_DOUBLE: {
        const float value = (float)va_arg(arguments, double);
        snout_put_raw(&out, &value, sizeof value);
        break;
      }
      default:
        put_string(&out, va_arg(arguments, const char*));
    }
  }
  message->size = (uint8_t)out.size;
}
