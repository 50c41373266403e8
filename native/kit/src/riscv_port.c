// The weak versions of port functions.
#define SNOUT_LOG_MODULE "snout"

#include "snout/assert.h"
#include "snout/port.h"

#ifdef __riscv
#include "riscv.h"

__attribute__((weak)) uint32_t snout_port_lock(void) {
  uint32_t status;
  __asm__ volatile(CSRRC("%0", MSTATUS, "%1") : "=r"(status) : "r"(INTERRUPTS_ON) : "memory");
  return status & INTERRUPTS_ON;
}

__attribute__((weak)) void snout_port_unlock(uint32_t key) {
  __asm__ volatile(CSRRS("zero", MSTATUS, "%0")::"r"(key) : "memory");
}

__attribute__((weak, naked)) void snout_port_trap(void) { __asm__ volatile("j snout_fault_save"); }

__attribute__((weak)) void snout_port_crash(void) { SNOUT_CRASH("The host asked for a crash"); }
#endif
