// The fault entry for ARMv6-M and ARMv7-M.
#pragma once

#include "snout/base.h"

SNOUT_BEGIN_C

typedef struct {
  uint32_t r[13];
  uint32_t lr, pc, psr;
  // As they were before the fault, if there is a frame.
  uint32_t msp, psp;
  uint32_t exc_return, control, icsr, shcsr;
  // ARMv7-M only.
  uint32_t cfsr, hfsr, mmfar, bfar;
  bool is_armv7m;
  // False if the core could not stack r0-r3, r12, lr, pc and psr, which are then unknown.
  bool has_frame;
  // The tokenized message of SNOUT_ASSERT or SNOUT_CRASH; empty for any other fault.
  snout_bytes reason;
} snout_fault;

// Put this in the vector table for HardFault, and for MemManage, BusFault and UsageFault.
void snout_fault_entry(void);

// Runs with interrupts off, on the kit's own stack. If it returns, the code that faulted goes on
// with the handler's r, lr, pc and psr; without a frame, the chip is reset instead.
typedef void (*snout_fault_handler)(snout_fault* fault);

// NULL brings back the default handler.
void snout_fault_set_handler(snout_fault_handler handler);

// Writes a snapshot and reboots.
__attribute__((noreturn)) void snout_fault_default_handler(snout_fault* fault);

SNOUT_END_C
