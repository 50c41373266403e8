// The weak versions of port functions.
#define SNOUT_LOG_MODULE "snout"

#include "snout/assert.h"
#include "snout/port.h"

#ifdef __arm__
#include "cortex_m.h"

__attribute__((weak)) uint32_t snout_port_lock(void) {
  uint32_t primask;
  __asm__ volatile("mrs %0, primask\n cpsid i" : "=r"(primask)::"memory");
  return primask;
}

__attribute__((weak)) void snout_port_unlock(uint32_t key) {
  __asm__ volatile("msr primask, %0" ::"r"(key) : "memory");
}

__attribute__((weak)) void snout_port_reboot(void) {
  enum { WRITE_KEY = 0x05fa0000, PRIORITY_GROUPING = 7 << 8, SYSTEM_RESET = 1 << 2 };
  BARRIER();
  AIRCR = WRITE_KEY | (AIRCR & PRIORITY_GROUPING) | SYSTEM_RESET;
  BARRIER();
  for (;;) {}
}

__attribute__((weak)) void snout_port_crash(void) { SNOUT_CRASH("The host asked for a crash"); }
#endif
