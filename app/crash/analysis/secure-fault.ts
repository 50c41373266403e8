// What a SecureFault of Armv8-M means. Only SFSR gives its cause, and few crashes hold that register,
// so the state of the stopped code and the instruction at pc stand in for it.
import { hex } from '../../base/address.ts';
import type { SecurityViolation } from '../../firmware/processors/processor.ts';
import type { Core } from '../core/core.ts';
import { describeAddress } from '../core/describe-address.ts';
import { faultingInstruction } from './blame.ts';
import { accessAtPc } from './infer-cause.ts';
import type { Verdict } from './verdict.ts';

const INFERRED = 'SFSR was not captured, so the cause is inferred from the code at pc.';

/** Non-secure code can break only two rules: it touches secure memory, or jumps to secure code. */
function inferViolation(core: Core): SecurityViolation {
  const [first, second] = core.backtraces.crash.frames;
  const { program, images } = core;
  if (!first || !program) return 'unknown';
  const hasJustEntered =
    second !== undefined &&
    images!.at(second.pc) !== images!.at(first.pc) &&
    program.functionAt(first.pc)?.start === first.pc;
  if (second?.foundBy === 'link-register' || hasJustEntered) return 'entry';
  return faultingInstruction(core)?.access ? 'access' : 'unknown';
}

/** `where` is such as ` in f (file.c:12)`. Undefined for any other fault. */
export function secureFaultVerdict(core: Core, where: string): Verdict | undefined {
  const recorded = core.fault?.violation;
  if (!recorded) return undefined;
  const violation = recorded === 'unrecorded' ? inferViolation(core) : recorded;
  const inferred = recorded === 'unrecorded' ? [INFERRED] : [];
  const pc = core.backtraces.crash.frames[0]?.pc;
  const at = pc === undefined ? '' : ` at ${hex(pc, 8)}`;
  switch (violation) {
    case 'access':
      return [...accessVerdict(core, where), ...inferred];
    case 'entry':
      return [
        'bad-call',
        `A SecureFault: non-secure code${describeCaller(core)} jumped to secure memory${at}, which is no secure gateway.`,
        ...inferred,
      ];
    case 'exit':
      return [
        'bad-call',
        `A SecureFault: secure code${describeCaller(core)} jumped to non-secure memory${at} without blxns or bxns.`,
      ];
    case 'return':
      return [
        'fault',
        `A SecureFault: a return from an exception to secure code failed${where}, which suggests a corrupt stack or saved context.`,
      ];
    default:
      return ['fault', `The core took a SecureFault${where}, and SFSR does not say why.`];
  }
}

function describeCaller(core: Core): string {
  const caller = core.backtraces.crash.frames[1];
  const name = caller?.isCaller && core.symbolize([caller])[0]?.function;
  return name ? ` in ${name}` : '';
}

function accessVerdict(core: Core, where: string): Verdict {
  const recorded = core.fault!.address;
  const address = recorded ?? accessAtPc(core)?.address;
  const touched = `A SecureFault: non-secure code${where} touched secure memory`;
  if (address === undefined) return ['memory-access', `${touched}.`];
  const owner = describeAddress(core, address, false);
  return [
    'memory-access',
    `${touched} at ${hex(address, 8)}.`,
    ...(owner === null ? [] : [`That address is in ${owner}.`]),
    ...(recorded === null
      ? ['SFAR gives no address, so it is worked out from the instruction at pc and its registers.']
      : []),
  ];
}
