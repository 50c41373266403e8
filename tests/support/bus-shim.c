// Preloaded, it gives a process /dev/i2c-77 and /dev/spidev77.0 without a kernel driver.
// I2C: 256 bytes behind a one-byte pointer, at 0x48 and at the 10-bit 0x248. SPI: a loopback,
// which at 1 Hz never ends. With SHIM_LOG set, each transfer adds a line to that file.
#define _GNU_SOURCE
#include <errno.h>
#include <fcntl.h>
#include <linux/i2c-dev.h>
#include <linux/i2c.h>
#include <linux/spi/spidev.h>
#include <stdarg.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/syscall.h>
#include <unistd.h>

enum { CHIP = 0x48, TEN_BIT_CHIP = 0x248, OWNED = 0x1a, CONTENDED = 0x2a };

static uint8_t memory[256], pointer, spi_mode, spi_bits;
static uint32_t spi_speed;
static FILE* log_file;

__attribute__((constructor)) static void start(void) {
  for (int i = 0; i < 256; i++) memory[i] = (uint8_t)i;
  if (getenv("SHIM_LOG")) log_file = fopen(getenv("SHIM_LOG"), "a");
  if (log_file) setlinebuf(log_file);
}

#define LOG(...) (log_file ? fprintf(log_file, __VA_ARGS__) : 0)

static int fail(int number) {
  errno = number;
  return -1;
}

int open64(const char* path, int flags, ...) {
  va_list rest;
  va_start(rest, flags);
  const int mode = va_arg(rest, int);
  va_end(rest);
  if (!strcmp(path, "/dev/i2c-77") || !strcmp(path, "/dev/spidev77.0")) path = "/dev/null";
  if (!strcmp(path, "/dev/i2c-78") || !strcmp(path, "/dev/spidev78.0")) return fail(EACCES);
  // No bus of the machine itself is ever opened.
  if (!strncmp(path, "/dev/i2c", 8) || !strncmp(path, "/dev/spidev", 11)) return fail(ENOENT);
  return (int)syscall(SYS_openat, AT_FDCWD, path, flags, mode);
}
int open(const char* path, int flags, ...) __attribute__((alias("open64")));

static int i2c_transfer(const struct i2c_rdwr_ioctl_data* request) {
  const struct i2c_msg* first = request->msgs;
  LOG("%s%x", first->flags & I2C_M_TEN ? "ten:" : "", first->addr);
  for (const struct i2c_msg* message = first; message < first + request->nmsgs; message++) {
    if (message->flags & I2C_M_RD) {
      LOG(" r%d", message->len);
      continue;
    }
    LOG(" w");
    for (int i = 0; i < message->len; i++) LOG("%02x", message->buf[i]);
  }
  LOG("\n");
  if (first->addr == CONTENDED) return fail(EAGAIN);
  if (first->addr != (first->flags & I2C_M_TEN ? TEN_BIT_CHIP : CHIP) && first->addr != OWNED) {
    return fail(ENXIO);
  }
  for (const struct i2c_msg* message = first; message < first + request->nmsgs; message++) {
    for (int i = 0; i < message->len; i++) {
      if (message->flags & I2C_M_RD) message->buf[i] = memory[pointer++];
      else if (i == 0) pointer = message->buf[0];
      else memory[pointer++] = message->buf[i];
    }
  }
  return (int)request->nmsgs;
}

static int i2c_ioctl(unsigned long request, void* argument) {
  if (request == I2C_RDWR) return i2c_transfer(argument);
  if (request == I2C_SLAVE && (uintptr_t)argument == OWNED) return fail(EBUSY);
  if (request == I2C_FUNCS) {
    *(unsigned long*)argument = I2C_FUNC_I2C | I2C_FUNC_10BIT_ADDR | I2C_FUNC_SMBUS_EMUL;
  }
  return 0;
}

static int spi_ioctl(unsigned long request, void* argument) {
  if (request == SPI_IOC_RD_MODE) *(uint8_t*)argument = spi_mode;
  if (request == SPI_IOC_WR_MODE) spi_mode = *(uint8_t*)argument;
  if (request == SPI_IOC_WR_BITS_PER_WORD) spi_bits = *(uint8_t*)argument;
  if (request == SPI_IOC_WR_MAX_SPEED_HZ) spi_speed = *(uint32_t*)argument;
  if (request != SPI_IOC_MESSAGE(1)) return 0;
  const struct spi_ioc_transfer* transfer = argument;
  const uint8_t* sent = (uint8_t*)(uintptr_t)transfer->tx_buf;
  LOG("mode %x, %d bits, %u Hz: ", spi_mode, spi_bits, spi_speed);
  for (uint32_t i = 0; i < transfer->len; i++) LOG("%02x", sent[i]);
  LOG("\n");
  if (spi_speed == 1) pause();
  memcpy((void*)(uintptr_t)transfer->rx_buf, sent, transfer->len);
  return (int)transfer->len;
}

// No real bus can be open, so the request alone says which of the two is meant.
int ioctl(int fd, unsigned long request, ...) {
  va_list rest;
  va_start(rest, request);
  void* argument = va_arg(rest, void*);
  va_end(rest);
  if (_IOC_TYPE(request) == _IOC_TYPE(I2C_RDWR)) return i2c_ioctl(request, argument);
  if (_IOC_TYPE(request) == SPI_IOC_MAGIC) return spi_ioctl(request, argument);
  return (int)syscall(SYS_ioctl, fd, request, argument);
}
