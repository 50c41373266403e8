// A signature keeps what is true of a bug in every build. Addresses, line numbers and argument
// values change between builds, and callers come and go with tail calls, so none is part of it.
import { hex } from '../../base/address.ts';
import { baseName } from '../../base/text.ts';
import { buildKeyOf } from '../../firmware/digest-match.ts';
import type { SourceFrame } from '../../firmware/symbols/symbolizer.ts';
import type { Core } from '../core/core.ts';
import { findOwnCode } from './culprit.ts';
import { stackOwner, type Finding } from './diagnosis.ts';
import type { DiagnosisKind, Signature } from './report.ts';
import { keyOf, lineInFunction, patternOf, placeOf, stableName } from './signature-keys.ts';

/** One bad pointer is null on one day and wild or unaligned on the next, so those share a class. */
const CLASSES: Record<DiagnosisKind, string> = {
  'stack-overflow': 'Stack overflow',
  assert: 'Assert',
  'null-pointer': 'Bad memory access',
  'wild-pointer': 'Bad memory access',
  'unaligned-access': 'Bad memory access',
  'memory-access': 'Bad memory access',
  'bad-call': 'Bad function pointer',
  'bad-return': 'Corrupt return address',
  'divide-by-zero': 'Division by zero',
  'undefined-instruction': 'Undefined instruction',
  lockup: 'Lockup',
  deadlock: 'Deadlock',
  hang: 'Hang',
  fault: 'Fault',
  'heap-corruption': 'Heap corruption',
  'out-of-memory': 'Out of memory',
  'no-fault': 'No fault',
};

/** What a message holds that says only "an assert failed here". */
const BOILERPLATE =
  /%[\d.#l]*[a-z]|[\w-]+\.(c|cc|cpp|h|hpp|rs)\b|\b(PW_D?ASSERT|assert(ion)?|fail(ed|ure)|panic(ked)?|or|at|in|line|file|N)\b|\W/gi;

/** Whether a message tells one assert from its neighbours. */
function isDistinctive(pattern: string): boolean {
  return pattern.replace(BOILERPLATE, '') !== '';
}

export interface FullSignature extends Signature {
  /** That of the same bug in a form that holds less, such as an assert without its message. */
  alias?: Signature;
}

export function signatureOf(core: Core, finding: Finding): FullSignature {
  if (finding.heap) return heapSignature(finding);
  if (finding.hang) return finding.hang.signature;
  const kind = CLASSES[finding.kind];
  const pattern = core.reason && patternOf(core.reason);
  const hasNames = core.firmware !== null && core.firmware.detail !== 'stripped';
  if (finding.overflow) return overflowSignature(core, finding, hasNames);

  if (finding.kind === 'no-fault') {
    // The code was stopped at any instruction, so only the thread says anything.
    const { interrupted, faulting } = core.backtraces;
    const thread = (interrupted ?? faulting) && core.threadName((interrupted ?? faulting)!);
    return {
      key: keyOf(kind, pattern, thread),
      title: `${pattern ?? kind}${thread ? ` (${thread})` : ''}`,
      why: 'Nothing faulted. These give the same reason, with the same thread running.',
    };
  }

  const site = finding.kind === 'bad-return' ? lastCaller(core) : finding.site;
  if (!site?.function) return addressSignature(core, finding, pattern, hasNames);
  const title = `${kind} in ${site.function}`;
  if (finding.kind !== 'assert') {
    return {
      key: keyOf(kind, ...placeOf(site)),
      title,
      why: `These are the same kind of fault, and the innermost frame outside library code is ${site.function}.`,
    };
  }
  const linesIn = lineInFunction(site);
  const byLine = {
    key: keyOf(kind, ...placeOf(site), linesIn),
    title,
    why: `These failed an assert at the same line of ${site.function}, counted from its beginning. The frames of the assert handler are set aside.`,
  };
  if (pattern !== null && isDistinctive(pattern)) {
    return {
      key: keyOf(kind, ...placeOf(site), pattern),
      alias: linesIn === null ? undefined : byLine,
      title: `${title}: ${pattern.replace(/^Check failed:\s*/, '')}`,
      why: `These failed the assert with the same message in ${site.function}. The frames of the assert handler are set aside.`,
    };
  }
  return byLine;
}

/** Damage is noticed wherever the heap is next used, so the place of the fault does not count. */
function heapSignature({ heap, site }: Finding): Signature {
  const { title, subject } = heap!;
  if (site?.function)
    return {
      // A double free is only a bad one where the crash lacks the pointer.
      key: keyOf(title.replace('Double free', 'Bad free'), ...placeOf(site)),
      title: `${title} in ${site.function}`,
      why: `These are the same kind of heap bug, in ${site.function}. The allocator's own frames are set aside.`,
    };
  // Which element or which link of a list it was differs from run to run.
  const name = subject
    ?.replace(/\[\d+\]/g, '[]')
    .replace(/->…|->\w*(next|prev|left|right)\w*(?=->)/gi, '');
  return {
    key: keyOf(title, name),
    title: name ? `${title}: ${name}` : title,
    why: `These have the same kind of damage to the heap${name ? `, at ${name}` : ''}. Where it was noticed does not count.`,
  };
}

function overflowSignature(core: Core, { overflow }: Finding, hasNames: boolean): Signature {
  const { thread, recursion } = overflow!;
  const owner = stackOwner(core, thread);
  const kind = CLASSES['stack-overflow'];
  if (recursion.length > 0) {
    const names = recursion.join(' and ');
    return {
      key: keyOf(kind, 'recursion', ...recursion.map(stableName)),
      title: `${kind} in ${names}`,
      why: `These overflowed a stack by recursion in ${names}. Where the limit was noticed does not count.`,
    };
  }
  return {
    key: keyOf(kind, owner, hasNames ? null : buildKeyOf(core.captured.build)),
    title: `${kind} of ${owner}`,
    why: `These overflowed the stack of ${owner}, ${hasNames ? 'with no recursion to tell them apart' : 'in one build. They are grouped anew when its ELF arrives'}.`,
  };
}

/** After a return to a bad address, the link register is the last trace of where the code was. */
function lastCaller(core: Core): SourceFrame | undefined {
  const lr = core.cpu?.link;
  const frames =
    lr === undefined
      ? []
      : core.symbolize([{ pc: core.processor!.codeAddress(lr), isCaller: true }]);
  return frames[findOwnCode(frames) ?? -1];
}

function addressSignature(
  core: Core,
  finding: Finding,
  pattern: string | null,
  hasNames: boolean,
): Signature {
  const kind = CLASSES[finding.kind];
  const { pc, link } = core.cpu ?? {};
  const later = hasNames ? '' : ' They are grouped anew when its ELF arrives.';
  if (finding.kind === 'assert' && pattern !== null && hasNames && isDistinctive(pattern)) {
    return {
      key: keyOf(kind, baseName(core.reason?.file ?? ''), pattern),
      title: `${kind}: ${pattern.replace(/^Check failed:\s*/, '')}`,
      why: 'These failed an assert with the same message. Their backtraces end within the assert handler.',
    };
  }
  if (finding.kind === 'assert' && pattern !== null) {
    return {
      key: keyOf(kind, buildKeyOf(core.captured.build), pattern),
      title: `${kind}: ${pattern.replace(/^Check failed:\s*/, '')}`,
      why: `These failed an assert with the same message in one build.${later}`,
    };
  }
  const fitted = core.match.used ? core.match.candidate!.buildId : null;
  const build = buildKeyOf(core.captured.build) ?? core.captured.build.version ?? fitted;
  const byCaller = ['bad-call', 'bad-return'].includes(finding.kind);
  const address = byCaller ? link : pc;
  // Every assert traps at one address, in the handler.
  const caller = ['assert', 'undefined-instruction'].includes(finding.kind) ? link : null;
  const key = keyOf(kind, build, address, caller);
  const handler = finding.kind === 'assert' ? core.frames.at(-1)?.function : undefined;
  if (handler)
    return {
      key,
      title: `${kind} in an unknown caller of ${handler}`,
      why: 'Their backtraces end within the assert handler, so they may be different asserts.',
    };
  return {
    key,
    title: address === undefined ? kind : `${kind} ${byCaller ? 'from' : 'at'} ${hex(address, 8)}`,
    why:
      address === undefined
        ? `These do not say where the code was, so they may be different bugs.${later}`
        : `These are the same kind of fault at the same address in one build.${later}`,
  };
}
