// The fault entry for Cortex-M and RV32.
#pragma once

#include "snout/base.h"

SNOUT_BEGIN_C

#ifdef __riscv

typedef struct {
  // By register number, so x[1] is ra and x[2] is sp. RV32E has only the first 16.
  uint32_t x[32];
  uint32_t mepc, mcause, mstatus, mtval;
  // For an assert with interrupts off, as in a handler, what mepc held before. Otherwise 0.
  uint32_t previous_mepc;
  // The tokenized message of SNOUT_ASSERT or SNOUT_CRASH; empty for any other fault.
  snout_bytes reason;
} snout_fault;

// Put this in mtvec, or jump to it from a vector table with every register unchanged. It runs in
// machine mode and overwrites mscratch.
void snout_fault_entry(void);

// Where snout_fault_entry sends interrupts and `ecall`, with every register unchanged. Define it
// as a jump to the kernel's trap handler. The kit's version treats them as faults.
void snout_port_trap(void);

#else

typedef struct {
  uint32_t r[13];
  uint32_t lr, pc, psr;
  // As they were before the fault, if there is a frame.
  uint32_t msp, psp;
  uint32_t exc_return, control, icsr, shcsr;
  // Only if is_armv7m, which is also true for Armv8-M Mainline.
  uint32_t cfsr, hfsr, mmfar, bfar;
  bool is_armv7m;
  // False if the core could not stack r0-r3, r12, lr, pc and psr, which are then unknown.
  bool has_frame;
  // The tokenized message of SNOUT_ASSERT or SNOUT_CRASH; empty for any other fault.
  snout_bytes reason;
#if defined(__arm__) && __ARM_ARCH >= 8
  // If a secure handler took a fault of non-secure code, these limits, msp, psp and control are
  // the non-secure ones.
  uint32_t msplim, psplim;
  // Only in a secure handler on Mainline.
  uint32_t sfsr, sfar;
#endif
} snout_fault;

// Put this in the vector table for HardFault, and for MemManage, BusFault, UsageFault and
// SecureFault.
void snout_fault_entry(void);

#endif

// Runs with interrupts off, on the kit's own stack. If it returns, the code that faulted goes on
// with the handler's r, lr, pc and psr, or x and mepc. The chip is reset instead if there is no
// frame, or after an assert in an NMI or HardFault handler. It must not assert.
typedef void (*snout_fault_handler)(snout_fault* fault);

// NULL brings back the default handler.
void snout_fault_set_handler(snout_fault_handler handler);

// Writes a snapshot and reboots.
__attribute__((noreturn)) void snout_fault_default_handler(snout_fault* fault);

SNOUT_END_C
