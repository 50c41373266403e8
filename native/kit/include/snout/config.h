// The kit's sizes and limits. Override them with -D, alike for every file.
#pragma once

// A token and its arguments. Strings are cut to fit, and later arguments are left out.
#ifndef SNOUT_MESSAGE_BYTES
#define SNOUT_MESSAGE_BYTES 52
#endif

// Logs that wait to be sent, and the history that a snapshot draws on. A power of two.
#ifndef SNOUT_LOG_BUFFER_BYTES
#define SNOUT_LOG_BUFFER_BYTES 1024
#endif

#ifndef SNOUT_SNAPSHOT_BYTES
#define SNOUT_SNAPSHOT_BYTES 4096
#endif

// The buffer of snout_snapshot_service. It is not the crash's, so it never replaces one.
#ifndef SNOUT_LIVE_SNAPSHOT_BYTES
#define SNOUT_LIVE_SNAPSHOT_BYTES SNOUT_SNAPSHOT_BYTES
#endif

// The most that a snapshot spends on logs, and on any one stack.
#ifndef SNOUT_SNAPSHOT_LOG_BYTES
#define SNOUT_SNAPSHOT_LOG_BYTES (SNOUT_SNAPSHOT_BYTES / 8)
#endif
#ifndef SNOUT_SNAPSHOT_STACK_BYTES
#define SNOUT_SNAPSHOT_STACK_BYTES SNOUT_SNAPSHOT_BYTES
#endif

// An input section that start-up code neither loads nor clears.
#ifndef SNOUT_SNAPSHOT_SECTION
#define SNOUT_SNAPSHOT_SECTION ".noinit"
#endif

// The fault handler has a stack of its own, since the fault may be an overflow of the main one.
#ifndef SNOUT_FAULT_STACK_BYTES
#define SNOUT_FAULT_STACK_BYTES 1024
#endif

// Ends the walk of a thread list that damage has made circular.
#ifndef SNOUT_MAX_THREADS
#define SNOUT_MAX_THREADS 64
#endif

// Names of threads and of the firmware are cut to this length.
#ifndef SNOUT_NAME_BYTES
#define SNOUT_NAME_BYTES 48
#endif

// What the kernel fills a new stack with.
#ifndef SNOUT_STACK_FILL
#define SNOUT_STACK_FILL 0xa5
#endif

#ifndef SNOUT_RPC_CHANNEL
#define SNOUT_RPC_CHANNEL 1
#endif

// Downloads that can run at once.
#ifndef SNOUT_MAX_TRANSFERS
#define SNOUT_MAX_TRANSFERS 3
#endif
