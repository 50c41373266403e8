// The latest crash, as a pw.snapshot.Snapshot in RAM that survives a reset.
#pragma once

#include "snout/fault.h"

SNOUT_BEGIN_C

// Replaces the snapshot. For fault handlers: nothing else may run meanwhile.
void snout_snapshot_write(const snout_fault* fault);

// Empty unless a snapshot is held and its checksum is right.
snout_bytes snout_snapshot_get(void);

void snout_snapshot_clear(void);

// The flash that snout_snapshot_use_flash needs.
#define SNOUT_SNAPSHOT_FLASH_BYTES ((SNOUT_SNAPSHOT_BYTES + 12 + 31) / 32 * 32)

typedef struct {
  // Erases the area, and writes these bytes at its start. `size` is a multiple of 32, and 0 to only
  // erase. The fault handler calls this too, so it must not wait for an interrupt or a lock.
  void (*save)(const void* data, size_t size);
  void (*read)(size_t offset, void* data, size_t size);
} snout_flash;

// Call this once, early in each boot. From then on a crash is saved to flash, and a saved one is
// what snout_snapshot_get gives. It stays until snout_snapshot_clear. Later crashes are only
// counted, in RAM, so a reboot loop neither replaces the first crash nor wears the flash out.
void snout_snapshot_use_flash(const snout_flash* flash);

SNOUT_END_C
