#include "thread.h"

// The same in Snapshot and in the thread service's response.
enum { THREADS = 18 };
enum { NAME = 1, STATE = 3, RAW_STACK = 6, START = 7, END = 8, POINTER = 9, PEAK = 11, ID = 12 };

__attribute__((weak)) void snout_port_for_each_thread(snout_thread_visitor visit, void* context) {
  (void)visit;
  (void)context;
}

static void put_peak(snout_writer* out, const snout_thread* thread) {
  const uintptr_t start = thread->stack_start, end = thread->stack_end;
  if (!thread->stack_is_filled || start <= end || !snout_port_is_ram(end, start - end)) return;
  uintptr_t peak = end;
  while (peak < start && *(const volatile uint8_t*)peak == SNOUT_STACK_FILL) peak++;
  // A frame may be reserved and not yet written.
  snout_put_number(out, PEAK, SNOUT_MIN(peak - peak % 4, thread->stack_pointer));
}

void snout_put_thread(snout_writer* out, const snout_thread* thread, size_t stack_bytes) {
  const size_t begun = snout_begin_message(out, THREADS);
  snout_put_name(out, NAME, thread->name);
  snout_put_number(out, STATE, thread->state);
  if (thread->stack_start) snout_put_number(out, START, thread->stack_start);
  if (thread->stack_end) snout_put_number(out, END, thread->stack_end);
  snout_put_number(out, POINTER, thread->stack_pointer);
  put_peak(out, thread);
  if (thread->id) snout_put_number(out, ID, thread->id);
  if (stack_bytes > 0) snout_put_bytes(out, RAW_STACK, (void*)thread->stack_pointer, stack_bytes);
  snout_end_message(out, begun);
}
