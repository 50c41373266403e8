import { SnoutError } from '../../base/error.ts';
import type { ElfFile } from '../elf/elf-file.ts';
import { CORTEX_M } from './cortex-m/cortex-m.ts';
import type { ContextLayout, CpuFamily, Processor } from './processor.ts';
import { RISCV } from './riscv/riscv.ts';
import { XTENSA } from './xtensa/xtensa.ts';

export const PROCESSORS: Record<CpuFamily, Processor> = {
  arm: CORTEX_M,
  riscv: RISCV,
  xtensa: XTENSA,
};

const ALL = Object.values(PROCESSORS);

/** Addresses are read by this one's rules when neither the crash nor an ELF names a processor. */
export const ASSUMED_PROCESSOR = CORTEX_M;

export const PROCESSOR_NAMES = ALL.map(({ name }) => name);
/** Those whose code can be disassembled. */
export const ARCHITECTURE_NAMES = ALL.flatMap((one) =>
  one.disassembly ? one.architectureName : [],
);
export const CONTEXT_LAYOUTS = ALL.flatMap(({ contextLayouts }) => contextLayouts);

export const processorFor = ({ machine }: ElfFile): Processor | undefined =>
  ALL.find(({ elfMachine }) => elfMachine === machine);

export const familyOf = (elf: ElfFile): CpuFamily | null => processorFor(elf)?.family ?? null;

/** The layouts of one family, or of all if that is null. */
export const contextLayoutsOf = (family: CpuFamily | null): ContextLayout[] =>
  family ? PROCESSORS[family].contextLayouts : CONTEXT_LAYOUTS;

/** Fails, listing the choices, unless `id` is one of `contextLayoutsOf(family)`. */
export function requireContextLayout(id: string, family: CpuFamily | null): void {
  const ids = contextLayoutsOf(family).map((layout) => layout.id);
  if (ids.includes(id)) return;
  throw new SnoutError(
    'INVALID_ARGUMENT',
    `"${id}" is not a layout of saved contexts${family ? ' for this processor' : ''}. Choose from: ${ids.join(', ')}.`,
  );
}
