// Which code a crash is about. A function that left by a tail call has no frame, but is still to
// blame in an optimised build if it is in an unoptimised one.
import { baseName } from '../../base/text.ts';
import { contains } from '../../firmware/call-frames/code-analysis.ts';
import { lookupAddress, type MachineFrame } from '../../firmware/call-frames/machine-frame.ts';
import type { Instruction } from '../../firmware/processors/instruction.ts';
import type { SourceFrame } from '../../firmware/symbols/symbolizer.ts';
import type { Core } from '../core/core.ts';
import { findAssertSite, findOwnCode } from './culprit.ts';

/** How many of the innermost calls are searched for tail calls. */
const MAX_SEARCHED_CALLS = 16;

export interface Blame {
  site: SourceFrame | undefined;
  /** The index of its frame in the crash's backtrace, or else of its caller's if known. */
  frame: number | null;
}

export function faultingInstruction({ program, backtraces, cpu }: Core): Instruction | undefined {
  const pc = cpu ? backtraces.crash.frames[0]?.pc : undefined;
  return pc !== undefined && program?.isCode(pc) ? program.instructionAt(pc) : undefined;
}

/** The source frames of a backtrace, with those that left by tail calls, and each one's index as in `Blame`. */
export function pathOf(
  core: Core,
  frames: MachineFrame[],
): { path: SourceFrame[]; indexes: number[] } {
  const path: SourceFrame[] = [];
  const indexes: number[] = [];
  let index = 0;
  for (const [depth, frame] of frames.entries()) {
    const isSearched = depth > 0 && depth < MAX_SEARCHED_CALLS;
    for (const gone of isSearched ? findTailCaller(core, frames[depth - 1]!, frame) : []) {
      path.push(gone);
      indexes.push(index);
    }
    for (const present of core.symbolize([frame])) {
      path.push(present);
      indexes.push(index++);
    }
  }
  return { path, indexes };
}

export function findBlame(core: Core, isAssert: boolean): Blame {
  const { path, indexes } = pathOf(core, core.backtraces.crash.frames);
  const found = isAssert
    ? findAssertSite(path, core.reason?.file ?? null, countTrappingFrames(core))
    : findOwnCode(path);
  if (found === null) return { site: isAssert ? findTokenUser(core) : undefined, frame: null };
  return { site: path[found], frame: indexes[found]! };
}

/**
 * Clang does not keep the return address of a handler that never returns. The assert is then in
 * the one function of the message's file that loads the message's token.
 */
function findTokenUser(core: Core): SourceFrame | undefined {
  const { token = null, file = null } = core.reason ?? {};
  if (token === null || file === null || core.firmware?.detail !== 'lines') return undefined;
  const users = (core.program?.constants().placesOf(token) ?? [])
    .map((pc) => core.symbolize([{ pc, isCaller: false }])[0]!)
    .filter((frame) => baseName(frame.file ?? '') === baseName(file));
  const isOne = new Set(users.map((frame) => frame.function)).size === 1;
  // A compiler may load a constant lines ahead of its use.
  return isOne ? { ...users[0]!, line: null } : undefined;
}

/** A function that traps whatever happens is an assert handler by any name. */
function countTrappingFrames(core: Core): number {
  const [first] = core.backtraces.crash.frames;
  if (!first || !faultingInstruction(core)?.deliberate) return 0;
  // Where a handler is inlined, the compiler may have proved that the assert around it fails.
  return core.program?.isUnavoidable(first.pc) && core.symbolize([first]).length === 1 ? 1 : 0;
}

/** The place from which the function that `caller` called jumped on towards `callee`. */
function findTailCaller(core: Core, callee: MachineFrame, caller: MachineFrame): SourceFrame[] {
  const { program } = core;
  const called = caller.isCaller ? program?.callBefore(caller.pc)?.target : undefined;
  const range = called === undefined ? undefined : program?.functionAt(called);
  const address = lookupAddress(callee);
  if (!program || !range || contains(range, address)) return [];
  const jump = program.exitsAround(range.start)?.tailCalls.find(({ instruction }) => {
    if (instruction.target !== undefined) return program.canLeadTo(instruction, address);
    const pointer = callee.isCaller ? undefined : callee.registers[instruction.via ?? -1];
    return pointer !== undefined && program.processor.codeAddress(pointer) === callee.pc;
  });
  // A linker's veneer has no source.
  const frames = jump ? core.symbolize([{ pc: jump.at, isCaller: false }]) : [];
  return frames.filter(({ file }) => file !== null);
}
