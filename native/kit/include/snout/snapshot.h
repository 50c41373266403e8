// The latest crash, as a pw.snapshot.Snapshot in RAM that survives a reset.
#pragma once

#include "snout/fault.h"

SNOUT_BEGIN_C

// Replaces the snapshot. For fault handlers: nothing else may run meanwhile.
void snout_snapshot_write(const snout_fault* fault);

// Empty unless a snapshot is held and its checksum is right.
snout_bytes snout_snapshot_get(void);

void snout_snapshot_clear(void);

SNOUT_END_C
