// Reads an RV32 core's own registers, and addresses that may not answer.
#include "cpu.h"

#ifdef __riscv
#include "riscv.h"

// User mode cannot find out its own mode without a trap, so the kit serves only from machine mode.
bool snout_cpu_is_privileged(void) { return true; }

_Static_assert(offsetof(snout_fault, mepc) == 4 * 32, "mepc follows x");

__attribute__((naked)) void snout_cpu_record(__attribute__((unused)) snout_fault* state) {
  __asm__ volatile("sw t0, 4*5(a0)\n mv t0, a0\n" EACH_REGISTER("sw") "sw ra, 4*32(t0)\n ret\n");
}

// Goes on after the load, which is 4 bytes long, with a5 cleared.
__attribute__((naked, aligned(64))) static void skip_load(void) {
  __asm__ volatile(CSRR("a5", MEPC) "addi a5, a5, 4\n" CSRW(MEPC, "a5") "li a5, 0\n mret\n");
}

#define LOAD(instruction)                                                          \
  __asm__ volatile(".option push\n.option norvc\n" instruction " %0, 0(%2)\n.option pop" \
                   : "=r"(loaded), "+r"(is_read)                                   \
                   : "r"(address)                                                  \
                   : "memory")

bool snout_cpu_load(uintptr_t address, size_t width, uint32_t* value) {
  uint32_t vector, status, loaded;
  READ_CSR(MTVEC, vector);
  READ_CSR(MSTATUS, status);
  WRITE_CSR(MTVEC, skip_load);
  register uint32_t is_read __asm__("a5") = true;
  if (width == 1) LOAD("lbu");
  else if (width == 2) LOAD("lhu");
  else LOAD("lw");
  WRITE_CSR(MTVEC, vector);
  WRITE_CSR(MSTATUS, status);
  *value = loaded;
  return is_read;
}
#endif
