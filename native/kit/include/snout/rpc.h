// A pw_rpc server over HDLC. Call all of these from one thread, or from the main loop.
#pragma once

#include "snout/base.h"

SNOUT_BEGIN_C

typedef struct snout_service snout_service;

extern const snout_service snout_echo_service;
extern const snout_service snout_log_service;
extern const snout_service snout_thread_service;
extern const snout_service snout_file_service;
extern const snout_service snout_transfer_service;
extern const snout_service snout_i2c_service;
extern const snout_service snout_device_service;
// Sends a snapshot of the running device. Interrupts are off while it is written, but not while it
// is sent. The thread that serves it must be privileged.
extern const snout_service snout_snapshot_service;

// The list must outlive the call. A service that is left out is not linked.
void snout_rpc_set_services(const snout_service* const* services, size_t count);

// Takes bytes from the host, cut anywhere, and answers the requests that they complete.
void snout_rpc_receive(const uint8_t* data, size_t size);

// Sends some waiting logs and file data. True if it sent any, so that there may be more.
bool snout_rpc_poll(void);

typedef struct {
  const char* path;
  // The file is listed only while this is not empty.
  snout_bytes (*contents)(void);
  // NULL if the host may not delete the file.
  void (*remove)(void);
} snout_file;

// `/snapshots/crash_0.snapshot`
extern const snout_file snout_snapshot_file;

// What the file and transfer services offer. A file's place in the list is its id.
void snout_rpc_set_files(const snout_file* const* files, size_t count);

SNOUT_END_C
