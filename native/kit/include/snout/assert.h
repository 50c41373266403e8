// Stops the firmware through the fault handler, with a tokenized reason for the snapshot.
// These work in threads and in any interrupt handler, NMI and HardFault included.
#pragma once

#include "snout/log.h"

#define SNOUT_CRASH(...)                                              \
  do {                                                                \
    SNOUT_EMIT_(snout_assert_failed, SNOUT_LEVEL_FATAL, __VA_ARGS__); \
    __builtin_trap();                                                 \
  } while (0)

// The condition's text is a token of its own, so that a `%` in it is not taken for a conversion.
#define SNOUT_ASSERT(condition)                                          \
  do {                                                                   \
    if (!(condition)) {                                                  \
      SNOUT_DEFINE_TOKEN(snout_condition, #condition);                   \
      SNOUT_CRASH("Assert failed: $#%08x", (unsigned)snout_condition);   \
    }                                                                    \
  } while (0)

SNOUT_BEGIN_C

// Not marked noreturn: a compiler may then drop the return address, which the backtrace needs.
void snout_assert_failed(uint32_t line_level, uint32_t token, uint32_t kinds, ...);

SNOUT_END_C
