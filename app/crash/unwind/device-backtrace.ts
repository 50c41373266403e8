// A thread's `raw_backtrace`. Most devices walk the stack for it, but some list every stack word
// that points into code, so a list counts as frames only if it is a chain of calls.
import type { Address } from '../../base/address.ts';
import { lookupAddress, type MachineFrame } from '../../firmware/call-frames/machine-frame.ts';
import type { Program } from '../../firmware/call-frames/program.ts';
import { ASSUMED_PROCESSOR } from '../../firmware/processors/list.ts';
import type { Processor } from '../../firmware/processors/processor.ts';
import { endsBecause, type Backtrace } from './backtrace.ts';
import { MAX_FRAMES } from './unwinder.ts';

const DEVICE_END = endsBecause('device', "The device's own list of addresses ends here.");

/**
 * `walked` with the frames that the list adds. Undefined unless the list is a chain of calls that
 * agrees with `walked`. Only that of a handler's stack can pass through interrupted code.
 */
export function withDeviceList(
  program: Program | null,
  walked: Backtrace,
  addresses: Address[],
  isHandler: boolean,
  processor = program?.processor ?? ASSUMED_PROCESSOR,
): Backtrace | undefined {
  if (walked.end.reason === 'bad-return') return undefined;
  // A device that walks from within its fault handler lists the handler's frames first.
  const first = walked.frames[0];
  const start = first
    ? addresses.findIndex((value) => processor.codeAddress(value) === first.pc)
    : 0;
  if (start < 0 || (start > 0 && first?.foundBy !== 'registers')) return undefined;
  const values = addresses.slice(start, start + MAX_FRAMES);
  // ESP-IDF leaves out a caller whose window has not turned, as after a call through a bad pointer.
  const second = walked.frames[1];
  if (processor.windows && second?.foundBy === 'link-register' && values[1] !== second.pc)
    values.splice(1, 0, second.pc);
  const listed = readChain(program, processor, values, isHandler);
  if (!listed?.length || walked.frames.some(({ pc }, i) => pc !== listed[i]?.pc)) return undefined;
  return { frames: [...walked.frames, ...listed.slice(walked.frames.length)], end: DEVICE_END };
}

function readChain(
  program: Program | null,
  processor: Processor,
  values: number[],
  isHandler: boolean,
): MachineFrame[] | undefined {
  // A fixed array is often filled up with zeros, and the outermost link register may be blank.
  const count = values.findLastIndex((value) => value !== 0 && value !== 0xffffffff) + 1;
  const listed = values.slice(0, count);
  const isExceptionReturn = (value: number): boolean =>
    processor.exceptions?.isReturn(value) ?? false;
  // Where a list keeps the Thumb bit of return addresses, a value without it is an interrupted pc.
  const hasThumbBits = listed.some(
    (value, i) => i > 0 && processor.codeAddress(value) !== value && !isExceptionReturn(value),
  );

  const frames: MachineFrame[] = [];
  let wasInterrupted = true;
  for (const [index, value] of listed.entries()) {
    if (isExceptionReturn(value)) {
      wasInterrupted = true;
      continue;
    }
    const pc = processor.codeAddress(value);
    if (program) wasInterrupted ||= isDispatched(program, pc, frames.at(-1));
    const mayBeCaller = !wasInterrupted && (pc !== value || !hasThumbBits);
    const isCaller = mayBeCaller && (!program || calls(program, pc, frames.at(-1)!));
    if (!isCaller && !wasInterrupted) {
      const isExitStub = index === count - 1 && program?.functionAt(pc)?.start === pc;
      if (isExitStub) break;
      if (program && !(isHandler && program.isCode(pc))) return undefined;
    }
    frames.push({ pc, isCaller, foundBy: 'device', registers: [] });
    wasInterrupted = false;
  }
  return frames;
}

const isDispatched = (program: Program, pc: Address, callee?: MachineFrame): boolean =>
  callee !== undefined &&
  (program.isCode(pc) || program.isRom(pc)) &&
  (program.processor.windows?.isDispatcher(callee, program) ?? false);

function calls(program: Program, returnAddress: Address, callee: MachineFrame): boolean {
  if (program.isUnknownRom(returnAddress)) return true;
  const call = program.callBefore(returnAddress);
  return call !== undefined && program.canLeadTo(call, lookupAddress(callee));
}
