// What the crash's backtrace says of an allocator: who called it, with what, and whether it failed.
import type { Address } from '../../base/address.ts';
import { lookupAddress } from '../../firmware/call-frames/machine-frame.ts';
import type { SourceFrame } from '../../firmware/symbols/symbolizer.ts';
import type { Core } from '../core/core.ts';
import { functionsOf } from '../heap/find-heaps.ts';
import type { Allocator } from '../heap/heap.ts';
import { localsOf } from '../heap/names.ts';
import { TailCalls } from '../unwind/tail-calls.ts';
import { Activation } from '../variables/activation.ts';
import { machinePlacesOf } from '../variables/frame-place.ts';
import { unlessMissing } from '../variables/missing.ts';
import { findOwnCode } from './culprit.ts';
import type { Finding } from './diagnosis.ts';
import { RegisterHistory } from './register-history.ts';

const MAX_SEARCHED_FRAMES = 16;
/** A loop that does nothing, as `configASSERT` often is, has no more code than this. */
const MAX_SPIN_BYTES = 4;
/** All that an allocator calls when nothing is wrong: locks, and the C library. */
const USUAL_CALLEE = /^([xv](Task|Port)|MPU_|_|mem(set|cpy)$)/;
const DW_OP_REG0 = 0x50;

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

  const path = [...tailCallersOf(core, index), ...core.frames.slice(index + 1)];
  const found = findOwnCode(path);
  const caller = path[found ?? -1];
  const isOutOfRoom = kind.failureHooks.includes(names[first]!);
  const isAsserted = finding.kind === 'assert' && finding.frame === first;
  const isFaulted = first === 0 && BAD_ACCESSES.includes(finding.kind);
  const isStuck = isAsserted || isSpinning(core, first) || isInOwnHandler(core, finding, first);
  return {
    name: names[index]!,
    index,
    caller,
    callerIndex: caller ? Math.max(index + 1, core.frames.indexOf(caller)) : null,
    stop: isOutOfRoom ? undefined : isFaulted ? 'fault' : isStuck ? 'assert' : undefined,
    isOutOfRoom,
  };
}

/** `configASSERT` may call a function of any name, such as `Error_Handler`, which stops the device. */
function isInOwnHandler(core: Core, { kind }: Finding, allocator: number): boolean {
  const callee = core.frames[allocator - 1]?.function;
  if (!callee || USUAL_CALLEE.test(callee)) return false;
  const { frames, index } = machinePlacesOf(core, null)[allocator]!;
  const isInterrupted = frames.slice(1, index + 1).some(({ isCaller }) => !isCaller);
  return !isInterrupted && (kind === 'assert' || isSpinning(core, 0));
}

/** A function whose last act is to free a block has no frame. */
function tailCallersOf(core: Core, frame: number): SourceFrame[] {
  const { frames, index } = machinePlacesOf(core, null)[frame]!;
  const { images, program } = core;
  if (!images || !program || core.frames[frame]!.inlined) return [];
  const jumps = new TailCalls(images, program).between(frames[index]!, frames[index + 1]);
  return core.symbolize(jumps.map((pc) => ({ pc, isCaller: true })));
}

/** Whether a debugger or a watchdog found this frame in a loop that does nothing. */
export function isSpinning(core: Core, index: number): boolean {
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

/** The first argument as it was passed: by the caller's debug information, or else by its code. */
export function passedTo(core: Core, call: AllocatorCall): Address | undefined {
  const { frames, index } = machinePlacesOf(core, null)[call.index]!;
  const { program } = core;
  const [frame, caller] = [frames[index]!, frames[index + 1]];
  // The library's `_r` functions take its state first.
  const isOwnFrame = !core.frames[call.index]!.inlined && !call.name.endsWith('_r');
  if (!program || !caller?.isCaller || !isOwnFrame) return undefined;
  const register = program.processor.result;
  const activation = Activation.of(core, frames, index);
  const unit = activation?.calls[0]?.unit;
  const location = Uint8Array.of(DW_OP_REG0 + register);
  const stated = unit && unlessMissing(() => activation.entryValue(location, unit).bits);
  if (stated !== undefined) return Number(BigInt.asUintN(8 * core.memory.wordSize, stated));

  const { target, size = 0 } = program.callBefore(caller.pc) ?? {};
  if (target === undefined || program.functionAt(lookupAddress(frame))?.start !== target)
    return undefined;
  const atCall = { ...caller, pc: caller.pc - size };
  return new RegisterHistory(core, program, [atCall, ...frames.slice(index + 2)]).valueOf(register);
}
