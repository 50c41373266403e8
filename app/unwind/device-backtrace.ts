import type { Address } from '../base/address.ts';
import { codeAddress } from './architecture.ts';
import { endsBecause, lookupAddress, type Backtrace, type MachineFrame } from './backtrace.ts';
import { isExceptionReturn } from './exception-frame.ts';
import type { Program } from './program.ts';
import { MAX_FRAMES } from './unwinder.ts';

const DEVICE_END = endsBecause('device', "The device's own list of addresses ends here.");

/**
 * Reads a thread's `raw_backtrace`, which begins with `first` if that is known. Undefined if the
 * addresses are no chain of calls: some devices list every stack word that points into code.
 */
export function readDeviceBacktrace(
  program: Program | null,
  addresses: Address[],
  first?: MachineFrame,
): Backtrace | undefined {
  const frames: MachineFrame[] = first ? [first] : [];
  const listed = addresses.slice(first?.pc === codeAddress(addresses[0] ?? 0) ? 1 : 0, MAX_FRAMES);
  // A fixed array is often filled up with zeros, and the outermost link register may be blank.
  while (listed.at(-1) === 0 || listed.at(-1) === 0xffffffff) listed.pop();

  let wasInterrupted = frames.length === 0;
  for (const [index, value] of listed.entries()) {
    if (program?.architecture.family === 'arm' && isExceptionReturn(value)) {
      wasInterrupted = true;
      continue;
    }
    const pc = codeAddress(value);
    let isCaller = !wasInterrupted;
    if (program && isCaller) {
      const call = program.callBefore(pc);
      if (!call || !program.canLeadTo(call, lookupAddress(frames.at(-1)!))) {
        const isExitStub = index === listed.length - 1 && program.functionAt(pc)?.start === pc;
        if (isExitStub) break;
        // Among return addresses, which have the Thumb bit, an even one is an interrupted pc.
        if (pc !== value || !program.isCode(pc)) return undefined;
        isCaller = false;
      }
    }
    frames.push({ pc, isCaller, foundBy: 'device', registers: [] });
    wasInterrupted = false;
  }
  return { frames, end: DEVICE_END };
}
