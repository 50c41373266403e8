// What the crash's backtrace says of an allocator: who called it, with what, and whether it failed.
import type { Address } from '../../base/address.ts';
import { lookupAddress } from '../../firmware/call-frames/machine-frame.ts';
import type { SourceFrame } from '../../firmware/symbols/symbolizer.ts';
import type { Core } from '../core/core.ts';
import { functionsOf } from '../heap/find-heaps.ts';
import type { Allocator } from '../heap/heap.ts';
import { localsOf } from '../heap/names.ts';
import { machinePlacesOf } from '../variables/frame-place.ts';
import { unlessMissing } from '../variables/missing.ts';
import { pathOf } from './blame.ts';
import { findOwnCode } from './culprit.ts';
import type { Finding } from './diagnosis.ts';
import { RegisterHistory } from './register-history.ts';

const MAX_SEARCHED_FRAMES = 16;
/** A loop that does nothing, as `configASSERT` often is, has no more code than this. */
const MAX_SPIN_BYTES = 4;

export const BAD_ACCESSES = ['null-pointer', 'wild-pointer', 'unaligned-access', 'memory-access'];

export interface AllocatorCall {
  /** The outermost of the allocator's functions, and its index among the crash's frames. */
  name: string;
  index: number;
  /** The project's code that called it, and the index of that frame or of its caller's. */
  caller: SourceFrame | undefined;
  callerIndex: number | null;
  /** How the allocator's own code stopped, if it did. */
  stop: 'assert' | 'fault' | undefined;
  /** One of its hooks for a failed allocation is running. */
  isOutOfRoom: boolean;
}

export function findAllocatorCall(
  core: Core,
  finding: Finding,
  kind: Allocator,
): AllocatorCall | undefined {
  const names = core.frames.slice(0, MAX_SEARCHED_FRAMES).map((frame) => frame.function ?? '');
  const own = [...functionsOf(kind), ...kind.failureHooks];
  const first = names.findIndex((name) => own.includes(name));
  if (first < 0) return undefined;
  let index = first;
  while (own.includes(names[index + 1] ?? '')) index++;

  const { path, indexes } = pathOf(
    core,
    core.backtraces.crash.frames.slice(0, 2 * MAX_SEARCHED_FRAMES),
  );
  const last = indexes.lastIndexOf(index);
  const found = findOwnCode(path, last + 1);
  const isOutOfRoom = kind.failureHooks.includes(names[first]!);
  const isAsserted = finding.kind === 'assert' && finding.frame === first;
  const isFaulted = first === 0 && BAD_ACCESSES.includes(finding.kind);
  const isStuck = isAsserted || isSpinning(core, first);
  return {
    name: names[index]!,
    index,
    caller: path[found ?? -1],
    callerIndex: found === null ? null : indexes[found]!,
    stop: isOutOfRoom ? undefined : isFaulted ? 'fault' : isStuck ? 'assert' : undefined,
    isOutOfRoom,
  };
}

/** Whether a debugger or a watchdog found this frame in a loop that does nothing. */
function isSpinning(core: Core, index: number): boolean {
  const { frames, index: at } = machinePlacesOf(core, null)[index]!;
  const { pc, isCaller } = frames[at]!;
  const here = isCaller ? undefined : core.program?.instructionAt(pc);
  if (!here) return false;
  const end = here.flow || here.effects.length > 0 || here.access ? pc : pc + here.size;
  const { flow, target = Infinity } = core.program!.instructionAt(end) ?? {};
  if (flow !== 'jump' || target > pc || end - target > MAX_SPIN_BYTES) return false;
  return target === end || core.program!.instructionAt(target)?.flow === undefined;
}

/** The value of the first of these variables that the allocator's frames still hold. */
export function variableOf(
  core: Core,
  call: AllocatorCall,
  ...names: string[]
): number | undefined {
  const { frames, index, depth } = machinePlacesOf(core, null)[call.index]!;
  const { locals } = localsOf(core, frames, index)[depth]!;
  return names
    .map((name) => unlessMissing(() => locals.find((one) => one.name === name)?.value.pointer()))
    .find((value) => value !== undefined);
}

/** The first argument, from the caller's code. That needs no debug information for the allocator. */
export function passedTo(core: Core, call: AllocatorCall): Address | undefined {
  const { frames, index } = machinePlacesOf(core, null)[call.index]!;
  const { program } = core;
  const caller = frames[index + 1];
  const target = caller?.isCaller ? program?.callBefore(caller.pc)?.target : undefined;
  // The library's `_r` functions take its state first.
  if (target === undefined || call.name.endsWith('_r')) return undefined;
  const isDirect = program!.functionAt(lookupAddress(frames[index]!))?.start === target;
  if (!isDirect || core.symbolize([frames[index]!]).at(-1)!.function !== call.name)
    return undefined;
  const atCall = { ...caller!, pc: caller!.pc - program!.callBefore(caller!.pc)!.size };
  const history = new RegisterHistory(core, program!, [atCall, ...frames.slice(index + 2)]);
  return history.valueOf(program!.processor.result);
}
