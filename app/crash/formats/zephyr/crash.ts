// The blocks of a Zephyr coredump, as a crash.
import { encodeUtf8, startsWith } from '../../../base/bytes.ts';
import { SnoutError, unlessDamaged } from '../../../base/error.ts';
import type { ElfFile } from '../../../firmware/elf/elf-file.ts';
import { listSymbols } from '../../../firmware/elf/symbol-list.ts';
import type { CpuFamily, NamedRegisters } from '../../../firmware/processors/processor.ts';
import { crashOfCore } from '../../model/blank.ts';
import type { CapturedCore, CapturedCpu, CapturedRange, CrashContent } from '../../model/crash.ts';
import { CrashMemory } from '../../model/memory.ts';
import { memoryOf } from '../hex-blocks.ts';
import { frameLandmarks } from '../word-registers.ts';
import { HEADER_BYTES, isRegisterBlock, reasonOf, targetOf, wordSizeOf } from './blocks.ts';
import type { Dump } from './blocks.ts';
import { readReason } from './reasons.ts';
import { readRegisterBlock } from './registers.ts';

const FAMILIES: Partial<Record<number, CpuFamily>> = { 3: 'arm', 4: 'riscv', 5: 'xtensa' };
const OTHER_TARGETS: Partial<Record<number, string>> = { 1: 'x86', 2: 'x86-64', 6: 'AArch64' };
/** The sizes of a Cortex-M exception frame, without and with floating-point registers. */
const FRAME_SIZES = [32, 104];
const PSR_PADDED = 1 << 9;

const WITH_THE_TEXT = 'the whole log, with the fault text that comes just before the dump';
const HOW_TO_CAPTURE: CapturedCore['howToCapture'] = {
  registers: `This dump has no registers. Open ${WITH_THE_TEXT}.`,
  'stack-pointer': `This dump has no stack pointer. Open ${WITH_THE_TEXT} (CONFIG_EXCEPTION_DEBUG).`,
  'thread-stack-pointer': `A Zephyr coredump has no psp. Set CONFIG_EXTRA_EXCEPTION_INFO, and open ${WITH_THE_TEXT}.`,
  stack:
    'To capture every stack, set CONFIG_DEBUG_COREDUMP_MEMORY_DUMP_THREADS or CONFIG_DEBUG_COREDUMP_MEMORY_DUMP_LINKER_RAM.',
  'preserved-registers': 'To capture the remaining registers, set CONFIG_EXTRA_EXCEPTION_INFO.',
  'fault-status': `A Zephyr coredump has no fault address. Open ${WITH_THE_TEXT}.`,
  memory: 'To capture all variables, set CONFIG_DEBUG_COREDUMP_MEMORY_DUMP_LINKER_RAM.',
};

function familyOf(header: Uint8Array): CpuFamily {
  if (header.length < HEADER_BYTES)
    throw new SnoutError('DATA_LOSS', 'This Zephyr coredump is cut short within its header.');
  const target = targetOf(header);
  const family = FAMILIES[target];
  if (family) return family;
  const name = OTHER_TARGETS[target] ?? `target ${target}`;
  throw new SnoutError(
    'UNIMPLEMENTED',
    `This is a Zephyr coredump of a processor that Snout does not know (${name}).`,
  );
}

function readCpu({ header, blocks }: Dump, family: CpuFamily | null): CapturedCpu {
  const block = blocks.find(isRegisterBlock);
  const statedFault = header && readReason(reasonOf(header), family).statedFault;
  const cpu = { family, registers: null, statedFault };
  if (!block || !family) return cpu;
  if (block.damage)
    return { ...cpu, problem: 'The registers of the dump are incomplete, and are left out.' };
  const registers = readRegisterBlock(block.parts[0]!.bytes, family, wordSizeOf(header));
  if (registers) return { ...cpu, registers };
  const problem = `The dump's registers have a layout that Snout does not know: version ${block.header[1]}, with ${block.size} bytes.`;
  return { ...cpu, problem };
}

/**
 * On Armv8-M, Zephyr steps over the exception frame but not over the padding above it. Older
 * versions step over neither, which shows in the pc that lies at sp.
 */
function withPadding(registers: NamedRegisters, memory: CapturedRange[]): NamedRegisters {
  const { sp, pc, psr = 0 } = registers;
  if (sp === undefined || sp % 8 !== 0 || !(psr & PSR_PADDED)) return registers;
  const isAtFrame = new CrashMemory(memory, null).word(sp + 24) === pc;
  return isAtFrame ? registers : { ...registers, sp: sp + 4 };
}

/** The `T` block is a copy of `_kernel` without its address, which only the ELF knows. */
function placeKernel({ blocks }: Dump, elf: ElfFile): CapturedRange[] {
  const block = blocks.find(({ header, damage }) => startsWith(header, 'T') && !damage);
  const symbol =
    block && unlessDamaged(() => listSymbols(elf))?.find(({ name }) => name === '_kernel');
  if (!block || symbol?.size !== block.size) return [];
  return block.parts.map(({ offset, bytes }) => ({
    kind: 'region',
    name: encodeUtf8('_kernel'),
    address: symbol.value + offset,
    bytes,
  }));
}

export function crashOfDump(dump: Dump, problems: string[]): CrashContent {
  const { header, blocks } = dump;
  const family = header ? familyOf(header) : null;
  const cpu = readCpu(dump, family);
  const { sp, ...others } = cpu.registers ?? {};
  const frames = sp === undefined ? [] : [sp, ...FRAME_SIZES.map((size) => sp - (sp % 8) - size)];
  const { memory, problems: ofMemory } = memoryOf(blocks, frameLandmarks(others, frames));
  const known: Partial<CapturedCore> = {
    memory,
    placeMemory: (elf) => placeKernel(dump, elf),
    reason: header && readReason(reasonOf(header), family).reason,
    howToCapture: HOW_TO_CAPTURE,
    readCpu(elfFamily) {
      const read = family ? cpu : readCpu(dump, elfFamily);
      return { ...read, registers: read.registers && withPadding(read.registers, memory) };
    },
  };
  return crashOfCore(cpu, known, [...problems, ...ofMemory]);
}
