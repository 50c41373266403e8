#include "cortex_m.h"
#include "log_buffer.h"
#include "snout/assert.h"
#include "snout/port.h"
#include "snout/snapshot.h"

enum { RETURNS_TO_PSP = 1 << 2, BASIC_FRAME = 1 << 4 };
enum { MSTKERR = 1 << 4, STKERR = 1 << 12 };
enum { PSR_PADDED = 1 << 9, FLOATING_POINT_BYTES = 72 };

// What the core pushes.
typedef struct {
  uint32_t r0_r3[4], r12, lr, pc, psr;
} hardware_frame;

// What snout_fault_entry pushes.
typedef struct {
  uint32_t r8_r11[4];
  uint32_t msp, psp, exc_return, primask;
  uint32_t r4_r7[4];
} entry_frame;

static snout_fault_handler current_handler;
static snout_message assert_reason;
static volatile bool is_handling;

// These two are named only in assembly.
__attribute__((used)) uint64_t snout_fault_stack[SNOUT_FAULT_STACK_BYTES / 8];
__attribute__((used)) void snout_fault_dispatch(entry_frame* entry);

// In ARMv6-M instructions, which ARMv7-M runs too.
__attribute__((naked)) void snout_fault_entry(void) {
  __asm__ volatile(
      ".syntax unified\n"
      "mrs r3, primask\n"
      "cpsid i\n"
      "mrs r0, msp\n"
      "ldr r1, =snout_fault_stack + (" SNOUT_QUOTE(SNOUT_FAULT_STACK_BYTES) ") / 8 * 8\n"
      "mov sp, r1\n"
      "mrs r1, psp\n"
      "mov r2, lr\n"
      "push {r0-r7}\n"
      "mov r0, r8\n"
      "mov r1, r9\n"
      "mov r2, r10\n"
      "mov r3, r11\n"
      "push {r0-r3}\n"
      "mov r0, sp\n"
      "bl snout_fault_dispatch\n"
      "pop {r0-r3}\n"
      "mov r8, r0\n"
      "mov r9, r1\n"
      "mov r10, r2\n"
      "mov r11, r3\n"
      "pop {r0-r7}\n"
      "mov sp, r0\n"
      "msr primask, r3\n"
      "bx r2\n"
      ".ltorg\n");
}

static void read_system_registers(snout_fault* fault) {
  __asm__ volatile("mrs %0, control" : "=r"(fault->control));
  fault->icsr = ICSR;
#if IS_ARMV7M
  fault->is_armv7m = true;
  fault->shcsr = SHCSR;
  fault->mmfar = MMFAR;
  fault->bfar = BFAR;
  fault->cfsr = CFSR;
  fault->hfsr = HFSR;
#endif
}

// Reads the frame and moves the stack pointer back over it. NULL if the core could not push one.
static hardware_frame* unstack(snout_fault* fault) {
  uint32_t* pointer = fault->exc_return & RETURNS_TO_PSP ? &fault->psp : &fault->msp;
  if (fault->cfsr & (MSTKERR | STKERR)) return NULL;
  if (!snout_port_is_ram(*pointer, sizeof(hardware_frame))) return NULL;

  hardware_frame* frame = (hardware_frame*)*pointer;
  for (int i = 0; i < 4; i++) fault->r[i] = frame->r0_r3[i];
  fault->r[12] = frame->r12;
  fault->lr = frame->lr;
  fault->pc = frame->pc;
  fault->psr = frame->psr;
  fault->has_frame = true;

  *pointer += sizeof *frame;
  if (!(fault->exc_return & BASIC_FRAME)) *pointer += FLOATING_POINT_BYTES;
  if (frame->psr & PSR_PADDED) *pointer += 4;
  return frame;
}

static void prepare_return(const snout_fault* fault, hardware_frame* frame, entry_frame* entry) {
  for (int i = 0; i < 4; i++) {
    frame->r0_r3[i] = fault->r[i];
    entry->r4_r7[i] = fault->r[4 + i];
    entry->r8_r11[i] = fault->r[8 + i];
  }
  frame->r12 = fault->r[12];
  frame->lr = fault->lr;
  frame->pc = fault->pc;
  frame->psr = (fault->psr & ~(uint32_t)PSR_PADDED) | (frame->psr & PSR_PADDED);
#if IS_ARMV7M
  // Writing the flags back clears them, or the next fault would show them too.
  CFSR = fault->cfsr;
  HFSR = fault->hfsr;
#endif
}

void snout_fault_dispatch(entry_frame* entry) {
  // The handler itself faulted. What it had sealed of the first fault is worth more than this one.
  if (is_handling) snout_port_reboot();
  is_handling = true;

  snout_fault fault = {
      .msp = entry->msp,
      .psp = entry->psp,
      .exc_return = entry->exc_return,
      .reason = {assert_reason.data, SNOUT_MIN(assert_reason.size, sizeof assert_reason.data)},
  };
  for (int i = 0; i < 4; i++) {
    fault.r[4 + i] = entry->r4_r7[i];
    fault.r[8 + i] = entry->r8_r11[i];
  }
  read_system_registers(&fault);
  hardware_frame* frame = unstack(&fault);

  // Not `?:`, whose result Clang takes to be noreturn if either side is.
  if (!current_handler) snout_fault_default_handler(&fault);
  current_handler(&fault);

  if (!frame) snout_port_reboot();
  prepare_return(&fault, frame, entry);
  assert_reason.size = 0;
  is_handling = false;
}

void snout_fault_set_handler(snout_fault_handler handler) { current_handler = handler; }

void snout_fault_default_handler(snout_fault* fault) {
#if IS_ARMV7M
  // A stack that overflowed reaches into its guard region.
  MPU_CTRL = 0;
  BARRIER();
#endif
  snout_snapshot_write(fault);
  snout_port_reboot();
}

void snout_assert_failed(uint32_t line_level, uint32_t token, uint32_t kinds, ...) {
  // Never unlocked: no other thread may run on, or replace the reason with its own.
  (void)snout_port_lock();
  va_list arguments;
  va_start(arguments, kinds);
  snout_message_encode(&assert_reason, token, kinds, arguments);
  va_end(arguments);
  snout_log_append(line_level, &assert_reason);
  __asm__ volatile("udf #0" ::: "memory");
}
