// One step of unwinding on a processor with register windows, checked against the stack's bounds.
import { hex } from '../../base/address.ts';
import type { MachineFrame } from '../../firmware/call-frames/machine-frame.ts';
import type { Program } from '../../firmware/call-frames/program.ts';
import type { WordMemory } from '../../firmware/processors/processor.ts';
import { endsBecause, type BacktraceEnd } from './backtrace.ts';

/** The frame must have its stack pointer. `entry` stands for the end of a complete backtrace. */
export function stepByWindows(
  program: Program,
  memory: WordMemory,
  frame: MachineFrame,
  stackStart = Infinity,
): {
  next: MachineFrame | BacktraceEnd | 'entry';
  changesStack?: boolean;
  thenEnds?: BacktraceEnd;
} {
  const step = program.processor.windows!.stepOut(frame, memory, program);
  const ending = (...end: Parameters<typeof endsBecause>): { next: BacktraceEnd } => ({
    next: endsBecause(...end),
  });
  switch (step.kind) {
    case 'entry':
      return { next: 'entry' };
    case 'not-captured':
      return ending('not-captured', 'The register with the return address was not captured.');
    case 'stray':
      return ending(
        'bad-return',
        `${hex(frame.pc, 8)} is not in the firmware's code, and no call led there.`,
      );
    case 'corrupt':
      return ending(
        'corrupt',
        `The next return address, ${hex(step.value, 8)}, follows no call: the stack is corrupt.`,
      );
    default:
  }
  const { kind, pc, registers } = step;
  if (kind === 'unturned')
    return { next: { pc, isCaller: true, foundBy: 'link-register', registers } };
  const { sp } = program.processor;
  const [own, callers] = [frame.registers[sp]!, registers[sp]];
  const isElsewhere = callers !== undefined && (callers <= own || callers > stackStart);
  if (kind === 'interrupted') {
    const next = { pc, isCaller: false, foundBy: 'exception-frame', registers } as const;
    return { next, changesStack: isElsewhere };
  }
  // The return address is sound even where the spilled registers beside it are not.
  const next = { pc, isCaller: true, foundBy: 'register-window', registers } as const;
  if (callers !== undefined && !isElsewhere) return { next };
  const thenEnds =
    callers === undefined
      ? endsBecause(
          'not-captured',
          `The crash does not hold the stack below ${hex(own, 8)}, where the next return address is.`,
        )
      : endsBecause(
          'corrupt',
          `This frame's saved stack pointer, ${hex(callers, 8)}, is not further up its stack: the stack is corrupt.`,
        );
  return { next: { ...next, registers: [] }, thenEnds };
}
