#define SNOUT_LOG_MODULE "main"

#include "app.h"
#include "board.h"
#include "kernel.h"
#include "snout/log.h"
#include "snout/port.h"
#include "snout/rpc.h"
#include "snout/snapshot.h"

DEFINE_THREAD(rpc_thread, "rpc", 1536);
DEFINE_THREAD(sensor_thread, "sensor", 768);
DEFINE_THREAD(fan_thread, "fan", 2048);
// Nearly full on purpose, with just room for a switch at its deepest.
#ifdef __OPTIMIZE__
DEFINE_THREAD(report_thread, "report", 1072);
#else
DEFINE_THREAD(report_thread, "report", 1200);
#endif

static snout_bytes about(void) {
  static const uint8_t text[] =
      "Snout's demo firmware. I2C bus 0: TMP105 at 0x48, EEPROM at 0x50.\n";
  return (snout_bytes){text, sizeof text - 1};
}

static const snout_file about_file = {.path = "/about.txt", .contents = about};
static const snout_file* const files[] = {&snout_snapshot_file, &about_file};

static const snout_service* const services[] = {
    &snout_log_service,      &snout_echo_service, &snout_thread_service, &snout_file_service,
    &snout_transfer_service, &snout_i2c_service,  &snout_device_service, &snout_snapshot_service,
};

static void rpc_main(void) {
  snout_rpc_set_services(services, SNOUT_COUNT_OF(services));
  snout_rpc_set_files(files, SNOUT_COUNT_OF(files));
  for (;;) {
    uint8_t bytes[64];
    const size_t size = uart_read(bytes, sizeof bytes);
    snout_rpc_receive(bytes, size);
    if (!snout_rpc_poll() && size == 0) kernel_sleep(1);
  }
}

int main(void) {
  uart_start();
  uart_print("\r\nSnout demo booting on mps2-an385\r\n");

  SNOUT_LOG_INFO("%s %s is up", snout_port_firmware.project, snout_port_firmware.version);
  const size_t snapshot_bytes = snout_snapshot_get().size;
  if (snapshot_bytes > 0) {
    SNOUT_LOG_ERROR("Holding a crash snapshot of %u bytes", (unsigned)snapshot_bytes);
  }

  kernel_add(&rpc_thread, rpc_main);
  kernel_add(&sensor_thread, sensor_main);
  kernel_add(&fan_thread, fan_main);
  kernel_add(&report_thread, report_main);
  kernel_run();
}
