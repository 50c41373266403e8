// I2C adapters and SPI controllers with chips on them, for the kernel guest. What crosses them is
// added to the `wire` parameter.
#include <linux/delay.h>
#include <linux/i2c.h>
#include <linux/module.h>
#include <linux/platform_device.h>
#include <linux/spi/spi.h>

static char wire[4000];
module_param_string(wire, wire, sizeof wire, 0644);
// Set to hex, it clocks the transfer that waits on the responder.
static char initiator[64];
module_param_string(initiator, initiator, sizeof initiator, 0644);
static bool is_waiting;
module_param(is_waiting, bool, 0444);

#define LOG(...) scnprintf(wire + strlen(wire), sizeof wire - strlen(wire), __VA_ARGS__)

struct memory {
  u16 address, flags, pointer_bytes, pointer, written;
  u8 bytes[4096];
};
static struct memory memories[] = {
    {0x1a, 0, 1}, {0x48, 0, 1}, {0x50, 0, 2}, {0x53, 0, 4}, {0x248, I2C_M_TEN, 1}};

enum { FULL = 20, SMBUS_ONLY, TROUBLED };
enum { ALWAYS_CONTENDED = 0x2a, BRIEFLY_CONTENDED, STUCK, SLOW };

static int trouble(u16 address) {
  static unsigned tries;
  switch (address) {
    case ALWAYS_CONTENDED:
      return -EAGAIN;
    case BRIEFLY_CONTENDED:
      return ++tries % 4 ? -EAGAIN : 0;
    case STUCK:
      return -ETIMEDOUT;
    case SLOW:
      msleep(300);
      return 0;
  }
  return -EREMOTEIO;
}

static int exchange(struct i2c_msg* message) {
  struct memory* chip = memories;
  int i;
  while (chip->address != message->addr || chip->flags != (message->flags & I2C_M_TEN)) {
    if (++chip == memories + ARRAY_SIZE(memories)) return -ENXIO;
  }
  if (!(message->flags & I2C_M_NOSTART)) chip->written = 0;
  for (i = 0; i < message->len; i++) {
    if (message->flags & I2C_M_RD) {
      message->buf[i] = chip->bytes[chip->pointer++ % sizeof chip->bytes];
    } else if (chip->written++ < chip->pointer_bytes) {
      chip->pointer = (chip->written > 1 ? chip->pointer << 8 : 0) | message->buf[i];
    } else {
      chip->bytes[chip->pointer++ % sizeof chip->bytes] = message->buf[i];
    }
  }
  return 0;
}

static int transfer_i2c(struct i2c_adapter* adapter, struct i2c_msg* messages, int count) {
  struct i2c_msg* message;
  int error = 0;
  LOG("%x", messages->addr);
  for (message = messages; message < messages + count && !error; message++) {
    LOG("%s", message->flags & I2C_M_NOSTART ? "+" : " ");
    if (message->flags & I2C_M_RD) LOG("r%d", message->len);
    else LOG("w%*phN", message->len, message->buf);
    error = adapter->nr == TROUBLED ? trouble(message->addr) : exchange(message);
  }
  LOG(";");
  return error ?: count;
}

static u32 functionality(struct i2c_adapter* adapter) {
  if (adapter->nr == SMBUS_ONLY) return I2C_FUNC_SMBUS_EMUL;
  if (adapter->nr == TROUBLED) return I2C_FUNC_I2C;
  return I2C_FUNC_I2C | I2C_FUNC_SMBUS_EMUL | I2C_FUNC_10BIT_ADDR | I2C_FUNC_NOSTART;
}

static const struct i2c_algorithm algorithm = {.master_xfer = transfer_i2c,
                                               .functionality = functionality};
static struct i2c_adapter adapters[] = {
    {.nr = FULL, .name = "full", .algo = &algorithm},
    {.nr = SMBUS_ONLY, .name = "SMBus only", .algo = &algorithm},
    {.nr = TROUBLED, .name = "troubled", .algo = &algorithm},
};

static u8 shift_register;
static bool is_selected;

static void set_select_line(struct spi_device* device, bool is_high) {
  if (is_selected != is_high) return;
  is_selected = !is_high;
  shift_register = 0xa5;
  LOG("%s", is_selected ? "[" : "]");
}

static int initiate(struct spi_controller* controller, struct spi_device* device,
                    struct spi_transfer* transfer) {
  unsigned i;
  LOG("mode %x, %d bits, %u Hz: %*phN", device->mode, transfer->bits_per_word, transfer->speed_hz,
      transfer->len, transfer->tx_buf);
  for (i = 0; i < transfer->len; i++) {
    ((u8*)transfer->rx_buf)[i] = shift_register;
    shift_register = ((const u8*)transfer->tx_buf)[i];
  }
  return 0;
}

// Like the drivers of controllers in target mode, it waits until it is clocked or gets a signal.
static int respond(struct spi_controller* controller, struct spi_device* device,
                   struct spi_transfer* transfer) {
  int error = 0;
  is_waiting = true;
  while (!error && strlen(initiator) < 2 * transfer->len) {
    if (msleep_interruptible(5)) error = -EINTR;
  }
  if (!error) error = hex2bin(transfer->rx_buf, initiator, transfer->len);
  if (!error) LOG("%*phN", transfer->len, transfer->tx_buf);
  initiator[0] = 0;
  is_waiting = false;
  return error;
}

static int add_spi(struct device* parent, int number, bool is_responder) {
  struct spi_board_info chip = {.modalias = "dh2228fv", .max_speed_hz = 10000000};
  struct spi_controller* controller = __spi_alloc_controller(parent, 0, false);
  if (!controller) return -ENOMEM;
  controller->bus_num = number;
  controller->num_chipselect = 1;
  controller->mode_bits = SPI_CPOL | SPI_CPHA | SPI_LSB_FIRST;
  controller->bits_per_word_mask = SPI_BPW_MASK(8) | SPI_BPW_MASK(16);
  controller->transfer_one = is_responder ? respond : initiate;
  if (!is_responder) controller->set_cs = set_select_line;
  return spi_register_controller(controller) ?: spi_new_device(controller, &chip) ? 0 : -ENODEV;
}

// Debian's kernel is built without target mode, so its entry in sysfs is made here.
static struct class target_mode = {.name = "spi_slave"};

static int __init start(void) {
  struct platform_device* parent = platform_device_register_simple("testbus", -1, NULL, 0);
  int error = PTR_ERR_OR_ZERO(parent), i;
  for (i = 0; i < ARRAY_SIZE(adapters) && !error; i++) {
    error = i2c_add_numbered_adapter(&adapters[i]);
  }
  return error ?: add_spi(&parent->dev, 7, false)
               ?: add_spi(&parent->dev, 8, true)
               ?: class_register(&target_mode)
               ?: PTR_ERR_OR_ZERO(device_create(&target_mode, NULL, 0, NULL, "spi8"));
}
module_init(start);
// The kernel offers these interfaces only to modules that can be used under the GPL.
MODULE_LICENSE("Dual MIT/GPL");
