MEMORY
{
  FLASH (rx) : ORIGIN = 0x00000000, LENGTH = 256K
  RAM (rw) : ORIGIN = 0x20000000, LENGTH = 32K
}

/* QEMU clears every segment at a reset, so .noinit must be in none. */
PHDRS
{
  flash PT_LOAD;
  data PT_LOAD;
}

ENTRY(reset_handler)

SECTIONS
{
  INCLUDE snout.ld

  .vectors : { KEEP(*(.vectors)) } > FLASH :flash
  .note.gnu.build-id : { snout_build_id_note = .; KEEP(*(.note.gnu.build-id)) } > FLASH
  .text : { *(.text .text.*) } > FLASH
  .rodata : { *(.rodata .rodata.* .srodata .srodata.*) } > FLASH
  .ARM.exidx : { *(.ARM.exidx*) } > FLASH

  /* Lowest in RAM, where an overflow cannot overwrite anything. */
  .stack (NOLOAD) : { main_stack_end = .; . += 1K; main_stack_start = .; } > RAM :NONE
  .data : ALIGN(4) { data_start = .; *(.data .data.* .sdata .sdata.*) . = ALIGN(4); data_end = .; } > RAM AT > FLASH :data
  .bss (NOLOAD) : { bss_start = .; *(.bss .bss.* .sbss .sbss.* COMMON) . = ALIGN(4); bss_end = .; } > RAM :NONE
  .noinit (NOLOAD) : { *(.noinit) } > RAM :NONE

  data_image = LOADADDR(.data);
  ram_start = ORIGIN(RAM);
  ram_end = ORIGIN(RAM) + LENGTH(RAM);
}
