import { hex } from '../../base/address.ts';
import { baseName, plural } from '../../base/text.ts';
import type { SourceFrame } from '../../firmware/symbols/symbolizer.ts';
import type { Core } from '../core/core.ts';
import { describeAddress } from '../core/describe-address.ts';
import type { HeapBlame } from '../heap/describe.ts';
import type { CapturedThread } from '../model/crash.ts';
import { bytesPastLimit, stackDepth } from '../model/threads.ts';
import { faultingInstruction, findBlame } from './blame.ts';
import { findAssertHandler } from './culprit.ts';
import type { Hang } from './hang-words.ts';
import { badAddressAtPc, inferCause, NULL_REACH_BYTES, predictCause } from './infer-cause.ts';
import { findLockup, type Lockup } from './lockup.ts';
import { findOverflow, hasTouchedLimit, type Overflow } from './overflow.ts';
import type { Diagnosis } from './report.ts';
import { secureFaultVerdict } from './secure-fault.ts';
import type { Verdict } from './verdict.ts';

const SOUNDS_LIKE_ASSERT = /assert|check failed|panic|abort/i;
/** Pigweed's fault handler writes these as the reason, where other reasons come from the code. */
const SOUNDS_LIKE_FAULT = /(usage|hard|bus|mem(ory)?( ?manage(ment)?)?) ?fault/i;

export interface Finding extends Omit<Diagnosis, 'hang'> {
  /** The code to blame, which has no frame if it left by a tail call. */
  site?: SourceFrame;
  overflow?: Overflow;
  /** For a bug of the heap: its name, what it is about, and the kind of the fault that it led to. */
  heap?: HeapBlame & { title: string; subject?: string; faultKind: Diagnosis['kind'] };
  hang?: Hang;
}

/** @param known An overflow that something other than the fault shows. */
export function diagnose(core: Core, known?: Overflow): Finding {
  const lockup = findLockup(core);
  if (lockup) return diagnoseLockup(core, lockup);
  const overflow = known ?? findOverflow(core);
  const isAssert = !overflow && !core.fault?.violation && isFailedAssert(core);
  const { site, frame } = findBlame(core, isAssert);
  const where = describePlace(core, site);
  const [kind, summary, ...evidence] = overflow
    ? overflowVerdict(core, overflow)
    : isAssert
      ? assertVerdict(core, where, site !== undefined && frame === null)
      : (secureFaultVerdict(core, where) ?? faultVerdict(core, where));
  const recursing = core.frames.findIndex((one) =>
    overflow?.recursion.includes(one.function ?? ''),
  );
  return {
    kind,
    summary,
    evidence: [
      ...evidence,
      ...(core.fault?.evidence ?? []),
      ...describeHalt(core),
      ...otherStackTrouble(core, overflow),
    ],
    frame: recursing >= 0 ? recursing : frame,
    site,
    overflow,
  };
}

/** The first fault is the bug to fix first, so it gets the blame where it can be found. */
function diagnoseLockup(core: Core, { summary, evidence, first }: Lockup): Finding {
  const earlier = first && diagnose(first.core);
  const { site, frame } = earlier ?? findBlame(core, false);
  const isTooDeep = !earlier && findOverflow(core) !== undefined;
  return {
    kind: 'lockup',
    summary: earlier ? `${summary} The first fault: ${earlier.summary}` : summary,
    evidence: [
      ...evidence,
      ...(isTooDeep ? ['A stack has probably overflowed.'] : []),
      ...(core.fault?.evidence ?? []),
      ...(earlier ? earlier.evidence : otherStackTrouble(core, undefined)),
    ],
    frame: frame === null ? null : frame + (first?.frame ?? 0),
    site,
  };
}

function isFailedAssert(core: Core): boolean {
  const cause = core.fault?.cause;
  const message = core.reason?.message;
  if (findAssertHandler(core.frames) >= 0) return true;
  if (cause && !['instruction', 'breakpoint', 'unknown', 'interrupt', 'halted'].includes(cause))
    return false;
  const instruction = faultingInstruction(core);
  if (cause !== 'interrupt' && instruction?.deliberate) return true;
  if (message === undefined) return false;
  const isTrap = cause === 'instruction' || cause === 'breakpoint' || instruction?.flow === 'trap';
  return SOUNDS_LIKE_ASSERT.test(message) || (isTrap && !SOUNDS_LIKE_FAULT.test(message));
}

/** ` in f (file.c:12)`, or the address, or nothing. */
function describePlace({ backtraces }: Core, frame: SourceFrame | undefined): string {
  if (frame)
    return ` in ${frame.function}${frame.file ? ` (${baseName(frame.file)}${frame.line ? `:${frame.line}` : ''})` : ''}`;
  const pc = backtraces.crash.frames[0]?.pc;
  return pc === undefined ? '' : ` at ${hex(pc, 8)}`;
}

export function stackOwner(core: Core, thread: CapturedThread | undefined): string {
  const name = thread && core.threadName(thread);
  if (!name) return thread ? 'an unnamed thread' : 'the running code';
  return name.startsWith('Main Stack') ? 'the code on the main stack' : `thread "${name}"`;
}

const capitalised = (text: string): string => text.charAt(0).toUpperCase() + text.slice(1);
const asSentence = (text: string): string => (/[.!?]$/.test(text) ? text : `${text}.`);

function overflowVerdict(
  core: Core,
  { thread, bytes, recursion, isRecursionSure }: Overflow,
): Verdict {
  const size = thread ? stackDepth(thread, thread.stackLimit) : null;
  const stack = size === null ? 'stack' : `${size}-byte stack`;
  const amount = bytes === null ? '' : ` by ${plural(bytes, 'byte')}`;
  const cause =
    recursion.length === 0
      ? ''
      : `, ${isRecursionSure ? '' : 'probably '}recursing in ${recursion.join(' and ')}`;
  const verdict: Verdict = [
    'stack-overflow',
    `${capitalised(stackOwner(core, thread))} overflowed its ${stack}${amount}${cause}.`,
  ];
  const sp = thread === core.backtraces.faulting ? core.backtraces.faultSp : thread?.stackPointer;
  if (sp !== undefined && thread?.stackLimit !== undefined) {
    verdict.push(
      `The stack pointer is ${hex(sp, 8)}, and the stack's limit is ${hex(thread.stackLimit, 8)}.`,
    );
  }
  if (cause !== '' && !isRecursionSure)
    verdict.push('The recursion is a guess, from the return addresses on the stack and the code.');
  const address = core.fault?.address ?? null;
  if (address !== null) verdict.push(`The access that failed was to ${hex(address, 8)}.`);
  return verdict;
}

function assertVerdict(
  { reason, fault, frames }: Core,
  where: string,
  isByToken: boolean,
): Verdict {
  const message = reason?.message.replace(/^(Check|Assert(ion)?) failed:?\s*/i, '').trim();
  // Without symbols the address is the handler's, which says nothing of the assert.
  const place = where.startsWith(' in') ? where : '';
  const handler = frames[findAssertHandler(frames)]?.function;
  const verdict: Verdict = [
    'assert',
    `An assert failed${place}${message ? `: ${asSentence(message)}` : '.'}`,
  ];
  if (handler) verdict.push(`The backtrace passes through the assert handler ${handler}.`);
  if (isByToken)
    verdict.push("The backtrace ends before the assert, which was found by its message's token.");
  if (fault && fault.cause !== 'interrupt' && fault.cause !== 'halted')
    verdict.push('The firmware raised the fault on purpose, to stop.');
  return verdict;
}

function faultVerdict(core: Core, where: string): Verdict {
  const { fault, reason, captured, backtraces, program } = core;
  const because = reason ? `: ${asSentence(reason.message)}` : '.';
  if (!fault || fault.cause === 'interrupt') {
    const by = fault?.exception ? `, from ${fault.exception}` : '';
    if (captured.isFatal)
      return ['no-fault', `The device stopped${where} with no fault${by}${because}`];
    if (!core.cpu && !reason && captured.threads.length === 0 && captured.memory.length > 0)
      return [
        'no-fault',
        'This is memory with no registers, so it does not show whether or where the device crashed.',
      ];
    return [
      'no-fault',
      reason || by
        ? `The device took this snapshot with no fault${by}${because}`
        : 'The file records no fault and no reason.',
    ];
  }
  const pc = backtraces.crash.frames[0]?.pc;
  const predicted = fault.cause === 'halted' ? predictCause(core) : undefined;
  if (fault.cause === 'halted' && !predicted)
    return ['no-fault', `A debugger stopped the core${where}, and nothing shows a fault.`];
  const isInferred = fault.cause === 'unknown';
  // Whatever bytes lie at a bad target, the jump there is the fault.
  const isOutsideCode =
    fault.cause === 'instruction' &&
    pc !== undefined &&
    program?.isCode(pc) === false &&
    !program.isRom(pc);
  const cause = isOutsideCode
    ? 'fetch'
    : isInferred
      ? inferCause(core)
      : (predicted ?? fault.cause);
  const inferred = predicted
    ? ['A debugger stopped the core before this instruction, which its registers would make fail.']
    : isInferred
      ? ['No cause was recorded, so it is inferred from the instruction at pc.']
      : [];
  switch (cause) {
    case 'fetch':
      return [...fetchVerdict(core, where), ...inferred];
    case 'access':
      return [...accessVerdict(core, where), ...inferred];
    case 'imprecise':
      return [
        'memory-access',
        `A store to a bad address failed shortly before the code${where} ran.`,
      ];
    case 'unaligned':
      return [
        'unaligned-access',
        `The code${where} made an unaligned access${fault.address === null ? '' : ` to ${hex(fault.address, 8)}`}.`,
        ...inferred,
      ];
    case 'divide':
      return ['divide-by-zero', `The code${where} divided by zero.`, ...inferred];
    case 'instruction':
      return [
        'undefined-instruction',
        `The code${where} ran an undefined instruction.`,
        ...inferred,
      ];
    case 'breakpoint':
      return ['fault', `The code${where} reached a breakpoint.`];
    case 'coprocessor':
      return [
        'fault',
        `The code${where} used the FPU or another coprocessor that is switched off or absent.`,
      ];
    case 'stacking':
      return [
        'fault',
        `The stack pointer of ${stackOwner(core, backtraces.faulting)} points at memory that cannot be written.`,
      ];
    case 'exception-return':
      return [
        'fault',
        `A return from an exception failed${where}, which suggests a corrupt stack or saved context.`,
      ];
    case 'other':
      return ['fault', `The device panicked${where}: ${asSentence(fault.exception ?? 'unknown')}`];
    default:
      return [
        'fault',
        `The core took ${nameOf(fault.exception)}${where}, and recorded no cause${because}`,
      ];
  }
}

const nameOf = (exception: string | null): string =>
  exception?.startsWith('exception') ? exception : `a ${exception ?? 'fault'}`;

function fetchVerdict(core: Core, where: string): Verdict {
  const { frames, end } = core.backtraces.crash;
  const pc = frames[0]?.pc;
  const lr = core.cpu?.link;
  const lastCall =
    lr === undefined
      ? []
      : [
          `The link register is ${hex(lr, 8)}${describeAddress(core, lr, true)?.replace(/^/, ', in ') ?? ''}.`,
        ];
  const target = pc === undefined ? 'a bad address' : hex(pc, 8);
  if (end.reason === 'bad-return' && frames.length === 1) {
    if (lr === undefined) {
      const unknown = 'Only the link register tells which, and it was not captured.';
      return ['bad-call', `The code called or returned to ${target}.`, unknown];
    }
    return [
      'bad-return',
      `A function returned or jumped to ${target}, which suggests that its stack frame was overwritten.`,
      ...lastCall,
    ];
  }
  const caller = where.startsWith(' in') ? where : '';
  const pointer = pc === 0 ? 'a null function pointer' : `a bad function pointer, ${target}`;
  if (pc !== undefined && core.program?.isCode(pc) && frames[1]?.foundBy !== 'link-register') {
    const defect = core.fault?.pointerDefect;
    const trouble = defect
      ? `was called through a pointer that ${defect}`
      : `could not be fetched from ${target}`;
    return ['bad-call', `The code${caller} ${trouble}.`, ...lastCall];
  }
  return ['bad-call', `The code${caller} called ${pointer}.`, ...lastCall];
}

function accessVerdict(core: Core, where: string): Verdict {
  const { isDenied, cause } = core.fault!;
  const address = core.fault!.address ?? badAddressAtPc(core) ?? null;
  const access = faultingInstruction(core)?.access ?? core.fault!.access;
  const verb = access === 'load' ? 'read' : access === 'store' ? 'wrote' : 'accessed memory';
  if (address === null) {
    return [
      'memory-access',
      `The code${where} ${verb} through a bad${cause === 'unknown' ? ' or unaligned' : ''} pointer, whose value was not recorded.`,
    ];
  }
  if (address < NULL_REACH_BYTES) {
    return [
      'null-pointer',
      `The code${where} ${verb} through a null pointer${address === 0 ? '' : `, at offset ${address}`}.`,
    ];
  }
  const owner = describeAddress(core, address, false);
  if (owner !== null)
    return [
      'memory-access',
      `The code${where} was denied access to ${hex(address, 8)}, which is in ${owner}.`,
    ];
  const refusal = isDenied ? 'The MPU forbids' : 'No memory or enabled peripheral answered';
  return [
    'wild-pointer',
    `The code${where} ${verb} through a wild pointer, ${hex(address, 8)}.`,
    `${refusal} the access to ${hex(address, 8)}.`,
  ];
}

function describeHalt(core: Core): string[] {
  if (core.handlerPc === undefined) return [];
  const [frame] = core.symbolize([{ pc: core.handlerPc, isCaller: false }]);
  const where = frame?.function ? describePlace(core, frame) : ` at ${hex(core.handlerPc, 8)}`;
  const shown =
    core.cpu?.pc === undefined
      ? 'The way back to the code that faulted was not captured'
      : 'The registers shown are those of the code that faulted';
  return [`A debugger stopped the core in its fault handler,${where}. ${shown}.`];
}

/** Another thread's overflow is often the real cause of a strange fault. */
export function otherStackTrouble(core: Core, overflow: Overflow | undefined): string[] {
  return core.threads.flatMap((thread) => {
    if (thread === overflow?.thread) return [];
    const past = bytesPastLimit(thread, thread.stackPointer);
    if (past === null && !hasTouchedLimit(thread)) return [];
    const what =
      past === null
        ? 'has used all of its stack at some time'
        : `is ${plural(past, 'byte')} past its stack's limit`;
    return [
      `${capitalised(stackOwner(core, thread))} ${what}, and may have overwritten other memory.`,
    ];
  });
}
