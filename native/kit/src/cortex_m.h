// The system registers that the kit uses.
#pragma once

#include "snout/base.h"

#if defined(__ARM_ARCH_7M__) || defined(__ARM_ARCH_7EM__)
#define IS_ARMV7M 1
#elif defined(__ARM_ARCH_6M__)
#define IS_ARMV7M 0
#else
#error "The kit's Cortex-M files are for ARMv6-M and ARMv7-M"
#endif

#define SYSTEM_REGISTER(address) (*(volatile uint32_t*)(address))
#define ICSR SYSTEM_REGISTER(0xe000ed04)
#define AIRCR SYSTEM_REGISTER(0xe000ed0c)
#define SHCSR SYSTEM_REGISTER(0xe000ed24)
#define CFSR SYSTEM_REGISTER(0xe000ed28)
#define HFSR SYSTEM_REGISTER(0xe000ed2c)
#define MMFAR SYSTEM_REGISTER(0xe000ed34)
#define BFAR SYSTEM_REGISTER(0xe000ed38)
#define MPU_CTRL SYSTEM_REGISTER(0xe000ed94)

#define BARRIER() __asm__ volatile("dsb\n isb" ::: "memory")
