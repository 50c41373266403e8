#include "board.h"
#include "snout/port.h"

#define UART_DATA REGISTER(0x40004000)
#define UART_STATE REGISTER(0x40004004)
#define UART_CONTROL REGISTER(0x40004008)
#define UART_CLEAR_INTERRUPT REGISTER(0x4000400c)
#define UART_DIVIDER REGISTER(0x40004010)
#define NVIC_ENABLE REGISTER(0xe000e100)
#define NVIC_DISABLE REGISTER(0xe000e180)
#define NVIC_SET_PENDING REGISTER(0xe000e200)

enum { TRANSMIT_FULL = 1 << 0, RECEIVE_FULL = 1 << 1 };
enum { ENABLE_TRANSMIT = 1 << 0, ENABLE_RECEIVE = 1 << 1, INTERRUPT_ON_RECEIVE = 1 << 3 };
enum { RECEIVE_INTERRUPT = 1 << 1, UART0_RECEIVE_LINE = 1 << 0, BAUD = 115200 };

static volatile uint8_t received[256];
static volatile uint32_t stored, taken;

void uart_start(void) {
  UART_DIVIDER = CPU_HERTZ / BAUD;
  UART_CONTROL = ENABLE_TRANSMIT | ENABLE_RECEIVE | INTERRUPT_ON_RECEIVE;
  // QEMU looks for waiting input only when this register is read.
  (void)UART_DATA;
  NVIC_ENABLE = UART0_RECEIVE_LINE;
}

void snout_port_write(const uint8_t* data, size_t size) {
  for (size_t i = 0; i < size; i++) {
    while (UART_STATE & TRANSMIT_FULL) {}
    UART_DATA = data[i];
  }
}

void uart_print(const char* text) {
  snout_port_write((const uint8_t*)text, __builtin_strlen(text));
}

void uart_receive_handler(void) {
  UART_CLEAR_INTERRUPT = RECEIVE_INTERRUPT;
  while (UART_STATE & RECEIVE_FULL) {
    if (stored - taken == sizeof received) {
      // The byte waits in the UART until uart_read has made room.
      NVIC_DISABLE = UART0_RECEIVE_LINE;
      NVIC_SET_PENDING = UART0_RECEIVE_LINE;
      return;
    }
    received[stored % sizeof received] = (uint8_t)UART_DATA;
    stored++;
  }
}

size_t uart_read(uint8_t* data, size_t capacity) {
  size_t size = 0;
  for (; size < capacity && taken != stored; taken++) {
    data[size++] = received[taken % sizeof received];
  }
  NVIC_ENABLE = UART0_RECEIVE_LINE;
  return size;
}
