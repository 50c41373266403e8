import { hex } from '../../base/address.ts';
import type { Core } from '../core/core.ts';
import type { Wait } from '../model/kernel-state.ts';
import type { WaitReport } from './report.ts';

export function describeWait(core: Core, { kind, object, isSending, ticksLeft }: Wait): WaitReport {
  const { ownerId } = object ?? {};
  const owner = ownerId === undefined ? undefined : core.threads.find(({ id }) => id === ownerId);
  return {
    kind,
    name: object?.name ?? null,
    address: object ? hex(object.address, 8) : null,
    owner: owner ? core.threadName(owner) : null,
    ownerId: ownerId === undefined ? null : hex(Number(ownerId), 8),
    count: object?.count ?? null,
    capacity: object?.capacity ?? null,
    sending: isSending ?? false,
    ticksLeft: ticksLeft ?? null,
  };
}
