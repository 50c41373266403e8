import { hex, type Address } from '../../base/address.ts';
import { baseName } from '../../base/text.ts';
import { ASSUMED_PROCESSOR } from '../../firmware/processors/list.ts';
import type { Processor } from '../../firmware/processors/processor.ts';
import type { Core } from './core.ts';
import type { RegisterReport } from './report.ts';

/** Where flash begins at 0, small integers would all pass for pointers into it. */
export const SMALLEST_POINTER = 0x1000;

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
  const pc = (core.processor ?? ASSUMED_PROCESSOR).codeAddress(address);
  const [frame] = core.symbolize([{ pc, isCaller: isReturnAddress }]);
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

function meaningOf(core: Core, processor: Processor, name: string, value: number): string | null {
  const words = processor.faults.explain(name, value, core.fault!);
  if (words) return words.join(', ') || null;
  const isLink = name === processor.registerNames[processor.link];
  const isCode = isLink || name === processor.faults.pcName;
  const target = isCode || value >= SMALLEST_POINTER ? describeAddress(core, value, isLink) : null;
  return target ?? (!isCode && value === core.fault?.address ? 'the fault address' : null);
}

export function describeRegisters(core: Core): RegisterReport[] {
  return Object.entries(core.cpu?.registers ?? {}).map(([name, value]) => ({
    name,
    value: hex(value!, 8),
    meaning: meaningOf(core, core.processor!, name, value!),
  }));
}
