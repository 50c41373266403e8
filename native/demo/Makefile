# The demo firmware, for QEMU's mps2-an385.
#   make [OUT=folder] [OPTIMIZE=-O0]    builds OUT/demo.elf
#   make run                            runs it; QEMU prints the name of its serial port
OUT ?= build
OPTIMIZE ?= -Os
CROSS ?= arm-none-eabi-
KIT := ../kit

CPU := -mcpu=cortex-m3 -mthumb
FLAGS := $(CPU) $(OPTIMIZE) -std=c11 -g -Wall -Wextra -ffunction-sections -fdata-sections \
	-I$(KIT)/include
SOURCES := $(wildcard *.c $(KIT)/src/*.c)
HEADERS := $(wildcard *.h $(KIT)/src/*.h $(KIT)/include/snout/*.h)

$(OUT)/demo.elf: $(SOURCES) $(HEADERS) demo.ld $(KIT)/snout.ld Makefile
	mkdir -p "$(OUT)"
	$(CROSS)gcc $(FLAGS) $(SOURCES) -nostartfiles --specs=nano.specs -L$(KIT) -T demo.ld \
		-Wl,--gc-sections,--build-id -o "$@"

run: $(OUT)/demo.elf
	qemu-system-arm -M mps2-an385 -display none -monitor none -nic none -serial pty -kernel "$<" \
		-device tmp105,bus=i2c,address=0x48 -device at24c-eeprom,bus=i2c,address=0x50,rom-size=4096

clean:
	rm -f "$(OUT)/demo.elf"

.PHONY: run clean
