// The system registers that the kit uses.
#pragma once

#include "cortex_m_state.h"

#if __ARM_ARCH_PROFILE != 'M'
#error "Of Arm's processors, the kit supports only Cortex-M"
#endif

// ARMv7-M and Armv8-M Mainline, which have fault status registers and FAULTMASK.
#define IS_MAINLINE (__ARM_ARCH_ISA_THUMB == 2)

#define SYSTEM_REGISTER(address) (*(volatile uint32_t*)(address))
#define ICSR SYSTEM_REGISTER(0xe000ed04)
#define AIRCR SYSTEM_REGISTER(0xe000ed0c)
#define SCR SYSTEM_REGISTER(0xe000ed10)
#define CCR SYSTEM_REGISTER(0xe000ed14)
#define SHCSR SYSTEM_REGISTER(0xe000ed24)
#define CFSR SYSTEM_REGISTER(0xe000ed28)
#define HFSR SYSTEM_REGISTER(0xe000ed2c)
#define MMFAR SYSTEM_REGISTER(0xe000ed34)
#define BFAR SYSTEM_REGISTER(0xe000ed38)
#define MPU_CTRL SYSTEM_REGISTER(0xe000ed94)
#define SFSR SYSTEM_REGISTER(0xe000ede4)
#define SFAR SYSTEM_REGISTER(0xe000ede8)
#define FPCCR SYSTEM_REGISTER(0xe000ef34)
// The non-secure registers, as secure code sees them.
#define CFSR_NS SYSTEM_REGISTER(0xe002ed28)
#define MMFAR_NS SYSTEM_REGISTER(0xe002ed34)

#define BARRIER() __asm__ volatile("dsb\n isb" ::: "memory")
#define READ_SPECIAL(name, into) __asm__ volatile("mrs %0, " #name : "=r"(into))

enum { NMI = 2, HARD_FAULT = 3, PSR_EXCEPTION = 0x1ff, PSR_THUMB = 1 << 24 };

// If set, snout_fault_entry jumps there at once, and changes only r0.
extern void (*volatile snout_fault_recovery)(void);

// The EXC_RETURN for a basic frame on the main stack, in this security state and in handler mode.
static inline uint32_t own_exc_return(void) {
#if IS_ARMV8M
  enum { IS_SECURE = 1 << 22 };
  uint32_t attributes;
  __asm__("tt %0, %1" : "=r"(attributes) : "r"(&snout_fault_recovery));
  if (!(attributes & IS_SECURE)) return 0xffffffb0;
#endif
  return 0xfffffff1;
}
