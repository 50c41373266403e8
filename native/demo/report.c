// Keeps its window on the stack, which brings this thread near its limit.
#define SNOUT_LOG_MODULE "report"

#include "app.h"
#include "kernel.h"
#include "snout/log.h"

enum { WINDOW = 150, PERIOD_MILLISECONDS = 20 };

static void summarize(const int32_t* window, size_t count) {
  int32_t low = window[0], high = window[0], sum = 0;
  for (size_t i = 0; i < count; i++) {
    if (window[i] < low) low = window[i];
    if (window[i] > high) high = window[i];
    sum += window[i];
  }
  SNOUT_LOG_INFO("Of %u readings: low %.1f, mean %.1f, high %.1f", (unsigned)count, low / 1000.0,
                 sum / 1000.0 / count, high / 1000.0);
}

void report_main(void) {
  for (;;) {
    int32_t window[WINDOW];
    for (size_t i = 0; i < WINDOW; i++) {
      kernel_sleep(PERIOD_MILLISECONDS);
      window[i] = sensor_temperature();
    }
    summarize(window, WINDOW);
  }
}
