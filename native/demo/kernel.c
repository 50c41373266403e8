#define SNOUT_LOG_MODULE "kernel"

#include "kernel.h"

#include "board.h"
#include "snout/assert.h"
#include "snout/port.h"

#define SYSTICK_CONTROL REGISTER(0xe000e010)
#define SYSTICK_RELOAD REGISTER(0xe000e014)
#define ICSR REGISTER(0xe000ed04)
#define SWITCH_AND_TICK_PRIORITIES REGISTER(0xe000ed20)

enum { TICK_MILLISECONDS = 2, SYSTICK_ON_WITH_INTERRUPT = 7, PEND_SWITCH = 1 << 28 };
enum { PSR_THUMB = 1 << 24 };

// What lies at the stack pointer of a thread that is switched out.
typedef struct {
  uint32_t r4_r11[8], r0_r3[4], r12, lr, pc, psr;
} saved_context;

DEFINE_THREAD(idle_thread, "idle", 256);

// The idle thread is the last of the list.
static thread* threads;
static thread* current;
static uint64_t uptime;

uint64_t snout_port_milliseconds(void) {
  const uint32_t key = snout_port_lock();
  const uint64_t now = uptime;
  snout_port_unlock(key);
  return now;
}

static void request_switch(void) {
  ICSR = PEND_SWITCH;
  __asm__ volatile("dsb\n isb" ::: "memory");
}

static void thread_exit(void) { SNOUT_CRASH("Thread %s returned", current->name); }

void kernel_add(thread* added, void (*entry)(void)) {
  __builtin_memset(added->stack, SNOUT_STACK_FILL, added->stack_bytes);
  saved_context* context = (saved_context*)(added->stack + added->stack_bytes / 8) - 1;
  *context = (saved_context){
      .lr = (uintptr_t)thread_exit,
      .pc = (uintptr_t)entry & ~1u,
      .psr = PSR_THUMB,
  };
  added->stack_pointer = (uint32_t*)context;

  thread** last = &threads;
  while (*last) last = &(*last)->next;
  *last = added;
}

static void idle_main(void) {
  for (;;) __asm__ volatile("wfi");
}

void kernel_run(void) {
  kernel_add(&idle_thread, idle_main);
  // The first switch saves registers that nobody will want.
  static uint32_t discarded[8];
  __asm__ volatile("msr psp, %0" ::"r"(discarded + SNOUT_COUNT_OF(discarded)) : "memory");
  // Both the lowest, so that neither interrupts the other.
  SWITCH_AND_TICK_PRIORITIES = 0xffff0000;
  SYSTICK_RELOAD = CPU_HERTZ / 1000 * TICK_MILLISECONDS - 1;
  SYSTICK_CONTROL = SYSTICK_ON_WITH_INTERRUPT;
  for (;;) request_switch();
}

void kernel_sleep(uint32_t milliseconds) {
  const uint32_t key = snout_port_lock();
  current->wake_at = uptime + milliseconds;
  snout_port_unlock(key);
  request_switch();
}

void mutex_lock(mutex* lock) {
  while (__atomic_test_and_set(&lock->is_held, __ATOMIC_ACQUIRE)) kernel_sleep(1);
}

void mutex_unlock(mutex* lock) { __atomic_clear(&lock->is_held, __ATOMIC_RELEASE); }

void kernel_tick_handler(void) {
  const uint32_t key = snout_port_lock();
  uptime += TICK_MILLISECONDS;
  snout_port_unlock(key);
  request_switch();
}

static thread* choose_next(void) {
  thread* const last = current ? current : &idle_thread;
  thread* candidate = last;
  do {
    candidate = candidate->next ? candidate->next : threads;
    if (candidate != &idle_thread && candidate->wake_at <= uptime) return candidate;
  } while (candidate != last);
  return &idle_thread;
}

__attribute__((used)) static uint32_t* switch_stacks(uint32_t* stack_pointer) {
  if (current) current->stack_pointer = stack_pointer;
  current = choose_next();
  return current->stack_pointer;
}

__attribute__((naked)) void kernel_switch_handler(void) {
  __asm__ volatile(
      "mrs r0, psp\n"
      "stmdb r0!, {r4-r11}\n"
      "bl switch_stacks\n"
      "ldmia r0!, {r4-r11}\n"
      "msr psp, r0\n"
      "mvn lr, #2\n"  // Return to thread mode, on the process stack.
      "bx lr\n");
}

// The list never changes once the kernel runs, so it needs no lock.
void snout_port_for_each_thread(snout_thread_visitor visit, void* context) {
  for (const thread* t = threads; t; t = t->next) {
    const bool is_asleep = t->wake_at > snout_port_milliseconds();
    const snout_thread described = {
        .name = t->name,
        .id = (uintptr_t)t,
        .state = t == current ? SNOUT_THREAD_RUNNING
                 : is_asleep  ? SNOUT_THREAD_BLOCKED
                              : SNOUT_THREAD_READY,
        .stack_start = (uintptr_t)t->stack + t->stack_bytes,
        .stack_end = (uintptr_t)t->stack,
        .stack_pointer = (uintptr_t)t->stack_pointer,
        .stack_is_filled = true,
    };
    if (!visit(&described, context)) return;
  }
}
