// What the firmware supplies. The linker asks only for what the parts in use need.
#pragma once

#include "snout/base.h"

SNOUT_BEGIN_C

// Time since boot. Called from wherever logs are written, and from the fault handler.
uint64_t snout_port_milliseconds(void);

// Sends bytes to the host, waiting for room if need be. Called only by snout_rpc_ functions.
void snout_port_write(const uint8_t* data, size_t size);

// Whether all of this range can be read. It keeps a wild stack pointer from faulting again.
bool snout_port_is_ram(uintptr_t address, size_t size);

typedef struct {
  // Any of these may be NULL.
  const char* project;
  const char* version;
  const char* device;
  // The stack of interrupts and of main(): where it begins (the high address), and its limit.
  const void* main_stack_start;
  const void* main_stack_end;
} snout_firmware;

extern const snout_firmware snout_port_firmware;

typedef enum {
  SNOUT_THREAD_UNKNOWN,
  SNOUT_THREAD_INTERRUPT_HANDLER,
  SNOUT_THREAD_RUNNING,
  SNOUT_THREAD_READY,
  SNOUT_THREAD_SUSPENDED,
  SNOUT_THREAD_BLOCKED,
  SNOUT_THREAD_INACTIVE,
} snout_thread_state;

typedef struct {
  const char* name;
  uintptr_t id;
  snout_thread_state state;
  // Where the stack begins (the high address), and its limit. Both are 0 if they are unknown.
  uintptr_t stack_start;
  uintptr_t stack_end;
  // As saved at the last switch. For the running thread the kit finds the true one.
  uintptr_t stack_pointer;
  // The stack began full of SNOUT_STACK_FILL, so its peak use can be measured.
  bool stack_is_filled;
} snout_thread;

typedef bool (*snout_thread_visitor)(const snout_thread* thread, void* context);

// Calls `visit` for each thread until it gives false; `visit` never blocks. The fault handler
// calls this too, so it must not wait for a lock. The kit's own version reports no threads.
void snout_port_for_each_thread(snout_thread_visitor visit, void* context);

// Writes and then, after a repeated start, reads; either part may be empty. Gives
// SNOUT_UNAVAILABLE for no acknowledge, and SNOUT_INVALID_ARGUMENT for a bus that does not exist.
snout_status snout_port_i2c(uint32_t bus, uint8_t address, snout_bytes write, uint8_t* read,
                            size_t read_size);

// The kit has weak versions of the rest.

// Keeps out everything else that logs, and nests. The kit's version sets PRIMASK, or clears
// mstatus.MIE. Your own must also work in every handler that logs or asserts.
uint32_t snout_port_lock(void);
void snout_port_unlock(uint32_t key);

// Resets the chip, keeping RAM. The kit's version asks for a system reset. RISC-V has no standard
// way to do that, so there the firmware must define it.
__attribute__((noreturn)) void snout_port_reboot(void);

// Answers DeviceService.Crash. The kit's version is a SNOUT_CRASH.
void snout_port_crash(void);

SNOUT_END_C
