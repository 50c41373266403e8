// Since 10.6, the Cortex-M ports with an MPU keep a task's registers in its control block, where the
// task cannot change them. `pxTopOfStack` then points past what was saved, and so gives its length.
import {
  frameBytes,
  hasFloatingPointFrame,
  isExceptionReturn,
  isThumbState,
  STACKED,
} from '../../../firmware/processors/cortex-m/exception-frame.ts';
import type { NamedRegisters } from '../../../firmware/processors/processor.ts';
import { numberedNames } from '../../../firmware/processors/register-names.ts';
import type { TypedObject } from '../typed-memory.ts';

/** s16-s31, s0-s15 and FPSCR come first, if the task has used them. */
const FLOAT_WORDS = 33;
const PRESERVED = numberedNames('r', 4, 11);
const PAC_KEYS = ['', '', '', ''];
const ARMV8 = ['psp', '', '', 'exc_return'];

const layouts = (): string[][] => [
  ['', ...PRESERVED, 'exc_return', 'psp', ...STACKED],
  [...PRESERVED, ...STACKED, 'psp', '', 'exc_return'],
  // With TrustZone, the handle of the secure context comes before the rest.
  ...[ARMV8, ['', ...ARMV8]].flatMap((special) => [
    [...PRESERVED, ...STACKED, ...special],
    [...PRESERVED, ...STACKED, ...special, ...PAC_KEYS],
  ]),
];

export const contextArrayOf = (task: TypedObject): TypedObject | undefined =>
  task.member('xMPUSettings.ulContext');

/** Undefined if they are not what a port saves. */
export function readMpuContext(task: TypedObject): NamedRegisters | undefined {
  const array = contextArrayOf(task)!;
  const length = ((task.member('pxTopOfStack')?.number() ?? 0) - array.address) / 4;
  const words = array.elements().map((word) => word.number());
  for (const names of layouts()) {
    const first = length - names.length;
    if (first !== 0 && first !== FLOAT_WORDS) continue;
    const saved = names.map((name, i) => [name, words[first + i]] as const);
    const {
      psp,
      exc_return: excReturn = 0,
      ...registers
    } = Object.fromEntries(saved.filter(([name]) => name));
    const { psr = 0 } = registers;
    if (psp !== undefined && isExceptionReturn(excReturn) && isThumbState(psr))
      return { ...registers, sp: psp + frameBytes(hasFloatingPointFrame(excReturn), psr) };
  }
  return undefined;
}
