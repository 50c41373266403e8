// The fan's controller, and the bug that DeviceService.Crash sets off.
#define SNOUT_LOG_MODULE "fan"

#include "app.h"
#include "kernel.h"
#include "snout/log.h"
#include "snout/port.h"

#define NOINLINE __attribute__((noipa))

enum { PERIOD_MILLISECONDS = 50, STEPS_PER_LOG = 20, MAX_RPM = 4000, HOT_MILLIDEGREES = 60000 };

typedef struct {
  int32_t idle_rpm, rpm_per_degree;
} fan_curve;

static const fan_curve quiet_curve = {.idle_rpm = 600, .rpm_per_degree = 45};
static const fan_curve* volatile active_curve = &quiet_curve;

void snout_port_crash(void) {
  SNOUT_LOG_WARN("Loading a fan curve from %p", (void*)0xdeadbee0);
  active_curve = (const fan_curve*)0xdeadbee0;
}

static inline __attribute__((always_inline)) int32_t curve_rpm(const fan_curve* curve,
                                                               int32_t millidegrees) {
  return curve->idle_rpm + curve->rpm_per_degree * millidegrees / 1000;
}

static NOINLINE int32_t curve_lookup(const fan_curve* curve, int32_t millidegrees) {
  if (millidegrees < 0) return 0;
  return curve_rpm(curve, millidegrees);
}

static NOINLINE int32_t fan_target(int32_t millidegrees) {
  const int32_t rpm = curve_lookup(active_curve, millidegrees);
  return rpm < MAX_RPM ? rpm : MAX_RPM;
}

static NOINLINE int32_t fan_step(int32_t rpm) {
  const int32_t target = fan_target(sensor_temperature());
  return rpm + (target - rpm) / 16;
}

void fan_main(void) {
  int32_t rpm = 0;
  for (unsigned step = 0;; step++) {
    rpm = fan_step(rpm);
    if (step % STEPS_PER_LOG == 0) {
      SNOUT_LOG_DEBUG("Fan at %d rpm", (int)rpm);
      if (sensor_temperature() >= HOT_MILLIDEGREES) SNOUT_LOG_WARN("Too hot for the fan to help");
    }
    kernel_sleep(PERIOD_MILLISECONDS);
  }
}
