// Replaces a string literal with its hash, and keeps the string in the ELF alone.
#pragma once

#include "snout/arguments.h"

// The length, plus each of the first 256 bytes times a power of 65599. The sum is taken in blocks
// of 4, 16 and 64, which the constants move up by that many powers. A byte past the end is the NUL.
#define SNOUT_HASH(s) \
  ((uint32_t)(sizeof(s) - 1) + 65599u * SNOUT_FOUR_BLOCKS_(SNOUT_HASH_64_, s, 64, 0x553df001u))
#define SNOUT_FOUR_BLOCKS_(block, s, n, k) \
  (block(s, 0) + k * (block(s, n) + k * (block(s, 2 * n) + k * block(s, 3 * n))))
#define SNOUT_HASH_64_(s, i)                                                        \
  (SNOUT_HASH_16_(s, i) + 0x4f377c01u * (SNOUT_HASH_16_(s, i + 16) +                \
                                         0x4f377c01u * (SNOUT_HASH_16_(s, i + 32) + \
                                                        0x4f377c01u * SNOUT_HASH_16_(s, i + 48))))
#define SNOUT_HASH_16_(s, i)                                                     \
  (SNOUT_HASH_4_(s, i) + 0x43ec5f01u * (SNOUT_HASH_4_(s, i + 4) +                \
                                        0x43ec5f01u * (SNOUT_HASH_4_(s, i + 8) + \
                                                       0x43ec5f01u * SNOUT_HASH_4_(s, i + 12))))
#define SNOUT_HASH_4_(s, i)          \
  (SNOUT_BYTE_(s, i) +               \
   65599u * (SNOUT_BYTE_(s, i + 1) + \
             65599u * (SNOUT_BYTE_(s, i + 2) + 65599u * SNOUT_BYTE_(s, i + 3))))
#define SNOUT_BYTE_(s, i) ((uint32_t)(uint8_t)(s)[i + 1u < sizeof(s) ? i + 0u : sizeof(s) - 1])

// The initializer of a static is worked out by the compiler even at -O0.
#ifdef __cplusplus
#define SNOUT_CONSTANT_ static constexpr
#else
#define SNOUT_CONSTANT_ static const
#endif

// Inline functions of C++ cannot share a section with other code, so each entry has its own.
#define SNOUT_ENTRY_SECTION_ \
  ".pw_tokenizer.entries." SNOUT_QUOTE(__LINE__) "_" SNOUT_QUOTE(__COUNTER__)

// Declares the constant `name` as the token of `text`, in the default domain.
#define SNOUT_DEFINE_TOKEN(name, text)                                                            \
  SNOUT_CONSTANT_ uint32_t name = SNOUT_HASH(text);                                               \
  __extension__ SNOUT_CONSTANT_ struct __attribute__((packed)) {                                  \
    uint32_t magic, token, domain_size, string_size;                                              \
    char domain[1], string[sizeof(text)];                                                         \
  } snout_token_entry_##name __attribute__((section(SNOUT_ENTRY_SECTION_), used, aligned(1))) = { \
      0xbaa98deeu, name, 1, sizeof(text), "", text}
