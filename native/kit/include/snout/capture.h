// What the firmware adds to a snapshot: memory, peripheral registers, tags and warnings.
#pragma once

#include "snout/base.h"

SNOUT_BEGIN_C

// Define this to call the functions below. It runs twice for each snapshot, first only to measure,
// with interrupts off and perhaps in the fault handler. What it adds shares the room with the
// stacks, and is sure of half. Add the most important first: what does not fit is cut, with a
// warning.
void snout_port_capture(void);

// Globals, kernel objects or a heap. A range that snout_port_is_ram refuses gives a warning.
void snout_capture_memory(const char* name, const void* start, size_t size);

// `count` registers of `width` bytes (1, 2 or 4). Each is read once, by one access of that width.
// Leave out those that change when they are read. An access that faults ends the region, with a
// warning.
void snout_capture_registers(const char* name, uintptr_t address, size_t count, size_t width);

// Why the chip last started, such as "watchdog". Read the chip's register at boot, and clear it.
void snout_capture_reset_reason(const char* reason);

// Both are cut to SNOUT_NAME_BYTES.
void snout_capture_tag(const char* key, const char* value);

// A sentence that the report shows. snout_port_for_each_thread may call this too.
void snout_capture_warning(const char* text);

// Whether a snapshot is being written, so that nothing else runs and no kernel may be called.
bool snout_capture_is_running(void);

// Whether this snapshot has called snout_port_for_each_thread before, so that a port may use what
// it found then. A snapshot calls it about 20 times.
bool snout_capture_has_walked(void);

SNOUT_END_C
