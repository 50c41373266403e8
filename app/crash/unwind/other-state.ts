// Steps between secure and non-secure code, each of which has its own stacks.
//
// Few crashes say where the other state's stack pointer is. So every place that it may be is tried, and
// one is taken only if its words fit the crossing, and those of no other place do.
import { hex, type Address } from '../../base/address.ts';
import { once } from '../../base/memoize.ts';
import type { MachineFrame } from '../../firmware/call-frames/machine-frame.ts';
import type { Program } from '../../firmware/call-frames/program.ts';
import type { CpuState, Processor, WordMemory } from '../../firmware/processors/processor.ts';
import type { CapturedThread } from '../model/crash.ts';
import type { CrashMemory } from '../model/memory.ts';
import type { Caller } from './apply-rule.ts';
import { endsBecause, leadsOutside } from './backtrace.ts';
import type { OtherStack, StackBounds, Step } from './step.ts';

const MAX_PLACES = 1024;

const NO_SECURE_STACK = endsBecause(
  'not-captured',
  'Secure code called this function, and the crash does not hold the secure stack.',
);
const NO_NON_SECURE_STACK = endsBecause(
  'not-captured',
  'This non-secure function called the secure code, and the crash does not say where its stack is.',
);
const NO_INTERRUPTED_STACK = endsBecause(
  'not-captured',
  'This handler interrupted code of the other security state, whose stack the crash does not hold.',
);

/** The banked stack pointers, and the beginning of each piece of captured memory. */
export function findOtherStacks(
  core: { processor: Processor | null; cpu: CpuState | null; memory: CrashMemory },
  threads: CapturedThread[],
): OtherStack[] {
  const { processor, cpu, memory } = core;
  const banked = processor?.exceptions?.security.bankedPointers(cpu?.registers ?? {}) ?? [];
  const captured = memory.ranges.slice(0, MAX_PLACES).map(({ address }) => address);
  const places = new Set([...banked, ...(cpu?.threadSp ? [cpu.threadSp] : []), ...captured]);
  return [...places].map((sp) => {
    const owner = threads.find(
      ({ stackStart = 0, stackLimit = Infinity }) => sp >= stackLimit && sp <= stackStart,
    );
    return { sp, start: owner?.stackStart, isKnown: banked.includes(sp) };
  });
}

export class OtherState {
  /** @param stepOn Takes a step from a frame on another stack. */
  constructor(
    private readonly program: Program,
    private readonly memory: WordMemory,
    private readonly stack: StackBounds,
    private readonly stepOn: (stack: StackBounds, frame: MachineFrame) => Step,
  ) {}

  /** Undefined unless the function at `address` returns to code of the other state. */
  stepFrom(address: Address, returnValue: number, caller: Caller): Step | undefined {
    const { program } = this;
    const security = program.processor.exceptions?.security;
    if (security?.isSecureCallReturn(returnValue)) return this.toSecureCaller(caller);
    if (!security?.isGatewayReturn(returnValue) || !this.isSecureEntry(address)) return undefined;
    return this.toNonSecureCaller(returnValue, caller);
  }

  toInterruptedCode(returnValue: number, handler: Caller): Step {
    const { program, memory } = this;
    const { sp, exceptions } = program.processor;
    const step = this.onlyFit((place) => {
      const registers = handler.registers.with(sp, place.sp);
      const found = exceptions!.stepOver(returnValue, memory, registers, place.sp);
      if (found.kind !== 'frame' || !exceptions!.security.isRunnable(found.status))
        return undefined;
      const { pc, isThread, isLockup, longerSp } = found;
      const stack = { ...this.boundsOn(place, handler), isThread };
      const frames = [found.registers[sp], longerSp].map((value): MachineFrame => ({
        pc,
        isCaller: false,
        foundBy: 'exception-frame',
        registers: found.registers.with(sp, value),
        isLockup,
      }));
      const isLonger =
        longerSp !== undefined && !this.goesOn(stack, frames[0]!) && this.goesOn(stack, frames[1]!);
      return { next: frames[isLonger ? 1 : 0]!, stack, changesStack: isThread };
    });
    return step ?? { next: NO_INTERRUPTED_STACK };
  }

  private toSecureCaller(callee: Caller): Step {
    const { program, memory } = this;
    const { processor } = program;
    const step = this.onlyFit((place): Step | undefined => {
      const saved = processor.exceptions!.security.readSecureCall(memory, place.sp);
      if (!saved) return undefined;
      const pc = processor.codeAddress(saved.returnAddress);
      if (!program.isCode(pc)) {
        const text = `Secure code at ${hex(pc, 8)} called this function. Going further needs its ELF.`;
        return { next: leadsOutside(endsBecause('no-firmware', text), pc) };
      }
      if (program.callBefore(pc)?.via === undefined) return undefined;
      return { next: this.callerAt(pc, callee, saved.sp), stack: this.boundsOn(place, callee) };
    });
    return step ?? { next: NO_SECURE_STACK };
  }

  /** The return address is in hand, so the caller is known even if its stack is not. */
  private toNonSecureCaller(pc: Address, callee: Caller): Step | undefined {
    const { program } = this;
    if (pc !== 0 && !program.isCode(pc)) {
      const text = `Non-secure code at ${hex(pc, 8)} called this function. Going further needs its ELF.`;
      return { next: leadsOutside(endsBecause('no-firmware', text), pc) };
    }
    if (!program.callBefore(pc) || this.isSecureEntry(pc - 1)) return undefined;
    const step = this.onlyFit((place) => {
      const [next, stack] = [this.callerAt(pc, callee, place.sp), this.boundsOn(place, callee)];
      return this.goesOn(stack, next) ? { next, stack } : undefined;
    });
    return step ?? { next: this.callerAt(pc, callee, undefined), thenEnds: NO_NON_SECURE_STACK };
  }

  private isSecureEntry(address: Address): boolean {
    const { program } = this;
    const { entryNames, isGateway } = program.processor.exceptions!.security;
    const start = program.functionAt(address)?.start ?? address;
    return program.isNamed(address, entryNames) || isGateway(program.readHalfword, start);
  }

  private callerAt(pc: Address, { registers }: Caller, sp: Address | undefined): MachineFrame {
    return {
      pc,
      isCaller: true,
      foundBy: 'secure-gateway',
      registers: registers.with(this.program.processor.sp, sp),
    };
  }

  /** Whether the stack has what the frame's function would have left there. */
  private goesOn(stack: StackBounds, frame: MachineFrame): boolean {
    const { next, isDoubtful } = this.stepOn(stack, frame);
    if (!('reason' in next)) return !isDoubtful;
    return next === NO_SECURE_STACK || (next.reason === 'entry' && stack.start !== undefined);
  }

  /** The stack that is left becomes the other one, for when the backtrace crosses back. */
  private boundsOn({ start, sp }: OtherStack, left: Caller): StackBounds {
    const { stack } = this;
    const others = once((): OtherStack[] => [
      { sp: left.sp, start: stack.start, isKnown: true },
      ...this.places()
        .filter((place) => place.sp !== sp && place.sp !== left.sp)
        .map((place) => ({ ...place, isKnown: false })),
    ]);
    return { ...stack, start, others };
  }

  private places(): OtherStack[] {
    return this.stack.others?.() ?? [];
  }

  /** Places that a register gives are tried before those that are only guessed. */
  private onlyFit(fit: (place: OtherStack) => Step | undefined): Step | undefined {
    for (const isKnown of [true, false]) {
      const places = this.places().filter((place) => place.isKnown === isKnown);
      const all = places.flatMap((place) => fit(place) ?? []);
      // An address in a missing image cannot be checked, so it yields to one that was.
      const checked = all.filter(({ next }) => 'pc' in next);
      const fits = checked.length > 0 ? checked : all;
      if (fits.length > 0) return fits.length === 1 ? fits[0] : undefined;
    }
    return undefined;
  }
}
