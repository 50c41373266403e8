// Puts a kernel's objects, and what threads wait on, into the terms of a report.
import { hex } from '../../base/address.ts';
import type { Core } from '../core/core.ts';
import type { CapturedThread } from '../model/crash.ts';
import type { KernelObject, Wait } from '../model/kernel-state.ts';
import type {
  CrashReport,
  HangReport,
  KernelObjectReport,
  ThreadReport,
  WaitReport,
} from './report.ts';
import type { AnalysedCore } from './steps.ts';
import { findThreadPlace } from './thread-place.ts';

const NO_OBJECT = {
  name: null,
  address: null,
  owner: null,
  ownerId: null,
  count: null,
  capacity: null,
};

function describeObject(core: Core, object: KernelObject): KernelObjectReport {
  const { kind, name, address, ownerId, count = null, capacity = null } = object;
  const owner = ownerId === undefined ? undefined : core.threads.find(({ id }) => id === ownerId);
  return {
    kind,
    name,
    address: hex(address, 8),
    owner: owner ? core.threadName(owner) : null,
    ownerId: ownerId === undefined ? null : hex(Number(ownerId), 8),
    count,
    capacity,
  };
}

export function describeWait(core: Core, { kind, object, isSending, ticksLeft }: Wait): WaitReport {
  return {
    ...(object ? describeObject(core, object) : NO_OBJECT),
    kind,
    sending: isSending ?? false,
    ticksLeft: ticksLeft ?? null,
  };
}

export function describeKernel(core: Core): CrashReport['kernel'] {
  if (!core.kernel) return null;
  const { name, problems, objects } = core.kernel;
  return { name, problems, objects: objects.map((object) => describeObject(core, object)) };
}

export function describeHang({ finding: { hang }, threads }: AnalysedCore): HangReport | null {
  return hang
    ? { kind: hang.kind, threads: hang.threads.map((one) => threads.indexOf(one)) }
    : null;
}

/** Null where no kernel was read, unless the thread is part of a hang. */
export function describeThreadPlace(
  core: AnalysedCore,
  thread: CapturedThread,
): ThreadReport['place'] {
  if (!core.kernel && !core.finding.hang?.threads.includes(thread)) return null;
  const { site, frame } = findThreadPlace(core, thread);
  if (!site || frame === null) return null;
  return { frame, function: site.function, file: site.file, line: site.line };
}
