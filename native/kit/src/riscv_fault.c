#include "assert_reason.h"
#include "snout/assert.h"
#include "snout/snapshot.h"

#ifdef __riscv
#include "riscv.h"

static snout_fault_handler current_handler;
static snout_message assert_reason;
static volatile bool is_handling;

// These are named in assembly.
__attribute__((used)) snout_fault snout_fault_registers;
__attribute__((used, aligned(16))) uint8_t snout_fault_stack[SNOUT_FAULT_STACK_BYTES];
__attribute__((used)) void snout_fault_dispatch(snout_fault* fault);

// Saves the registers without a stack, since the fault may be an overflow.
__attribute__((naked, used)) void snout_fault_save(void) {
  __asm__ volatile(
      CSRW(MSCRATCH, "t0")
      LOAD_ADDRESS("t0", "snout_fault_registers")
      EACH_REGISTER("sw")
      CSRR("t1", MSCRATCH)
      "sw t1, 4*5(t0)\n"
      LOAD_ADDRESS("sp", "snout_fault_stack + (" SNOUT_QUOTE(SNOUT_FAULT_STACK_BYTES) ") / 16 * 16")
      // The linker reaches globals through gp only if this symbol exists.
      ".weak __global_pointer$\n"
      ".option push\n.option norelax\n"
      "lui gp, %hi(__global_pointer$)\n addi gp, gp, %lo(__global_pointer$)\n"
      ".option pop\n"
      "mv a0, t0\n"
      "call snout_fault_dispatch\n"
      LOAD_ADDRESS("t0", "snout_fault_registers")
      EACH_REGISTER("lw")
      "lw t0, 4*5(t0)\n"
      "mret\n");
}

// Some cores need more than 4 bytes of alignment in mtvec.
__attribute__((naked, aligned(64))) void snout_fault_entry(void) {
  __asm__ volatile(
      CSRW(MSCRATCH, "t0")
      CSRR("t0", MCAUSE)
      "bltz t0, 1f\n"
      // Causes 8 to 11 are `ecall`. Some cores keep other state in the upper bits.
      "andi t0, t0, 0x7fc\n addi t0, t0, -8\n beqz t0, 1f\n"
      CSRR("t0", MSCRATCH)
      "j snout_fault_save\n"
      "1:" CSRR("t0", MSCRATCH)
      "j snout_port_trap\n");
}

void snout_fault_dispatch(snout_fault* fault) {
  // The handler itself faulted. What it had sealed of the first fault is worth more than this one.
  if (is_handling) snout_port_reboot();
  is_handling = true;

  READ_CSR(MEPC, fault->mepc);
  READ_CSR(MCAUSE, fault->mcause);
  READ_CSR(MSTATUS, fault->mstatus);
  READ_CSR(MTVAL, fault->mtval);
  fault->reason = reason_bytes(&assert_reason);

  // Not `?:`, whose result Clang takes to be noreturn if either side is.
  if (!current_handler) snout_fault_default_handler(fault);
  current_handler(fault);

  WRITE_CSR(MEPC, fault->mepc);
  fault->previous_mepc = 0;
  assert_reason.size = 0;
  is_handling = false;
}

void snout_fault_set_handler(snout_fault_handler handler) { current_handler = handler; }

void snout_fault_default_handler(snout_fault* fault) {
  snout_snapshot_write(fault);
  snout_port_reboot();
}

void snout_assert_failed(uint32_t line_level, uint32_t token, uint32_t kinds, ...) {
  // The trap below overwrites the only record of where a handler interrupted other code.
  uint32_t status;
  READ_CSR(MSTATUS, status);
  if (!(status & INTERRUPTS_ON)) READ_CSR(MEPC, snout_fault_registers.previous_mepc);
  va_list arguments;
  va_start(arguments, kinds);
  record_assert(&assert_reason, line_level, token, kinds, arguments);
  va_end(arguments);
  // Not `ebreak`, which would only halt the core while a debugger is attached.
  __asm__ volatile("unimp" ::: "memory");
}
#endif
