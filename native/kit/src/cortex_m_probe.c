// Reads a Cortex-M's own registers, and addresses that may not answer.
//
// A load that faults enters snout_fault_entry, which jumps to `skip_load`. In HardFault it would
// lock the core up instead, so the kit first returns from that exception to the next instruction.
// An NMI cannot be left, since its cause would raise it again. There, Mainline ignores bus errors.
#include "cpu.h"

#ifdef __arm__
#include "cortex_m.h"

bool snout_cpu_is_privileged(void) {
  uint32_t control, exception;
  READ_SPECIAL(control, control);
  READ_SPECIAL(ipsr, exception);
  return exception != 0 || !(control & CONTROL_UNPRIVILEGED);
}

// Not static, because only assembly calls it.
__attribute__((used)) void snout_cpu_record_rest(snout_fault* state, uint32_t sp, uint32_t lr);

void snout_cpu_record_rest(snout_fault* state, uint32_t sp, uint32_t lr) {
  state->lr = lr;
  state->pc = lr & ~1u;
  state->has_frame = true;
  state->is_armv7m = IS_MAINLINE;
  READ_SPECIAL(xpsr, state->psr);
  state->psr |= PSR_THUMB;
  READ_SPECIAL(msp, state->msp);
  READ_SPECIAL(psp, state->psp);
  READ_SPECIAL(control, state->control);
#if IS_ARMV8M
  READ_SPECIAL(msplim, state->msplim);
  READ_SPECIAL(psplim, state->psplim);
#endif
  state->exc_return = own_exc_return();
  if (!(state->psr & PSR_EXCEPTION)) state->exc_return |= RETURNS_TO_THREAD;
  if (state->control & CONTROL_PSP) state->exc_return |= RETURNS_TO_PSP;
  *(was_on_psp(state) ? &state->psp : &state->msp) = sp;
}

__attribute__((naked)) void snout_cpu_record(__attribute__((unused)) snout_fault* state) {
  __asm__ volatile(
      ".syntax unified\n"
      "str r0, [r0]\n adds r0, #4\n stmia r0!, {r1-r7}\n"
      "mov r1, r8\n mov r2, r9\n mov r3, r10\n stmia r0!, {r1-r3}\n"
      "mov r1, r11\n mov r2, r12\n stmia r0!, {r1-r2}\n"
      "subs r0, #52\n mov r1, sp\n mov r2, lr\n"
      "ldr r3, =snout_cpu_record_rest\n bx r3\n"
      ".ltorg\n");
}

static void leave_hard_fault(void) {
  enum { MAY_RETURN_TO_THREAD = 1 << 0 };
  // The core must not sleep on the way out, nor come out unprivileged.
  SCR = 0;
  if (IS_MAINLINE) CCR |= MAY_RETURN_TO_THREAD;
  __asm__ volatile("msr control, %0" ::"r"(0));
  BARRIER();
  __asm__ volatile(
      ".syntax unified\n"
      "movs r3, #1\n lsls r3, #24\n"  // The Thumb bit.
      "mov r2, pc\n b 1f\n"           // pc reads as the address after these two.
      "b 2f\n"
      "1: push {r0-r3}\n push {r0-r3}\n bx %0\n"
      "2:"
      :
      : "l"(own_exc_return() | RETURNS_TO_THREAD)
      : "r2", "r3", "r12", "lr", "cc", "memory");
}

// Makes the interrupted code go on after its load, which is 2 bytes long, with r3 cleared.
__attribute__((naked)) static void skip_load(void) {
  __asm__ volatile(
      ".syntax unified\n"
      "mov r0, sp\n mov r1, lr\n lsls r1, #29\n bpl 1f\n mrs r0, psp\n"
      "1: ldr r1, [r0, #24]\n adds r1, #2\n str r1, [r0, #24]\n"
      "movs r1, #0\n str r1, [r0, #12]\n"
      "bx lr\n");
}

#define LOAD(instruction) \
  __asm__ volatile(instruction " %0, [%2]" : "=l"(loaded), "+l"(is_read) : "l"(address) : "memory")

static bool load(uintptr_t address, size_t width, uint32_t* value) {
  uint32_t loaded;
  snout_fault_recovery = skip_load;
  register uint32_t is_read __asm__("r3") = true;
  if (width == 1) LOAD("ldrb");
  else if (width == 2) LOAD("ldrh");
  else LOAD("ldr");
  snout_fault_recovery = NULL;
  *value = loaded;
  return is_read;
}

bool snout_cpu_load(uintptr_t address, size_t width, uint32_t* value) {
  uint32_t exception;
  READ_SPECIAL(ipsr, exception);
  if (exception == HARD_FAULT) leave_hard_fault();
#if IS_MAINLINE
  enum { IGNORE_BUS_ERRORS = 1 << 8, PRECISERR = 1 << 9 };
  const uint32_t configuration = CCR;
  CFSR = CFSR;
  CCR = configuration | IGNORE_BUS_ERRORS;
  BARRIER();
  const bool is_read = load(address, width, value) && !(CFSR & PRECISERR);
  CCR = configuration;
  // A running device must not show these flags at its next crash.
  CFSR = CFSR;
  HFSR = HFSR;
  BARRIER();
  return is_read;
#else
  return load(address, width, value);
#endif
}
#endif
