import type { Address } from '../../base/address.ts';
import { baseName } from '../../base/text.ts';
import { ASSUMED_PROCESSOR } from '../../firmware/processors/list.ts';
import type { Core } from './core.ts';

/** Where flash begins at 0, small integers would all pass for pointers into it. */
export const SMALLEST_POINTER = 0x1000;

/** The function, variable, stack or captured region that holds `address`. */
export function describeAddress(
  core: Core,
  address: Address,
  isReturnAddress: boolean,
): string | null {
  for (const thread of core.threads) {
    const { stackStart: start = 0, stackLimit: end = Infinity } = thread;
    if (address >= end && address <= start)
      return `the stack of ${core.threadName(thread) ?? 'an unnamed thread'}`;
  }
  const pc = (core.processor ?? ASSUMED_PROCESSOR).codeAddress(address);
  const [frame] = core.symbolize([{ pc, isCaller: isReturnAddress }]);
  if (frame?.function)
    return frame.file
      ? `${frame.function} (${baseName(frame.file)}:${frame.line ?? '?'})`
      : frame.function;
  const symbolizer = core.images?.at(address).symbolizer();
  const symbol = symbolizer?.symbols.objectAt(address);
  if (symbolizer && symbol) {
    return (
      symbolizer.displayName(symbol.name) +
      (address === symbol.address ? '' : ` + ${address - symbol.address}`)
    );
  }
  const region = core.captured.memory.find(
    ({ kind, address: base, bytes }) =>
      kind === 'region' && address >= base && address < base + bytes.length,
  );
  return region ? core.text(region.name) : null;
}
