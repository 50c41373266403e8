// What the device kit says through tags, since the format has no fields for it.
import { plural } from '../../../base/text.ts';
import type { StatedFault } from '../../model/crash.ts';
import type { Snapshot } from './schema.ts';

export const LIVE_TAG = 'snout.live';
/** A snapshot may have several of these. */
export const WARNING_TAG = 'snout.warning';
const LATER_TAG = 'snout.later';

const NO_FAULT: StatedFault = {
  cause: 'interrupt',
  evidence: ['The device went on running. The active thread is the one that served the request.'],
};

/** The registers of a running device show no cause, which would otherwise read as an unknown fault. */
export const statedFaultOf = ({ tags = [] }: Snapshot): StatedFault | undefined =>
  tags.some(({ key }) => key === LIVE_TAG) ? NO_FAULT : undefined;

export function warningsOf({ tags = [] }: Snapshot): string[] {
  return tags.flatMap(({ key, value = '' }) => {
    if (key === WARNING_TAG) return `The device warns: ${value}`;
    if (key !== LATER_TAG || !/^\d+$/.test(value)) return [];
    return `The device crashed ${plural(Number(value), 'more time')} after this, and kept only this first crash.`;
  });
}
