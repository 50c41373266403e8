// A snapshot while it is written, and the record that holds a crash across a reset.
#pragma once

#include "proto.h"
#include "snout/fault.h"

// The threads are walked several times, because their stacks share the room.
typedef enum { SNOUT_MEASURE, SNOUT_WRITE_RUNNING, SNOUT_WRITE_REST } snout_pass;

typedef struct {
  snout_writer out;
  const snout_fault* fault;
  // False for a running device, whose `fault` only holds registers.
  bool is_crash;
  bool has_walked;
  snout_pass pass;
  // What the present pass would add.
  size_t needed;
  size_t visited;
  // The most of one stack to keep. Code that was running may keep `running_limit`, if that is more.
  size_t limit, running_limit;
} snout_capture;

// NULL unless a snapshot is being written.
extern snout_capture* snout_current_capture;

// Fills `out`. Only it, `fault` and `is_crash` need to be set.
void snout_capture_write(snout_capture* capture);

// Makes what has been written of a crash survive a second fault.
void snout_capture_seal(const snout_capture* capture);

// Adds a tag whose value is these three texts, joined.
void snout_put_tag(snout_writer* out, const char* key, const char* a, const char* b, const char* c);

#define SNOUT_HELD 0x534e4150u

typedef struct {
  volatile uint32_t mark, size, crc;
  // The bytes to spare are for the count of later crashes.
  uint8_t data[SNOUT_SNAPSHOT_BYTES + 32];
  // SNOUT_HELD once the crash has been saved to flash, or counted.
  volatile uint32_t kept;
} snout_record;

extern snout_record snout_held;

// If set, it is called after a crash is written and after one is cleared.
extern void (*snout_held_changed)(void);
