// What differs between processors. The kit's portable files also build for a host, in tests.
#pragma once

#include "snout/fault.h"
#include "snout/port.h"

// Where the code that stopped had its stacks.
typedef struct {
  // Its state is SNOUT_THREAD_UNKNOWN unless the code was on the main stack.
  snout_thread main;
  // The true stack pointer of the running thread, or 0 if the one that the kernel saved is right.
  uintptr_t thread_pointer;
} snout_stacks;

#if defined(__arm__) || defined(__riscv)

// One load of 1, 2 or 4 bytes, with interrupts off. False if it faulted. After a crash it may
// leave the fault handler's priority, so the code that crashed can no longer be resumed.
bool snout_cpu_load(uintptr_t address, size_t width, uint32_t* value);

// The caller's registers, as they are when this returns.
void snout_cpu_record(snout_fault* state);

bool snout_cpu_is_privileged(void);

#else

static inline bool snout_cpu_load(uintptr_t address, size_t width, uint32_t* value) {
  (void)address, (void)width, (void)value;
  return false;
}
static inline void snout_cpu_record(snout_fault* state) { (void)state; }
static inline bool snout_cpu_is_privileged(void) { return false; }

#endif
