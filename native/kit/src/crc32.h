#pragma once

#include "snout/base.h"

// zlib's CRC-32. Begin with 0, and pass the result back in to go on.
uint32_t snout_crc32(uint32_t crc, const uint8_t* data, size_t size);
