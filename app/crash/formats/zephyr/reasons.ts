// The reasons that Zephyr gives for a fatal error, in a coredump and after `ZEPHYR FATAL ERROR`.
import { encodeUtf8 } from '../../../base/bytes.ts';
import type { CpuFamily, FaultCause } from '../../../firmware/processors/processor.ts';
import type { DeviceText, StatedFault } from '../../model/crash.ts';

type Reason = [cause: FaultCause, words: string, more?: Partial<StatedFault>];

const FIRST_OWN = 16;

const COMMON: Reason[] = [
  ['unknown', 'a CPU exception'],
  ['interrupt', 'an interrupt with no handler'],
  ['stacking', 'a stack overflow', { failedStacking: true, passedStackLimit: true }],
  ['interrupt', 'a kernel oops'],
  ['interrupt', 'a kernel panic'],
];
/** The kernel itself raised these, so they stand for the message that a snapshot would have. */
const MESSAGES: Partial<Record<number, string>> = {
  1: 'Unhandled interrupt',
  3: 'Kernel oops',
  4: 'Kernel panic',
};
/** `svc 2` and `ecall`, with which the kernel raises the reasons that are no CPU exception. */
const TRAPS: Partial<Record<CpuFamily, number[]>> = { arm: [2, 0xdf], riscv: [0x73, 0, 0, 0] };

function armReasons(): Reason[] {
  const of = (exception: string, ...reasons: Reason[]): Reason[] =>
    reasons.map(([cause, words, more]) => [cause, words, { exception, ...more }]);
  return [
    ...of(
      'MemManage',
      ['unknown', 'an MPU fault'],
      ['stacking', 'an MPU fault while a frame was pushed', { failedStacking: true }],
      ['exception-return', 'an MPU fault while a frame was read back'],
      ['access', 'a data access that the MPU denied', { isDenied: true }],
      ['fetch', 'an instruction fetch that the MPU denied'],
      ['stacking', 'an MPU fault while floating-point registers were saved'],
    ),
    ...of(
      'BusFault',
      ['unknown', 'a bus error'],
      ['stacking', 'a bus error while a frame was pushed', { failedStacking: true }],
      ['exception-return', 'a bus error while a frame was read back'],
      ['access', 'a precise bus error'],
      ['imprecise', 'an imprecise bus error'],
      ['fetch', 'a bus error on an instruction fetch'],
      ['stacking', 'a bus error while floating-point registers were saved'],
    ),
    ...of(
      'UsageFault',
      ['unknown', 'a usage fault'],
      ['divide', 'a division by zero'],
      ['unaligned', 'an unaligned access'],
      ['stacking', 'a stack overflow', { failedStacking: true, passedStackLimit: true }],
      ['coprocessor', 'the use of a coprocessor that is off'],
      ['exception-return', 'an illegal return from an exception'],
      ['fetch', 'an illegal processor state', { pointerDefect: 'lacks the Thumb bit' }],
      ['instruction', 'an undefined instruction'],
    ),
    ...of(
      'SecureFault',
      ['unknown', 'a security fault', { violation: 'unrecorded' }],
      ['fetch', 'an invalid entry into secure code', { violation: 'entry' }],
      ['exception-return', 'an invalid integrity signature', { violation: 'return' }],
      ['exception-return', 'an invalid return from an exception', { violation: 'return' }],
      ['access', 'an access to secure memory from non-secure code', { violation: 'access' }],
      ['fetch', 'an invalid branch to non-secure code', { violation: 'exit' }],
      ['stacking', 'a security fault while floating-point registers were saved'],
      ['stacking', 'an error in the deferred save of floating-point registers'],
    ),
  ];
}

/** Each processor numbers its own reasons from `FIRST_OWN`. */
const OWN_REASONS: Partial<Record<CpuFamily, () => Reason[]>> = { arm: armReasons };

export function readReason(
  number: number,
  family: CpuFamily | null,
): { statedFault: StatedFault; reason: DeviceText | undefined } {
  const known = COMMON[number] ?? (family && OWN_REASONS[family]?.()[number - FIRST_OWN]);
  const [cause, words, more] = known ?? ['unknown', 'which Snout does not know'];
  const message = MESSAGES[number];
  const isRaised = !known || (number > 1 && number < FIRST_OWN);
  const raisedBy = isRaised && family ? TRAPS[family] : undefined;
  return {
    statedFault: {
      cause,
      evidence: [`Zephyr reports reason ${number}, ${words}.`],
      raisedBy,
      ...more,
    },
    reason: message === undefined ? undefined : encodeUtf8(message),
  };
}
