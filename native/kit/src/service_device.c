// pw.system.proto.DeviceService
#include "service.h"
#include "snout/port.h"

static int reboot(const snout_call* call, snout_bytes request, snout_writer* out) {
  (void)call, (void)request, (void)out;
  snout_port_reboot();
}

static int crash(const snout_call* call, snout_bytes request, snout_writer* out) {
  (void)call, (void)request, (void)out;
  snout_port_crash();
  return SNOUT_NO_RESPONSE;
}

static const snout_method methods[] = {
    {.id = 0x1dd9896b, .request = reboot},
    {.id = 0x5eb13f5e, .request = crash},
};

const snout_service snout_device_service = {0xb5f7759c, methods, SNOUT_COUNT_OF(methods), NULL};
