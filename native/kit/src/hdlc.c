#include "hdlc.h"

#include "crc32.h"
#include "proto.h"
#include "snout/port.h"

enum { FLAG = 0x7e, ESCAPE = 0x7d, ESCAPE_BIT = 0x20 };
enum { RPC_ADDRESS = 'R' << 1 | 1, UNNUMBERED = 0x03, HEADER_BYTES = 2, CRC_BYTES = 4 };

static void send_escaped(const uint8_t* data, size_t size) {
  size_t sent = 0;
  for (size_t i = 0; i < size; i++) {
    if (data[i] != FLAG && data[i] != ESCAPE) continue;
    const uint8_t pair[] = {ESCAPE, data[i] ^ ESCAPE_BIT};
    if (i > sent) snout_port_write(data + sent, i - sent);
    snout_port_write(pair, sizeof pair);
    sent = i + 1;
  }
  if (size > sent) snout_port_write(data + sent, size - sent);
}

void snout_hdlc_send(const uint8_t* packet, size_t size) {
  static const uint8_t opening[] = {FLAG, RPC_ADDRESS, UNNUMBERED};
  const uint32_t crc = snout_crc32(snout_crc32(0, opening + 1, HEADER_BYTES), packet, size);
  snout_port_write(opening, sizeof opening);
  send_escaped(packet, size);
  send_escaped((const uint8_t*)&crc, CRC_BYTES);
  snout_port_write(opening, 1);
}

static struct {
  size_t size;
  // In a frame that is not yet known to be bad.
  bool is_open;
  bool is_escaped;
  uint8_t data[HEADER_BYTES + SNOUT_PACKET_BYTES + CRC_BYTES];
} frame;

static bool frame_is_sound(void) {
  if (!frame.is_open || frame.is_escaped || frame.size < HEADER_BYTES + CRC_BYTES) return false;
  const size_t checked = frame.size - CRC_BYTES;
  return frame.data[0] == RPC_ADDRESS &&
         snout_crc32(0, frame.data, checked) == snout_load32(frame.data + checked);
}

bool snout_hdlc_receive(uint8_t byte, snout_bytes* packet) {
  if (byte == FLAG) {
    const bool is_sound = frame_is_sound();
    if (is_sound) {
      *packet = (snout_bytes){frame.data + HEADER_BYTES, frame.size - HEADER_BYTES - CRC_BYTES};
    }
    frame.size = 0;
    frame.is_open = true;
    frame.is_escaped = false;
    return is_sound;
  }
  if (frame.size == sizeof frame.data || (byte == ESCAPE && frame.is_escaped)) {
    frame.is_open = false;
  } else if (byte == ESCAPE) {
    frame.is_escaped = true;
  } else {
    frame.data[frame.size++] = frame.is_escaped ? byte ^ ESCAPE_BIT : byte;
    frame.is_escaped = false;
  }
  return false;
}
