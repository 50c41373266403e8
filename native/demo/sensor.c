#define SNOUT_LOG_MODULE "sensor"

#include "app.h"
#include "kernel.h"
#include "snout/log.h"
#include "snout/port.h"

enum { TMP105_ADDRESS = 0x48, TEMPERATURE_REGISTER = 0, PERIOD_MILLISECONDS = 500 };

static volatile int32_t latest;

int32_t sensor_temperature(void) { return latest; }

void sensor_main(void) {
  static const uint8_t pointer = TEMPERATURE_REGISTER;
  const snout_bytes select = {&pointer, 1};
  for (unsigned sample = 0;; sample++) {
    uint8_t raw[2];
    if (snout_port_i2c(0, TMP105_ADDRESS, select, raw, sizeof raw) == SNOUT_OK) {
      const int16_t in_256ths = (int16_t)(raw[0] << 8 | raw[1]);
      latest = in_256ths * 1000 / 256;
      SNOUT_LOG_INFO("Temperature %.2f C, sample %u", in_256ths / 256.0, sample);
    } else {
      SNOUT_LOG_ERROR("No answer from the TMP105 at 0x%02x", TMP105_ADDRESS);
    }
    kernel_sleep(PERIOD_MILLISECONDS);
  }
}
