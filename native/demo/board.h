// The MPS2 board with the AN385 image: a Cortex-M3, a UART and a bit-banged I2C bus.
#pragma once

#include "snout/base.h"

#define REGISTER(address) (*(volatile uint32_t*)(address))
#define CPU_HERTZ 25000000

void uart_start(void);
void uart_print(const char* text);
// Takes what has arrived, without waiting.
size_t uart_read(uint8_t* data, size_t capacity);
void uart_receive_handler(void);
