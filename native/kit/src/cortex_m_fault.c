#include "assert_reason.h"
#include "snout/assert.h"
#include "snout/snapshot.h"

#ifdef __arm__
#include "cortex_m.h"

enum { MSTKERR = 1 << 4, STKERR = 1 << 12 };
enum { PSR_PADDED = 1 << 9, FLOATING_POINT_BYTES = 72 };

// What the core pushes: r0-r3, and then r12, lr, pc and psr.
typedef struct {
  uint32_t low[4], high[4];
} hardware_frame;
enum { STACKED_PSR = 3 };

// What snout_fault_entry pushes.
typedef struct {
  uint32_t r8_r11[4];
  uint32_t msp, msplim, exc_return, primask;
  uint32_t r4_r7[4];
} entry_frame;

// In one structure, so that the code needs only one address.
static struct {
  snout_fault_handler handler;
  volatile bool is_handling;
  snout_message assert_reason;
} state;

// These are named in assembly.
__attribute__((used)) void (*volatile snout_fault_recovery)(void);
__attribute__((used)) uint64_t snout_fault_stack[SNOUT_FAULT_STACK_BYTES / 8];
__attribute__((used)) void snout_fault_dispatch(entry_frame* entry);

#if IS_ARMV8M
#define IF_ARMV8M(instructions) instructions
#else
#define IF_ARMV8M(instructions)
#endif

// In ARMv6-M instructions, which every Cortex-M runs.
__attribute__((naked)) void snout_fault_entry(void) {
  __asm__ volatile(
      ".syntax unified\n"
      "ldr r0, =snout_fault_recovery\n"
      "ldr r0, [r0]\n"
      "cmp r0, #0\n"
      "beq 1f\n"
      "bx r0\n"
      "1: mrs r3, primask\n"
      "cpsid i\n"
      // The kit's stack may lie below the limit of the main one.
      IF_ARMV8M("mrs r1, msplim\n msr msplim, r0\n")
      "mov r0, sp\n"
      "ldr r2, =snout_fault_stack + (" SNOUT_QUOTE(SNOUT_FAULT_STACK_BYTES) ") / 8 * 8\n"
      "mov sp, r2\n"
      "mov r2, lr\n"
      "push {r0-r7}\n"
#if IS_MAINLINE
      "push {r8-r11}\n"
#else
      "mov r0, r8\n mov r1, r9\n mov r2, r10\n mov r3, r11\n push {r0-r3}\n"
#endif
      "mov r0, sp\n"
      "bl snout_fault_dispatch\n"
#if IS_MAINLINE
      "pop {r8-r11}\n"
#else
      "pop {r0-r3}\n mov r8, r0\n mov r9, r1\n mov r10, r2\n mov r11, r3\n"
#endif
      "pop {r0-r7}\n"
      "mov sp, r0\n"
      IF_ARMV8M("msr msplim, r1\n")
      "msr primask, r3\n"
      "bx r2\n"
      ".ltorg\n");
}

static void read_system_registers(snout_fault* fault) {
  READ_SPECIAL(psp, fault->psp);
  READ_SPECIAL(control, fault->control);
  fault->icsr = ICSR;
#if IS_MAINLINE
  fault->is_armv7m = true;
  fault->shcsr = SHCSR;
  fault->mmfar = MMFAR;
  fault->bfar = BFAR;
  fault->cfsr = CFSR;
  fault->hfsr = HFSR;
#endif
}

#if IS_ARMV8M
static void read_armv8m_registers(snout_fault* fault, const entry_frame* entry) {
  fault->msplim = entry->msplim;
  READ_SPECIAL(psplim, fault->psplim);
#if IS_MAINLINE
  fault->sfsr = SFSR;
  fault->sfar = SFAR;
#endif
  if (!came_from_non_secure(fault)) return;
  READ_SPECIAL(msp_ns, fault->msp);
  READ_SPECIAL(psp_ns, fault->psp);
  READ_SPECIAL(control_ns, fault->control);
#if IS_MAINLINE
  // A non-secure fault that became a secure HardFault left its flags in its own bank.
  enum { MMARVALID = 1 << 7 };
  READ_SPECIAL(msplim_ns, fault->msplim);
  READ_SPECIAL(psplim_ns, fault->psplim);
  fault->cfsr |= CFSR_NS;
  if (CFSR_NS & MMARVALID) fault->mmfar = MMFAR_NS;
#else
  fault->msplim = fault->psplim = 0;
#endif
}

// Moves the pointer to the hardware frame. False if none was pushed that this handler can read.
static bool find_armv8m_frame(snout_fault* fault, uint32_t* pointer) {
  enum { STKOF = 1 << 20, SECURE_STATE_WORDS = 10, FIRST_SAVED_REGISTER = 2 };
  // A frame that would pass the limit is not written, and the pointer stops at the limit.
  const uint32_t limit = was_on_psp(fault) ? fault->psplim : fault->msplim;
  if (*pointer <= limit && (!IS_MAINLINE || fault->cfsr & STKOF)) return false;
  if (!(fault->exc_return & SECURE_FRAME)) return true;
  if (!(fault->exc_return & SECURE_HANDLER)) return false;
  if (fault->exc_return & DEFAULT_STACKING) return true;
  // The core was on its way to a non-secure handler, so it has saved r4-r11 too.
  if (!snout_port_is_ram(*pointer, 4 * SECURE_STATE_WORDS)) return false;
  for (int i = 0; i < 8; i++) fault->r[4 + i] = ((uint32_t*)*pointer)[FIRST_SAVED_REGISTER + i];
  *pointer += 4 * SECURE_STATE_WORDS;
  return true;
}
#endif

static uint32_t floating_point_bytes(const snout_fault* fault) {
  enum { SAVES_S16_TO_S31 = 1 << 26 };
  if (fault->exc_return & BASIC_FRAME) return 0;
  const bool is_longer = IS_ARMV8M && fault->exc_return & SECURE_FRAME && FPCCR & SAVES_S16_TO_S31;
  return FLOATING_POINT_BYTES + (is_longer ? 64 : 0);
}

// r12, lr, pc and psr follow one another in snout_fault, as they do in the frame.
static uint32_t* high_registers(snout_fault* fault) {
  return (uint32_t*)((uintptr_t)fault + offsetof(snout_fault, r[12]));
}

// Reads the frame and moves the stack pointer back over it. NULL if the core could not push one.
static hardware_frame* unstack(snout_fault* fault) {
  uint32_t* pointer = was_on_psp(fault) ? &fault->psp : &fault->msp;
  if (fault->cfsr & (MSTKERR | STKERR)) return NULL;
#if IS_ARMV8M
  if (!find_armv8m_frame(fault, pointer)) return NULL;
#endif
  if (!snout_port_is_ram(*pointer, sizeof(hardware_frame))) return NULL;

  hardware_frame* frame = (hardware_frame*)*pointer;
  for (int i = 0; i < 4; i++) {
    fault->r[i] = frame->low[i];
    high_registers(fault)[i] = frame->high[i];
  }
  fault->has_frame = true;
  *pointer +=
      (uint32_t)sizeof *frame + floating_point_bytes(fault) + (fault->psr & PSR_PADDED ? 4 : 0);
  return frame;
}

static void prepare_return(snout_fault* fault, hardware_frame* frame, entry_frame* entry) {
  fault->psr = (fault->psr & ~(uint32_t)PSR_PADDED) | (frame->high[STACKED_PSR] & PSR_PADDED);
  for (int i = 0; i < 4; i++) {
    frame->low[i] = fault->r[i];
    frame->high[i] = high_registers(fault)[i];
    entry->r4_r7[i] = fault->r[4 + i];
    entry->r8_r11[i] = fault->r[8 + i];
  }
#if IS_MAINLINE
  // Writing the flags back clears them, or the next fault would show them too.
  CFSR = fault->cfsr;
  HFSR = fault->hfsr;
#if IS_ARMV8M
  SFSR = fault->sfsr;
  if (came_from_non_secure(fault)) CFSR_NS = fault->cfsr;
#endif
#endif
}

void snout_fault_dispatch(entry_frame* entry) {
  // The handler itself faulted. What it had sealed of the first fault is worth more than this one.
  if (state.is_handling) snout_port_reboot();
  state.is_handling = true;

  snout_fault fault = {
      .msp = entry->msp,
      .exc_return = entry->exc_return,
      .reason = reason_bytes(&state.assert_reason),
  };
  for (int i = 0; i < 4; i++) {
    fault.r[4 + i] = entry->r4_r7[i];
    fault.r[8 + i] = entry->r8_r11[i];
  }
  read_system_registers(&fault);
#if IS_ARMV8M
  read_armv8m_registers(&fault, entry);
#endif
  hardware_frame* frame = unstack(&fault);

  // Not `?:`, whose result Clang takes to be noreturn if either side is.
  if (!state.handler) snout_fault_default_handler(&fault);
  state.handler(&fault);

  // There is no exception to return from if an assert made the frame, or if the snapshot has left
  // the handler to read a peripheral.
  uint32_t exception;
  READ_SPECIAL(ipsr, exception);
  if (!frame || exception == 0 || exception == (frame->high[STACKED_PSR] & PSR_EXCEPTION)) {
    snout_port_reboot();
  }
  prepare_return(&fault, frame, entry);
  state.assert_reason.size = 0;
  state.is_handling = false;
}

void snout_fault_set_handler(snout_fault_handler handler) { state.handler = handler; }

void snout_fault_default_handler(snout_fault* fault) {
#if IS_MAINLINE || IS_ARMV8M
  // A stack that overflowed reaches into its guard region.
  MPU_CTRL = 0;
  BARRIER();
#endif
  snout_snapshot_write(fault);
  snout_port_reboot();
}

void snout_assert_failed(uint32_t line_level, uint32_t token, uint32_t kinds, ...) {
  va_list arguments;
  va_start(arguments, kinds);
  record_assert(&state.assert_reason, line_level, token, kinds, arguments);
  va_end(arguments);

  // A fault locks the core up if FAULTMASK is set, or in NMI or HardFault. The mask can be cleared.
  // In those two handlers, this pushes the frame that the `udf` would have, and enters by a jump.
  register uint32_t exc_return __asm__("r0") = own_exc_return();
  __asm__ volatile(
      ".syntax unified\n"
#if IS_MAINLINE
      "cpsid i\n cpsie f\n"
#endif
      "mrs r3, ipsr\n"
      "lsrs r1, r3, #1\n"
      "cmp r1, #1\n"
      "bne 1f\n"
      "lsls r1, #24\n orrs r3, r1\n"  // The Thumb bit.
      "mov r2, pc\n b 2f\n"           // pc reads as the address after these two.
      "1: udf #0\n b 3f\n"
      "2: mov r1, lr\n push {r0-r3}\n push {r0-r3}\n"
      "mov lr, r0\n bx %1\n"
      "3:"
      :
      : "r"(exc_return), "r"(snout_fault_entry)
      : "r1", "r2", "r3", "cc", "memory");
}
#endif
