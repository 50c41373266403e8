// Which of FreeRTOS's ports a firmware has, and so how it saves a task's registers.
import type { Address } from '../../../base/address.ts';
import { FREERTOS_MPU_LAYOUTS } from '../../../firmware/processors/cortex-m/contexts.ts';
import type {
  ContextLayout,
  CpuFamily,
  NamedRegisters,
} from '../../../firmware/processors/processor.ts';
import { FREERTOS_FPU_LAYOUTS } from '../../../firmware/processors/riscv/contexts.ts';
import { namedRegisters } from '../../../firmware/processors/stopped-core.ts';
import type { CapturedThread } from '../../model/crash.ts';
import { isRunning } from '../../model/threads.ts';
import type { TypedMemory, TypedObject } from '../typed-memory.ts';

/** The ids of the layouts that the port's source path and symbols allow. */
const NAMED_BY_ELF: Record<CpuFamily, (memory: TypedMemory, task: TypedObject) => RegExp> = {
  arm: cortexMLayouts,
  riscv: riscvLayouts,
  xtensa: () => /./,
};

function riscvLayouts(memory: TypedMemory): RegExp {
  if (memory.symbol('rtos_int_enter')) return /^esp-idf/;
  return memory.symbol('xCriticalNesting') ? /-(10\.5|11\.3.?)$/ : /-10\.4$/;
}

function cortexMLayouts(memory: TypedMemory, task: TypedObject): RegExp {
  const has = (name: string): boolean => memory.symbol(name) !== undefined;
  const path = memory.pathOf('port.c') ?? '';
  if (task.member('xMPUSettings')) return /-mpu$/;
  const pac = has('vApplicationGenerateTaskRandomPacKey') ? '-pac' : '';
  if (has('xSecureContext')) return new RegExp(`^freertos-cm33-tz${pac}$`);
  if (/ARM_CM0|RP2040/.test(path)) return has('vStartFirstTask') ? /-cm0$/ : /^freertos-cm3$/;
  if (has('vStartFirstTask')) return new RegExp(`^freertos-cm33${pac}$`);
  return /ARM_CM(4F|7)/.test(path) || has('vPortEnableVFP') ? /-cm4f$/ : /^freertos-cm3$/;
}

/**
 * The layout that the ELF names, unless the stacks contradict it, as they do where a vendor has
 * changed the port. Then all of FreeRTOS's layouts are left to be tried.
 */
export function layoutsOfPort(
  memory: TypedMemory,
  task: TypedObject,
  savedAt: Address[],
): ContextLayout[] {
  const program = memory.firmware.program();
  if (!program) return [];
  const { processor } = program;
  const all = [
    ...processor.contextLayouts,
    ...FREERTOS_MPU_LAYOUTS,
    ...FREERTOS_FPU_LAYOUTS,
  ].filter(({ id, family }) => family === processor.family && /^(freertos|esp-idf)/.test(id));
  const readable = (layout: ContextLayout): number =>
    savedAt.filter((sp) =>
      layout
        .read(memory.memory.captured, sp)
        .some(
          ({ frame, isPlausible }) =>
            isPlausible && (frame === 'secure' || program.isCode(frame.pc)),
        ),
    ).length;
  const counts = new Map(all.map((layout) => [layout, readable(layout)]));
  const most = Math.max(...counts.values());
  const best = all.filter((layout) => counts.get(layout) === most);
  const named = NAMED_BY_ELF[processor.family](memory, task);
  const agreed = best.filter(({ id }) => named.test(id));
  return agreed.length > 0 ? agreed : best;
}

/** On RISC-V, the port's trap handler saves the registers of a task that faults, with mepc stepped on. */
export function trappedRegisters(
  { firmware, memory }: TypedMemory,
  layouts: ContextLayout[],
  threads: CapturedThread[],
  known: NamedRegisters,
): NamedRegisters | undefined {
  const { mepc, pc } = known;
  if (mepc === undefined || pc !== undefined) return undefined;
  const saved = threads
    .filter(isRunning)
    .flatMap(({ stackPointer = NaN }) =>
      layouts.flatMap((layout) => layout.read(memory.captured, stackPointer)),
    )
    .find(({ frame, isPlausible }) => isPlausible && frame !== 'secure' && frame.pc === mepc + 4);
  if (!saved || saved.frame === 'secure') return undefined;
  const names = firmware.program()!.processor.registerNames;
  return { ...known, ...namedRegisters(names, saved.frame.registers) };
}
