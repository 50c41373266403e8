// The control and status registers that the kit uses.
#pragma once

#include "riscv_state.h"

#if __riscv_xlen != 32
#error "Of the RISC-V processors, the kit supports only RV32"
#endif

// Written as `.insn`, since some assemblers know `csrr` only if -march names Zicsr.
#define CSRRW(old, csr, value) ".insn i 0x73, 1, " old ", " value ", " csr "\n"
#define CSRRS(old, csr, bits) ".insn i 0x73, 2, " old ", " bits ", " csr "\n"
#define CSRRC(old, csr, bits) ".insn i 0x73, 3, " old ", " bits ", " csr "\n"
#define CSRR(into, csr) CSRRS(into, csr, "zero")
#define CSRW(csr, value) CSRRW("zero", csr, value)

#define READ_CSR(csr, into) __asm__ volatile(CSRR("%0", csr) : "=r"(into))
#define WRITE_CSR(csr, value) __asm__ volatile(CSRW(csr, "%0")::"r"(value) : "memory")

#define MSTATUS "0x300"
#define MTVEC "0x305"
#define MSCRATCH "0x340"
#define MEPC "0x341"
#define MCAUSE "0x342"
#define MTVAL "0x343"

// In mstatus.
enum { INTERRUPTS_ON = 1 << 3 };

#ifdef __riscv_32e
#define UPPER_REGISTERS ""
#else
#define UPPER_REGISTERS ",16,17,18,19,20,21,22,23,24,25,26,27,28,29,30,31"
#endif

// Loads or stores every register but zero and t0, as the `x` of the snout_fault at t0.
#define EACH_REGISTER(operation)                                                     \
  ".irp n,1,2,3,4,6,7,8,9,10,11,12,13,14,15" UPPER_REGISTERS "\n" operation " x\\n, " \
  "4*\\n(t0)\n.endr\n"

// The linker must not turn this into an offset from gp, which a crash may have overwritten.
#define LOAD_ADDRESS(into, symbol) \
  ".option push\n.option norelax\n lla " into ", " symbol "\n.option pop\n"
