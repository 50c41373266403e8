import { hex, type Address } from '../../base/address.ts';
import { baseName } from '../../base/text.ts';
import {
  hasFloatingPointFrame,
  isExceptionReturn,
  isThumbState,
  PSR_EXCEPTION,
  returnsToProcessStack,
  returnsToThreadMode,
} from '../unwind/exception-frame.ts';
import type { Core } from './core.ts';
import { armExceptionName, cfsrFlags, riscvCause } from './fault.ts';
import type { RegisterReport } from './report.ts';

/** Where flash begins at 0, small integers would all pass for pointers into it. */
export const SMALLEST_POINTER = 0x1000;

const namesOf = (value: number, bits: Record<number, string>): string[] =>
  Object.entries(bits).flatMap(([bit, name]) => ((value >>> Number(bit)) & 1 ? [name] : []));

const describeExcReturn = (value: number): string[] => [
  returnsToThreadMode(value) ? 'to thread mode' : 'to handler mode',
  returnsToProcessStack(value) ? 'process stack' : 'main stack',
  hasFloatingPointFrame(value) ? 'floating-point frame' : 'basic frame',
];

const DECODERS: Partial<Record<string, (value: number) => string[]>> = {
  psr: (value) => [
    value & PSR_EXCEPTION ? `in ${armExceptionName(value & PSR_EXCEPTION)}` : 'in thread mode',
    ...(isThumbState(value) ? [] : ['Thumb bit clear']),
    ...namesOf(value, { 9: 'stack padded', 27: 'Q', 28: 'V', 29: 'C', 30: 'Z', 31: 'N' }),
  ],
  exc_return: describeExcReturn,
  cfsr: cfsrFlags,
  hfsr: (value) => namesOf(value, { 1: 'VECTTBL', 30: 'FORCED', 31: 'DEBUGEVT' }),
  icsr: (value) => [
    ...(value & 0x1ff ? [`handling ${armExceptionName(value & 0x1ff)}`] : []),
    ...((value >>> 12) & 0x1ff ? [`${armExceptionName((value >>> 12) & 0x1ff)} pending`] : []),
  ],
  shcsr: (value) =>
    namesOf(value, {
      0: 'MemManage active',
      1: 'BusFault active',
      3: 'UsageFault active',
      7: 'SVCall active',
      10: 'PendSV active',
      11: 'SysTick active',
      16: 'MemManage enabled',
      17: 'BusFault enabled',
      18: 'UsageFault enabled',
    }),
  control: (value) =>
    namesOf(value, { 0: 'threads unprivileged', 1: 'process stack', 2: 'floating-point context' }),
  mcause: (value) => [riscvCause(value)[1]],
  mstatus: (value) => [
    `from ${['user', 'supervisor', 'reserved', 'machine'][(value >> 11) & 3]} mode`,
    `interrupts were ${value & 0x80 ? 'on' : 'off'}`,
  ],
};

/** The function, variable, stack or captured region that holds `address`. */
export function describeAddress(
  core: Core,
  address: Address,
  isReturnAddress: boolean,
): string | null {
  for (const thread of core.backtraces.threads.keys()) {
    const { stackStartPointer: start = 0, stackEndPointer: end = Infinity } = thread;
    if (address >= end && address <= start)
      return `the stack of ${core.threadName(thread) ?? 'an unnamed thread'}`;
  }
  const [frame] = core.symbolize([{ pc: address - (address & 1), isCaller: isReturnAddress }]);
  if (frame?.function)
    return frame.file
      ? `${frame.function} (${baseName(frame.file)}:${frame.line ?? '?'})`
      : frame.function;
  const symbolizer = core.firmware?.symbolizer();
  const symbol = symbolizer?.symbols.objectAt(address);
  if (symbolizer && symbol) {
    return (
      symbolizer.displayName(symbol.name) +
      (address === symbol.address ? '' : ` + ${address - symbol.address}`)
    );
  }
  const region = core.snapshot.memoryRegions?.find(
    ({ address: base = 0, data }) => address >= base && address < base + (data?.length ?? 0),
  );
  return region ? core.text(region.name) : null;
}

function meaningOf(core: Core, name: string, value: number): string | null {
  const decode = name === 'lr' && isExceptionReturn(value) ? describeExcReturn : DECODERS[name];
  if (decode) return decode(value).join(', ') || null;
  const validBit = { bfar: 'BFARVALID', mmfar: 'MMARVALID' }[name];
  if (validBit !== undefined && !core.fault?.flags.includes(validBit)) return 'not valid';
  if (name === 'mtval' && core.fault?.address === null) return 'not an address';
  const isLink = name === 'lr' || name === 'ra';
  const isCode = isLink || name === 'pc' || name === 'mepc';
  const target = isCode || value >= SMALLEST_POINTER ? describeAddress(core, value, isLink) : null;
  return target ?? (!isCode && value === core.fault?.address ? 'the fault address' : null);
}

export function describeRegisters(core: Core): RegisterReport[] {
  return Object.entries(core.cpu?.registers ?? {}).map(([name, value]) => ({
    name,
    value: hex(value!, 8),
    meaning: meaningOf(core, name, value!),
  }));
}
