// The registers in a core's notes. Each thread begins with NT_PRSTATUS, and its other notes follow.
import { decodeUtf8 } from '../../../base/bytes.ts';
import type {
  CpuFamily,
  NamedRegisters,
  Processor,
} from '../../../firmware/processors/processor.ts';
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

/** The names of the words in a thread's notes. An empty name skips a word. */
interface Layout {
  general: string[];
  /** The note with the processor's further registers. */
  more: { type: number; title: string; names: string[] };
}

function armLayout(core: ElfCore, registerNames: string[], problems: string[]): Layout {
  const isOtherProfile = registersOfFeature(core, 'arm.core') !== undefined;
  if (isOtherProfile)
    problems.push('GDB did not take this processor for a Cortex-M, so its status is left out.');
  // The note has d0-d31, of which a Cortex-M has half. The lower register of a pair is the low word.
  const singles = numberedNames('s', 0, 31).map((_, i, all) => all[core.littleEndian ? i : i ^ 1]!);
  const names = [...singles, ...Array<string>(32).fill(''), 'fpscr'];
  return {
    general: [...registerNames, 'pc', isOtherProfile ? '' : 'psr'],
    more: { type: NT_ARM_VFP, title: 'floating-point registers', names },
  };
}

function riscvLayout(core: ElfCore, registerNames: string[]): Layout {
  const names = (registersOfFeature(core, 'riscv.csr') ?? [])
    .map((name) => (name === 'mbadaddr' ? 'mtval' : name))
    .map((name) => (TRAP_REGISTERS.includes(name) ? name : ''));
  return {
    general: ['pc', ...registerNames.slice(1)],
    more: { type: NT_RISCV_CSR, title: 'CSRs', names },
  };
}

const LAYOUTS: Partial<Record<CpuFamily, typeof armLayout>> = {
  arm: armLayout,
  riscv: riscvLayout,
};

export function readThreads(
  core: ElfCore,
  { family, registerNames }: Processor,
  problems: string[],
): CoreThread[] {
  const layout = LAYOUTS[family]?.(core, registerNames, problems);
  if (!layout) return [];
  const { general, more } = layout;
  const { wordSize, littleEndian } = core;
  const { idAt, registersAt } = prstatusLayout(core);
  const read = (bytes: Uint8Array, names: string[], size: number = wordSize): NamedRegisters =>
    readWords(bytes, names, size, littleEndian);

  const threads: CoreThread[] = [];
  let further: Uint8Array | undefined;
  for (const { type, contents } of core.notes) {
    // Only the first thread's further registers are ever shown.
    if (type === more.type && threads.length === 1) further = contents;
    if (type !== NT_PRSTATUS) continue;
    // A word of flags ends the note. Some builds of GDB leave out the upper registers before it.
    const registers = read(contents.subarray(registersAt, -wordSize), general);
    threads.push({ id: read(contents.subarray(idAt), ['id'], 4)['id'] ?? 0, registers });
  }
  if (further?.length === wordSize * more.names.length)
    Object.assign(threads[0]!.registers, read(further, more.names));
  else if (further)
    problems.push(
      `The core's ${more.title} have a size that Snout does not know, and are left out.`,
    );
  return threads;
}
