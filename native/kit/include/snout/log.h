// Tokenized logs, callable from threads and interrupts: SNOUT_LOG_INFO("Fan at %d rpm", rpm).
//
// A file may define SNOUT_LOG_MODULE and SNOUT_LOG_LEVEL before it includes anything.
#pragma once

#include "snout/token.h"

#define SNOUT_LEVEL_DEBUG 1
#define SNOUT_LEVEL_INFO 2
#define SNOUT_LEVEL_WARN 3
#define SNOUT_LEVEL_ERROR 4
#define SNOUT_LEVEL_CRITICAL 5
#define SNOUT_LEVEL_FATAL 7

#ifndef SNOUT_LOG_MODULE
#define SNOUT_LOG_MODULE ""
#endif

// Calls below this level compile to nothing.
#ifndef SNOUT_LOG_LEVEL
#define SNOUT_LOG_LEVEL SNOUT_LEVEL_DEBUG
#endif

#define SNOUT_LOG_DEBUG(...) SNOUT_LOG(SNOUT_LEVEL_DEBUG, __VA_ARGS__)
#define SNOUT_LOG_INFO(...) SNOUT_LOG(SNOUT_LEVEL_INFO, __VA_ARGS__)
#define SNOUT_LOG_WARN(...) SNOUT_LOG(SNOUT_LEVEL_WARN, __VA_ARGS__)
#define SNOUT_LOG_ERROR(...) SNOUT_LOG(SNOUT_LEVEL_ERROR, __VA_ARGS__)
#define SNOUT_LOG_CRITICAL(...) SNOUT_LOG(SNOUT_LEVEL_CRITICAL, __VA_ARGS__)

#define SNOUT_LOG(level, ...)                                                         \
  do {                                                                                \
    if ((level) >= SNOUT_LOG_LEVEL) SNOUT_EMIT_(snout_log_write, level, __VA_ARGS__); \
  } while (0)

#define SNOUT_EMIT_(function, level, ...)                                                          \
  do {                                                                                             \
    SNOUT_DEFINE_TOKEN(snout_format, "■msg♦" SNOUT_FORMAT(__VA_ARGS__) "■module♦" SNOUT_LOG_MODULE \
                                                                       "■file♦" __FILE__);         \
    if (0) snout_check_format(__VA_ARGS__);                                                        \
    function((uint32_t)__LINE__ << 3 | (level), snout_format,                                      \
             SNOUT_KINDS_AND_ARGUMENTS(__VA_ARGS__));                                              \
  } while (0)

SNOUT_BEGIN_C

// Never called: it has the compiler check the arguments against the format.
static inline __attribute__((format(printf, 1, 2))) void snout_check_format(const char* format,
                                                                            ...) {
  (void)format;
}

void snout_log_write(uint32_t line_level, uint32_t token, uint32_t kinds, ...);

SNOUT_END_C
