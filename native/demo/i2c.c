// A bit-banged I2C controller. QEMU's bus has no timing, so there are no delays between edges.
#include "board.h"
#include "kernel.h"
#include "snout/port.h"

#define LINES REGISTER(0x4002a000)
#define RELEASE REGISTER(0x4002a000)
#define PULL_LOW REGISTER(0x4002a004)
enum { SCL = 1 << 0, SDA = 1 << 1 };

static mutex bus_lock;

static void start(void) {
  RELEASE = SDA;
  RELEASE = SCL;
  PULL_LOW = SDA;
  PULL_LOW = SCL;
}

static void stop(void) {
  PULL_LOW = SDA;
  RELEASE = SCL;
  RELEASE = SDA;
}

// Sending a 1 leaves the line to the target, so this also receives.
static bool exchange_bit(bool bit) {
  if (bit) {
    RELEASE = SDA;
  } else {
    PULL_LOW = SDA;
  }
  RELEASE = SCL;
  const bool seen = LINES & SDA;
  PULL_LOW = SCL;
  return seen;
}

// True if the target acknowledged.
static bool send(uint8_t byte) {
  for (int bit = 7; bit >= 0; bit--) exchange_bit(byte >> bit & 1);
  return !exchange_bit(true);
}

static uint8_t receive(bool is_last) {
  uint8_t byte = 0;
  for (int bit = 0; bit < 8; bit++) byte = (uint8_t)(byte << 1 | exchange_bit(true));
  exchange_bit(is_last);
  return byte;
}

static bool transact(uint8_t address, snout_bytes write, uint8_t* read, size_t read_size) {
  if (write.size > 0 || read_size == 0) {
    start();
    if (!send((uint8_t)(address << 1))) return false;
    for (size_t i = 0; i < write.size; i++) {
      if (!send(write.data[i])) return false;
    }
  }
  if (read_size > 0) {
    start();
    if (!send((uint8_t)(address << 1 | 1))) return false;
    for (size_t i = 0; i < read_size; i++) read[i] = receive(i + 1 == read_size);
  }
  return true;
}

snout_status snout_port_i2c(uint32_t bus, uint8_t address, snout_bytes write, uint8_t* read,
                            size_t read_size) {
  if (bus != 0) return SNOUT_INVALID_ARGUMENT;
  mutex_lock(&bus_lock);
  const bool acknowledged = transact(address, write, read, read_size);
  stop();
  mutex_unlock(&bus_lock);
  return acknowledged ? SNOUT_OK : SNOUT_UNAVAILABLE;
}
