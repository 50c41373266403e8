// The application: it reads a temperature, sets a fan by it, and reports on both.
#pragma once

#include "snout/base.h"

// In thousandths of a degree Celsius.
int32_t sensor_temperature(void);

void sensor_main(void);
void fan_main(void);
void report_main(void);
