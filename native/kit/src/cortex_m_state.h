// A Cortex-M's registers and stacks, as a snapshot needs them.
#pragma once

#include "cpu.h"
#include "proto.h"

#if defined(__arm__) && __ARM_ARCH >= 8
#define IS_ARMV8M 1
#else
#define IS_ARMV8M 0
#endif

// The bits of EXC_RETURN.
enum {
  SECURE_HANDLER = 1 << 0,
  RETURNS_TO_PSP = 1 << 2,
  RETURNS_TO_THREAD = 1 << 3,
  BASIC_FRAME = 1 << 4,
  DEFAULT_STACKING = 1 << 5,
  SECURE_FRAME = 1 << 6,
};
enum { CONTROL_UNPRIVILEGED = 1 << 0, CONTROL_PSP = 1 << 1 };

static inline bool came_from_non_secure(const snout_fault* fault) {
  return IS_ARMV8M && (fault->exc_return & (SECURE_HANDLER | SECURE_FRAME)) == SECURE_HANDLER;
}

// EXC_RETURN names the stack of the handler's own security state only.
static inline bool was_on_psp(const snout_fault* fault) {
  if (!came_from_non_secure(fault)) return fault->exc_return & RETURNS_TO_PSP;
  return fault->exc_return & RETURNS_TO_THREAD && fault->control & CONTROL_PSP;
}

static inline uint32_t architecture_of(const snout_fault* fault) {
  enum { ARMV6M = 1, ARMV7M, ARMV8M };
  return IS_ARMV8M ? ARMV8M : fault->is_armv7m ? ARMV7M : ARMV6M;
}

static inline void put_registers(snout_writer* out, const snout_fault* fault, bool is_crash) {
  // The field of each word of snout_fault, and when it is known.
  enum { IF_FRAME = 0x20, IF_MAINLINE = 0x40, IF_CRASH = 0x80, STATUS = IF_MAINLINE | IF_CRASH };
  static const uint8_t fields[] = {
      12 | IF_FRAME, 13 | IF_FRAME, 14 | IF_FRAME, 15 | IF_FRAME,  // r0-r3
      16, 17, 18, 19, 20, 21, 22, 23,                              // r4-r11
      24 | IF_FRAME, 2 | IF_FRAME, 1 | IF_FRAME, 3 | IF_FRAME,     // r12, lr, pc, psr
      4, 5, 6 | IF_CRASH,                                          // msp, psp, exc_return
      11, 10 | IF_CRASH, 26 | STATUS,                              // control, icsr, shcsr
      7 | STATUS, 25 | STATUS, 8 | STATUS, 9 | STATUS,             // cfsr, hfsr, mmfar, bfar
  };
  _Static_assert(offsetof(snout_fault, bfar) == 4 * (sizeof fields - 1), "A field for each word");
  const int holds =
      fault->has_frame * IF_FRAME | fault->is_armv7m * IF_MAINLINE | is_crash * IF_CRASH;
  for (size_t i = 0; i < sizeof fields; i++) {
    const int field = fields[i] & ~holds;
    if (field < IF_FRAME) snout_put_number(out, (uint32_t)field, ((const uint32_t*)fault)[i]);
  }
#if IS_ARMV8M
  // Pigweed has no fields for the last two. These are in the range that it leaves to projects.
  enum { MSPLIM_FIELD = 27, PSPLIM_FIELD, SFSR_FIELD = 1032, SFAR_FIELD };
  snout_put_number(out, MSPLIM_FIELD, fault->msplim);
  snout_put_number(out, PSPLIM_FIELD, fault->psplim);
  if (is_crash && fault->is_armv7m && fault->exc_return & SECURE_HANDLER) {
    snout_put_number(out, SFSR_FIELD, fault->sfsr);
    snout_put_number(out, SFAR_FIELD, fault->sfar);
  }
#endif
}

static inline void find_stacks(const snout_fault* fault, snout_stacks* stacks) {
  stacks->thread_pointer = fault->psp;
  if (was_on_psp(fault)) return;
  stacks->main.stack_pointer = fault->msp;
  stacks->main.state =
      fault->exc_return & RETURNS_TO_THREAD ? SNOUT_THREAD_RUNNING : SNOUT_THREAD_INTERRUPT_HANDLER;
  // The firmware describes its own main stack, and not that of the other image.
  if (came_from_non_secure(fault)) stacks->main.stack_start = stacks->main.stack_end = 0;
}
