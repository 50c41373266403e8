// Counts and classifies the arguments of a log call while compiling.
//
// The format is the first of the variadic arguments throughout. That keeps the list from being
// empty, which C11 does not allow.
#pragma once

#include "snout/base.h"

#define SNOUT_PASTE(a, b) SNOUT_PASTE_(a, b)
#define SNOUT_PASTE_(a, b) a##b
#define SNOUT_QUOTE(x) SNOUT_QUOTE_(x)
#define SNOUT_QUOTE_(x) #x

#define SNOUT_FORMAT(...) SNOUT_FORMAT_(__VA_ARGS__, ~)
#define SNOUT_FORMAT_(format, ...) format

// How many arguments follow the format: 0 to 14.
#define SNOUT_ARGUMENT_COUNT(...) \
  SNOUT_SIXTEENTH_(__VA_ARGS__, 14, 13, 12, 11, 10, 9, 8, 7, 6, 5, 4, 3, 2, 1, 0, ~)
#define SNOUT_SIXTEENTH_(format, a, b, c, d, e, f, g, h, i, j, k, l, m, n, count, ...) count

// `apply(index, argument)` for each argument after the format.
#define SNOUT_EACH_(apply, ...) \
  SNOUT_PASTE(SNOUT_EACH_, SNOUT_ARGUMENT_COUNT(__VA_ARGS__))(apply, 0, __VA_ARGS__)
#define SNOUT_EACH_0(f, i, s)
#define SNOUT_EACH_1(f, i, s, a) f(i, a)
#define SNOUT_EACH_2(f, i, s, a, ...) f(i, a) SNOUT_EACH_1(f, i + 1, s, __VA_ARGS__)
#define SNOUT_EACH_3(f, i, s, a, ...) f(i, a) SNOUT_EACH_2(f, i + 1, s, __VA_ARGS__)
#define SNOUT_EACH_4(f, i, s, a, ...) f(i, a) SNOUT_EACH_3(f, i + 1, s, __VA_ARGS__)
#define SNOUT_EACH_5(f, i, s, a, ...) f(i, a) SNOUT_EACH_4(f, i + 1, s, __VA_ARGS__)
#define SNOUT_EACH_6(f, i, s, a, ...) f(i, a) SNOUT_EACH_5(f, i + 1, s, __VA_ARGS__)
#define SNOUT_EACH_7(f, i, s, a, ...) f(i, a) SNOUT_EACH_6(f, i + 1, s, __VA_ARGS__)
#define SNOUT_EACH_8(f, i, s, a, ...) f(i, a) SNOUT_EACH_7(f, i + 1, s, __VA_ARGS__)
#define SNOUT_EACH_9(f, i, s, a, ...) f(i, a) SNOUT_EACH_8(f, i + 1, s, __VA_ARGS__)
#define SNOUT_EACH_10(f, i, s, a, ...) f(i, a) SNOUT_EACH_9(f, i + 1, s, __VA_ARGS__)
#define SNOUT_EACH_11(f, i, s, a, ...) f(i, a) SNOUT_EACH_10(f, i + 1, s, __VA_ARGS__)
#define SNOUT_EACH_12(f, i, s, a, ...) f(i, a) SNOUT_EACH_11(f, i + 1, s, __VA_ARGS__)
#define SNOUT_EACH_13(f, i, s, a, ...) f(i, a) SNOUT_EACH_12(f, i + 1, s, __VA_ARGS__)
#define SNOUT_EACH_14(f, i, s, a, ...) f(i, a) SNOUT_EACH_13(f, i + 1, s, __VA_ARGS__)

#define SNOUT_KIND_INT32 0u
#define SNOUT_KIND_INT64 1u
#define SNOUT_KIND_DOUBLE 2u
#define SNOUT_KIND_STRING 3u

#ifdef __cplusplus

namespace snout {
template <uint32_t kind>
struct Kind {
  static constexpr uint32_t value = kind;
};
template <typename T>
Kind<(sizeof(T) > 4 ? SNOUT_KIND_INT64 : SNOUT_KIND_INT32)> KindOf(T);
Kind<SNOUT_KIND_DOUBLE> KindOf(float);
Kind<SNOUT_KIND_DOUBLE> KindOf(double);
Kind<SNOUT_KIND_DOUBLE> KindOf(long double);
Kind<SNOUT_KIND_STRING> KindOf(char*);
Kind<SNOUT_KIND_STRING> KindOf(const char*);
}  // namespace snout

#define SNOUT_KIND_OF_(x) decltype(::snout::KindOf(x))::value

#else

// The conditional promotes bit-fields and turns arrays into pointers, as the call will.
#define SNOUT_KIND_OF_(x)             \
  _Generic((x),                       \
      float: SNOUT_KIND_DOUBLE,       \
      double: SNOUT_KIND_DOUBLE,      \
      long double: SNOUT_KIND_DOUBLE, \
      char*: SNOUT_KIND_STRING,       \
      const char*: SNOUT_KIND_STRING, \
      default: sizeof(1 ? (x) : 0) > 4 ? SNOUT_KIND_INT64 : SNOUT_KIND_INT32)

#endif

#define SNOUT_COUNT_BITS 4
#define SNOUT_KIND_BITS 2
#define SNOUT_OR_KIND_(i, x) | SNOUT_KIND_OF_(x) << (SNOUT_COUNT_BITS + SNOUT_KIND_BITS * (i))
#define SNOUT_PASS_(i, x) , x

// For a call: one word with the count and each argument's kind, and then the arguments.
#define SNOUT_KINDS_AND_ARGUMENTS(...)                                          \
  (SNOUT_ARGUMENT_COUNT(__VA_ARGS__) SNOUT_EACH_(SNOUT_OR_KIND_, __VA_ARGS__)) \
      SNOUT_EACH_(SNOUT_PASS_, __VA_ARGS__)
