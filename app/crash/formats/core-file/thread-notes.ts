// The registers in a core's notes. Each thread begins with NT_PRSTATUS, and its other notes follow.
import { decodeUtf8 } from '../../../base/bytes.ts';
import type { NamedRegisters, Processor } from '../../../firmware/processors/processor.ts';
import { numberedNames } from '../../../firmware/processors/register-names.ts';
import { readWords } from '../word-registers.ts';
import { NT_GDB_TDESC, NT_PRSTATUS, prstatusLayout, type ElfCore } from './elf-notes.ts';

const NT_ARM_VFP = 0x400;
const NT_RISCV_CSR = 0x900;
/** Of some hundreds, these say what happened. */
const TRAP_REGISTERS = ['mepc', 'mcause', 'mtval', 'mstatus', 'mtvec'];
const MAX_DESCRIPTION_BYTES = 1 << 20;

export interface CoreThread {
  id: number;
  registers: NamedRegisters;
}

/** The registers of one feature of GDB's target description, in order. Undefined if it has none. */
function registersOfFeature({ notes }: ElfCore, feature: string): string[] | undefined {
  const note = notes.find(({ type }) => type === NT_GDB_TDESC);
  const xml = note ? decodeUtf8(note.contents.subarray(0, MAX_DESCRIPTION_BYTES)) : '';
  const body = xml.split(`name="org.gnu.gdb.${feature}"`, 2)[1]?.split('</feature>', 1)[0];
  return body
    ?.split('<reg ')
    .slice(1)
    .map((tag) => /name="([^"]*)"/.exec(tag)?.[1] ?? '');
}

export function readThreads(
  core: ElfCore,
  { family, registerNames }: Processor,
  problems: string[],
): CoreThread[] {
  const { wordSize, littleEndian } = core;
  const { idAt, registersAt } = prstatusLayout(core);
  const read = (bytes: Uint8Array, names: string[], size: number = wordSize): NamedRegisters =>
    readWords(bytes, names, size, littleEndian);
  const isOtherArm = family === 'arm' && registersOfFeature(core, 'arm.core') !== undefined;
  if (isOtherArm)
    problems.push('GDB did not take this processor for a Cortex-M, so its status is left out.');
  const general =
    family === 'arm'
      ? [...registerNames, 'pc', isOtherArm ? '' : 'psr']
      : ['pc', ...registerNames.slice(1)];
  const controls = (registersOfFeature(core, 'riscv.csr') ?? [])
    .map((name) => (name === 'mbadaddr' ? 'mtval' : name))
    .map((name) => (TRAP_REGISTERS.includes(name) ? name : ''));

  const threads: CoreThread[] = [];
  for (const { type, contents } of core.notes) {
    // The others' floating-point and trap registers are never shown.
    const first = threads.length === 1 ? threads[0]!.registers : undefined;
    if (type === NT_PRSTATUS) {
      // A word of flags ends the note. Some builds of GDB leave out the upper registers before it.
      const registers = read(contents.subarray(registersAt, -wordSize), general);
      threads.push({ id: read(contents.subarray(idAt), ['id'], 4)['id'] ?? 0, registers });
    } else if (first && type === NT_ARM_VFP && family === 'arm' && littleEndian) {
      const names = [...numberedNames('s', 0, 31), ...Array<string>(32).fill(''), 'fpscr'];
      Object.assign(first, read(contents, names));
    } else if (first && type === NT_RISCV_CSR && family === 'riscv') {
      if (contents.length === wordSize * controls.length)
        Object.assign(first, read(contents, controls));
      else problems.push("The core's CSRs do not fit its list of them, and are left out.");
    }
  }
  return threads;
}
