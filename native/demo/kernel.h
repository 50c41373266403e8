// A preemptive kernel in which threads take turns, a tick at a time.
#pragma once

#include "snout/base.h"

typedef struct thread {
  uint32_t* stack_pointer;
  const char* name;
  uint64_t* stack;
  size_t stack_bytes;
  uint64_t wake_at;
  struct thread* next;
} thread;

#define DEFINE_THREAD(variable, thread_name, bytes) \
  static uint64_t variable##_stack[(bytes) / 8];    \
  static thread variable = {.name = thread_name, .stack = variable##_stack, .stack_bytes = bytes}

// Before kernel_run only. `entry` must not return.
void kernel_add(thread* added, void (*entry)(void));
__attribute__((noreturn)) void kernel_run(void);
void kernel_sleep(uint32_t milliseconds);

typedef struct {
  bool is_held;
} mutex;

void mutex_lock(mutex* lock);
void mutex_unlock(mutex* lock);

void kernel_switch_handler(void);
void kernel_tick_handler(void);
