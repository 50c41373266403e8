// What every header of the kit needs.
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "snout/config.h"

#ifdef __cplusplus
#define SNOUT_BEGIN_C extern "C" {
#define SNOUT_END_C }
#else
#define SNOUT_BEGIN_C
#define SNOUT_END_C
#endif

#define SNOUT_COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))

// Pigweed's status codes.
typedef enum {
  SNOUT_OK,
  SNOUT_CANCELLED,
  SNOUT_UNKNOWN,
  SNOUT_INVALID_ARGUMENT,
  SNOUT_DEADLINE_EXCEEDED,
  SNOUT_NOT_FOUND,
  SNOUT_ALREADY_EXISTS,
  SNOUT_PERMISSION_DENIED,
  SNOUT_RESOURCE_EXHAUSTED,
  SNOUT_FAILED_PRECONDITION,
  SNOUT_ABORTED,
  SNOUT_OUT_OF_RANGE,
  SNOUT_UNIMPLEMENTED,
  SNOUT_INTERNAL,
  SNOUT_UNAVAILABLE,
  SNOUT_DATA_LOSS,
  SNOUT_UNAUTHENTICATED,
} snout_status;

typedef struct {
  const uint8_t* data;
  size_t size;
} snout_bytes;
