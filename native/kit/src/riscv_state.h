// An RV32 core's registers and stacks, as a snapshot needs them.
#pragma once

#include "cpu.h"
#include "proto.h"

#ifdef __riscv_32e
enum { REGISTER_COUNT = 16 };
#else
enum { REGISTER_COUNT = 32 };
#endif

static inline uint32_t architecture_of(const snout_fault* fault) {
  enum { RV32E = 4, RV32I };
  (void)fault;
  return REGISTER_COUNT == 16 ? RV32E : RV32I;
}

static inline void put_registers(snout_writer* out, const snout_fault* fault, bool is_crash) {
  enum { MEPC_FIELD = 1, MCAUSE_FIELD, MSTATUS_FIELD, MTVAL_FIELD, PREVIOUS_MEPC_FIELD = 1032 };
  // The field of each register. There are none for zero, gp and tp.
  static const uint8_t fields[] = {0,  5,  6,  0,  0,  7,  8,  9,  10, 11, 12, 13, 14, 15, 16, 17,
                                   18, 29, 20, 21, 22, 23, 24, 25, 26, 27, 28, 39, 30, 31, 32, 33};
  for (size_t i = 0; i < REGISTER_COUNT; i++) {
    if (fields[i]) snout_put_number(out, fields[i], fault->x[i]);
  }
  snout_put_number(out, MEPC_FIELD, fault->mepc);
  if (!is_crash) return;
  snout_put_number(out, MCAUSE_FIELD, fault->mcause);
  snout_put_number(out, MSTATUS_FIELD, fault->mstatus);
  snout_put_number(out, MTVAL_FIELD, fault->mtval);
  if (fault->previous_mepc) snout_put_number(out, PREVIOUS_MEPC_FIELD, fault->previous_mepc);
}

typedef struct {
  size_t visited;
  bool is_found;
  uintptr_t start;
} running_search;

static inline bool find_running(const snout_thread* thread, void* context) {
  running_search* search = context;
  search->is_found = thread->state == SNOUT_THREAD_RUNNING;
  search->start = thread->stack_start;
  return !search->is_found && ++search->visited < SNOUT_MAX_THREADS;
}

// No register says which stack is in use. It is the one that begins nearest above sp, which also
// holds after an overflow. A kernel saves a thread's stack pointer before it runs a handler.
static inline void find_stacks(const snout_fault* fault, snout_stacks* stacks) {
  const uintptr_t sp = fault->x[2];
  running_search running = {0};
  snout_port_for_each_thread(find_running, &running);
  const bool is_in_main = sp <= stacks->main.stack_start && sp >= stacks->main.stack_end;
  const bool is_thread_nearer =
      !running.start || running.start - sp < stacks->main.stack_start - sp;
  if (running.is_found && !is_in_main && is_thread_nearer) {
    stacks->thread_pointer = sp;
  } else {
    stacks->main.stack_pointer = sp;
    stacks->main.state = running.is_found ? SNOUT_THREAD_INTERRUPT_HANDLER : SNOUT_THREAD_RUNNING;
  }
}
