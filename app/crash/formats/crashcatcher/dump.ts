// The layout of a CrashCatcher dump: a signature, flags, registers, and then regions of memory.
import { startsWith, uint32At } from '../../../base/bytes.ts';
import { PROCESSORS } from '../../../firmware/processors/list.ts';
import type { NamedRegisters } from '../../../firmware/processors/processor.ts';
import { numberedNames } from '../../../firmware/processors/register-names.ts';
import { crashOfCore } from '../../model/blank.ts';
import type { CapturedCore, CrashContent } from '../../model/crash.ts';
import { blockOf, MAX_BLOCKS, memoryOf, type Block, type BlockHeader } from '../hex-blocks.ts';
import { frameLandmarks, readWords } from '../word-registers.ts';

const FAMILY = 'arm';
export const REGION_HEADER_BYTES = 8;
/** No real region is this large, so such a header is damage. */
const MAX_REGION_BYTES = 1 << 28;
const FAULT_STATUS_AT = 0xe000ed28;
const FAULT_STATUS = ['cfsr', 'hfsr', '', 'mmfar', 'bfar'];

const HOW_TO_CAPTURE: CapturedCore['howToCapture'] = {
  stack: 'To capture the stacks, make CrashCatcher_GetMemoryRegions() list all of RAM.',
  memory: 'To capture all variables, make CrashCatcher_GetMemoryRegions() list all of RAM.',
};

export interface Dump {
  /** `handlerPsr` is the status register of CrashCatcher's own handler. */
  registers: NamedRegisters;
  blocks: Block[];
  /** Whether CrashCatcher overflowed its own stack. */
  hasOverflowed: boolean;
}

export const isSignature = (head: Uint8Array): boolean =>
  startsWith(head, 'cC\x03\0') || startsWith(head, 'cC\x02\0');

/** CrashCatcher writes the first, and its debugger expects the second. */
export const isOverflowMark = (bytes: Uint8Array): boolean =>
  startsWith(bytes, '\xac\xce\x55\xed') || startsWith(bytes, '\xed\x55\xce\xac');

export const hasFaultStatus = (blocks: Block[]): boolean =>
  blocks.at(-1)?.address === FAULT_STATUS_AT && blocks.at(-1)!.size === 4 * FAULT_STATUS.length;

/** The words before the regions, from the signature on. */
export const wordNames = (version: number, hasFloats: boolean): string[] => [
  ...['', '', ...numberedNames('r', 0, 12), 'sp', 'lr', 'pc', 'psr'],
  ...(version === 2 ? [] : ['msp', 'psp']),
  'handlerPsr',
  ...(hasFloats ? [...numberedNames('s', 0, 31), 'fpscr'] : []),
];

export function regionHeaderAt(bytes: Uint8Array): BlockHeader | undefined {
  if (bytes.length < REGION_HEADER_BYTES) return undefined;
  const address = uint32At(bytes, 0);
  const size = uint32At(bytes, 4) - address;
  // An empty region is legal, but not at the addresses that padding spells.
  const isPadding = size === 0 && (address === 0 || address === 0xffffffff);
  if (size < 0 || size > MAX_REGION_BYTES || isPadding) return undefined;
  return { header: bytes.subarray(0, REGION_HEADER_BYTES), address, size };
}

/** `length` is where the dump ends, and `isCut` says that it ends within its registers. */
export function readDump(bytes: Uint8Array): Dump & { length: number; isCut: boolean } {
  const names = wordNames(bytes[2]!, ((bytes[4] ?? 0) & 1) === 1);
  const blocks: Block[] = [];
  let length = 4 * names.length;
  while (blocks.length < MAX_BLOCKS) {
    const rest = bytes.subarray(length);
    const next = isOverflowMark(rest) || isSignature(rest) ? undefined : regionHeaderAt(rest);
    // The fault status comes last, unless the firmware lists it as a region of its own too.
    if (!next || (hasFaultStatus(blocks) && !leadsToFaultStatus(rest))) break;
    length += REGION_HEADER_BYTES;
    blocks.push(blockOf(next, bytes.subarray(length, length + next.size)));
    length += next.size;
  }
  const hasOverflowed = isOverflowMark(bytes.subarray(length));
  return {
    registers: readWords(bytes, names),
    blocks,
    hasOverflowed,
    length: Math.min(bytes.length, length + (hasOverflowed ? 4 : 0)),
    isCut: bytes.length < 4 * names.length,
  };
}

function leadsToFaultStatus(bytes: Uint8Array): boolean {
  for (let at = 0, count = 0; count < 64; count++) {
    const next = regionHeaderAt(bytes.subarray(at));
    if (!next || next.address === FAULT_STATUS_AT) return next !== undefined;
    at += REGION_HEADER_BYTES + next.size;
  }
  return false;
}

export function crashOfDump(dump: Dump, problems: string[]): CrashContent {
  const { handlerPsr, ...registers } = dump.registers;
  const { sp = 0, msp, psp } = registers;
  const frames = frameLandmarks(registers, [msp, psp, sp - (sp % 8) - 32]);
  const { memory, problems: ofMemory } = memoryOf(dump.blocks, frames);
  const status = memory.findLast(({ address }) => address === FAULT_STATUS_AT);
  Object.assign(registers, status && readWords(status.bytes, FAULT_STATUS));
  // The dump has no ICSR, but the handler's own status names the exception that was taken.
  const { cause, exception } = PROCESSORS[FAMILY].faults.readState({ icsr: handlerPsr }).fault;
  const statedFault = { cause, exception, evidence: [] };
  const overflow = dump.hasOverflowed
    ? 'CrashCatcher overflowed its own stack, and may have overwritten the memory below g_crashCatcherStack. Raise CRASH_CATCHER_STACK_WORD_COUNT.'
    : [];
  return crashOfCore(
    {
      family: FAMILY,
      registers: Object.keys(registers).length > 0 ? registers : null,
      statedFault,
    },
    { memory, howToCapture: HOW_TO_CAPTURE },
    problems.concat(ofMemory, overflow),
  );
}
