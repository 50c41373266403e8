// How ThreadX's ports save the registers of a thread.
import type { Address } from '../../../base/address.ts';
import { CORTEX_M_LAYOUTS } from '../../../firmware/processors/cortex-m/contexts.ts';
import type {
  ContextLayout,
  ContextWord,
  CpuFamily,
  NamedRegisters,
  WordMemory,
} from '../../../firmware/processors/processor.ts';
import { numberedNames } from '../../../firmware/processors/register-names.ts';
import { RISCV_REGISTERS } from '../../../firmware/processors/riscv/contexts.ts';
import type { TypedMemory } from '../typed-memory.ts';

/** `stm r3!, {r4-r7}`, with which the ports for cores without Thumb-2 begin to save a thread. */
const STORE_LOW_REGISTERS = 0xc3f0;
const SAVING_BYTES = 64;
/** The bits of an ELF's flags that are set if RISC-V code passes values in floating-point registers. */
const FLOAT_ABI = 6;

/** A RISC-V frame begins with its type, and has this many words without and with floating point. */
const FRAME_WORDS = [
  [16, 29],
  [32, 65],
];
/** The other type, 0, is that of a thread that called the kernel. */
const INTERRUPT = 1;

export interface Port {
  layout: ContextLayout;
  /** For a processor without a handler mode: what the trap handler has saved of the current thread. */
  readInterrupted?(sp: Address): NamedRegisters | undefined;
}

const PORTS: Record<CpuFamily, ((typed: TypedMemory) => Port) | undefined> = {
  arm: cortexMPort,
  riscv: riscvPort,
  xtensa: undefined,
};

export function portOf(typed: TypedMemory): Port | undefined {
  const family = typed.firmware.program()?.processor.family;
  return family && PORTS[family]?.(typed);
}

function cortexMPort(typed: TypedMemory): Port {
  const layout = CORTEX_M_LAYOUTS.find(({ id }) => id === 'threadx')!;
  return { layout: isBaseline(typed) ? baselineLayout(layout) : layout };
}

function riscvPort({ firmware, memory }: TypedMemory): Port {
  const flags = firmware.elf.bytes[memory.wordSize === 8 ? 48 : 36] ?? 0;
  const hasFloats = (flags & FLOAT_ABI) !== 0;
  return {
    layout: riscvLayout(hasFloats),
    readInterrupted(sp) {
      const registers = readFrame(memory.captured, sp, INTERRUPT, hasFloats);
      // These, and the frame's type, are saved only once another thread is to run.
      for (const name of numberedNames('s', 1, 11)) delete registers?.[name];
      return registers;
    },
  };
}

function isBaseline(typed: TypedMemory): boolean {
  const handler = typed.symbol('__tx_ts_handler') ?? typed.symbol('PendSV_Handler');
  const program = typed.firmware.program()!;
  const start = handler && program.processor.codeAddress(handler.value);
  for (let at = 0; start !== undefined && at < SAVING_BYTES; at += 2)
    if (program.readHalfword(start + at) === STORE_LOW_REGISTERS) return true;
  return false;
}

/** The ports for Cortex-M0 and M23 keep r8-r11 below r4-r7. */
function baselineLayout(layout: ContextLayout): ContextLayout {
  const swap = <T>(list: T[], at: number): T[] =>
    list.toSpliced(at, 8, ...list.slice(at + 4, at + 8), ...list.slice(at, at + 4));
  return {
    ...layout,
    id: 'threadx-cm0',
    title: 'ThreadX Cortex-M0 or M23',
    read: (memory, sp) =>
      layout.read(memory, sp).map(({ frame, isPlausible }) => ({
        frame: frame === 'secure' ? frame : { ...frame, registers: swap(frame.registers, 4) },
        isPlausible,
      })),
    words: (memory, range) => swap(layout.words(memory, range), 1),
  };
}

function frameNames(type: number, hasFloats: boolean): string[] {
  const down = (prefix: string, first: number, last: number): string[] =>
    numberedNames(prefix, first, last).reverse();
  const rest =
    type === INTERRUPT
      ? [...down('t', 0, 6), ...down('a', 0, 7), 'ra', '', 'pc']
      : ['pc', 'mstatus'];
  const names = ['frame type', ...down('s', 1, 11), 'fp', ...rest];
  return Array.from(
    { length: FRAME_WORDS[type]?.[Number(hasFloats)] ?? 0 },
    (_, i) => names[i] ?? '',
  );
}

function readFrame(
  memory: WordMemory,
  sp: Address,
  type: number,
  hasFloats: boolean,
): NamedRegisters | undefined {
  const names = frameNames(type, hasFloats);
  const registers: NamedRegisters = { sp: sp + memory.wordSize * names.length };
  names.forEach((name, i) => {
    const word = i > 0 && name ? memory.word(sp + memory.wordSize * i) : undefined;
    if (word !== undefined) registers[name] = word;
  });
  return registers['pc'] === undefined ? undefined : registers;
}

function riscvLayout(hasFloats: boolean): ContextLayout {
  return {
    id: hasFloats ? 'threadx-riscv-fp' : 'threadx-riscv',
    title: `ThreadX RISC-V${hasFloats ? ' with floating point' : ''}`,
    family: 'riscv',
    read(memory, sp) {
      const type = memory.word(sp);
      // A frame of no known type is still read, so that it counts as overwritten and not as missing.
      const isPlausible = type === 0 || type === INTERRUPT;
      const named =
        type === undefined ? type : readFrame(memory, sp, isPlausible ? type : 0, hasFloats);
      if (!named) return [];
      const registers = RISCV_REGISTERS.map((name) => named[name]);
      return [{ frame: { pc: isPlausible ? named['pc']! : 0, registers }, isPlausible }];
    },
    words: (memory, { start }) =>
      frameNames(memory.word(start) ?? -1, hasFloats).map((name): ContextWord => {
        const holds = name === 'pc' ? name : name === 'ra' ? 'link' : undefined;
        return name ? { name, holds } : null;
      }),
    floatSlot: () => undefined,
  };
}
