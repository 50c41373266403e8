/* Keeps the log strings in the ELF and out of flash. Put `INCLUDE snout.ld` first in SECTIONS. */
.pw_tokenizer.entries 0 (INFO) :
{
  KEEP(*(.pw_tokenizer.entries.*))
  /* GCC ignores a section attribute inside a template. */
  KEEP(*(.rodata.*snout_token_entry*))
}
