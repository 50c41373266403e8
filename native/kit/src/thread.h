// Threads as pw.thread.proto.Thread messages, for snapshots and for the thread service.
#pragma once

#include "proto.h"
#include "snout/port.h"

// The most that a thread's message takes, leaving aside the contents of its stack.
#define SNOUT_THREAD_BYTES (SNOUT_NAME_BYTES + 20 + 5 * (2 + sizeof(uintptr_t) * 8 / 7))

// Adds a thread, with `stack_bytes` of its stack from the stack pointer on. They must be readable.
void snout_put_thread(snout_writer* out, const snout_thread* thread, size_t stack_bytes);
