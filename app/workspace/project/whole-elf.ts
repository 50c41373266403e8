import { SnoutError } from '../../base/error.ts';
import { SHT_NOBITS, SHT_NOTE, type ElfFile } from '../../firmware/elf/elf-file.ts';

const SHT_NULL = 0;

function whyUnfinished(elf: ElfFile): string | undefined {
  const sections = elf.sections.slice(1);
  if (sections.length === 0) return 'it has no section table';
  // Some writers give the file its full size first, and fill it in afterwards.
  if (sections.at(-1)!.type === SHT_NULL || sections.every(({ name }) => name === ''))
    return 'its section table is blank';
  const cut = sections.find(
    ({ type, offset, size }) => type !== SHT_NOBITS && size > 0 && offset + size > elf.bytes.length,
  );
  if (cut) return `it ends before its section ${cut.name} does`;
  // The build id is a hash of the rest of the file, so the linker writes it last.
  const id = elf.buildId();
  const hasBlankNote = sections.some(
    (one) => one.type === SHT_NOTE && one.size > 0 && elf.data(one).every((byte) => byte === 0),
  );
  return (id === null ? hasBlankNote : /^0+$/.test(id)) ? 'its build id is blank' : undefined;
}

/** Fails for an ELF that a linker has not finished. */
export function requireWhole(elf: ElfFile): void {
  const cause = whyUnfinished(elf);
  if (cause) throw new SnoutError('DATA_LOSS', `This ELF file is not complete: ${cause}.`);
}
