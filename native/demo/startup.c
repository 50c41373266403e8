#include "board.h"
#include "kernel.h"
#include "snout/capture.h"
#include "snout/fault.h"
#include "snout/port.h"

#define SHCSR REGISTER(0xe000ed24)
enum { ENABLE_MEMORY_BUS_AND_USAGE_FAULTS = 7 << 16 };

extern uint32_t data_image[], data_start[], data_end[], bss_start[], bss_end[];
extern uint32_t main_stack_start[], main_stack_end[], ram_start[], ram_end[];

int main(void);

const snout_firmware snout_port_firmware = {
    .project = "Snout demo",
    .version = "1.0.0",
    .device = "mps2-an385",
    .main_stack_start = main_stack_start,
    .main_stack_end = main_stack_end,
};

bool snout_port_is_ram(uintptr_t address, size_t size) {
  return address >= (uintptr_t)ram_start && address <= (uintptr_t)ram_end &&
         size <= (uintptr_t)ram_end - address;
}

// This board has no register for the reset reason, so a word that survives a reset stands in.
static uint32_t boot_mark __attribute__((section(".noinit")));
static const char* reset_reason;

void snout_port_capture(void) {
  snout_capture_reset_reason(reset_reason);
  snout_capture_memory("data", data_start, (uintptr_t)data_end - (uintptr_t)data_start);
  // Not the data register, which loses its byte when it is read.
  snout_capture_registers("UART0", 0x40004004, 4, 4);
}

void reset_handler(void) {
  enum { HAS_BOOTED = 0x424f4f54 };
  const uint32_t* from = data_image;
  for (uint32_t* to = data_start; to < data_end; to++) *to = *from++;
  for (uint32_t* to = bss_start; to < bss_end; to++) *to = 0;
  reset_reason = boot_mark == HAS_BOOTED ? "reset" : "power-on";
  boot_mark = HAS_BOOTED;
  SHCSR |= ENABLE_MEMORY_BUS_AND_USAGE_FAULTS;
  main();
}

enum { RESET = 1, NMI, HARD_FAULT, MEMORY_FAULT, BUS_FAULT, USAGE_FAULT };
enum { PEND_SV = 14, SYS_TICK, UART0_RECEIVE };

__attribute__((section(".vectors"), used)) static const union {
  void* stack;
  void (*handler)(void);
} vectors[] = {
    {.stack = main_stack_start},
    [RESET] = {.handler = reset_handler},
    [NMI] = {.handler = snout_fault_entry},
    [HARD_FAULT] = {.handler = snout_fault_entry},
    [MEMORY_FAULT] = {.handler = snout_fault_entry},
    [BUS_FAULT] = {.handler = snout_fault_entry},
    [USAGE_FAULT] = {.handler = snout_fault_entry},
    [PEND_SV] = {.handler = kernel_switch_handler},
    [SYS_TICK] = {.handler = kernel_tick_handler},
    [UART0_RECEIVE] = {.handler = uart_receive_handler},
};
