// Each way for a bus to fail has its own status, so that callers can tell them apart.
import { SnoutError } from '../../base/error.ts';

export function noAcknowledge(bus: string, address: string): SnoutError {
  return new SnoutError(
    'UNAVAILABLE',
    `No acknowledge from ${address} on ${bus}. Check the chip's power, wiring and address pins, or scan the bus.`,
  );
}

export function missingBus(bus: string, remedy: string): SnoutError {
  return new SnoutError('NOT_FOUND', `There is no bus ${bus}. ${remedy}`);
}

export function noPermission(bus: string, group: string): SnoutError {
  return new SnoutError(
    'PERMISSION_DENIED',
    `No permission to open ${bus}. Join the group that owns it (often \`sudo usermod -aG ${group} $USER\`), then log in again.`,
  );
}

export function ownedByDriver(bus: string, address: string): SnoutError {
  return new SnoutError(
    'FAILED_PRECONDITION',
    `A kernel driver owns ${address} on ${bus}, so nothing was sent. Unbind the driver, or force access at the risk of confusing it.`,
  );
}

export function lostArbitration(bus: string, timeoutMs: number): SnoutError {
  return new SnoutError(
    'ABORTED',
    `${bus} lost arbitration on every try for ${timeoutMs} ms. Quieten the other controller on the bus, or allow more time.`,
  );
}

export function timedOut(bus: string): SnoutError {
  return new SnoutError(
    'DEADLINE_EXCEEDED',
    `The transfer on ${bus} timed out. Check the pull-up resistors, and that no chip holds a line low.`,
  );
}

/** `feature` completes "cannot …". */
export function unsupported(bus: string, feature: string, remedy: string): SnoutError {
  return new SnoutError('UNIMPLEMENTED', `${bus} cannot ${feature}. ${remedy}`);
}

export function closedBus(bus: string): SnoutError {
  return new SnoutError('CANCELLED', `${bus} is closed. Open it again.`);
}

export function checkRange(name: string, value: number, least: number, most: number): void {
  if (Number.isInteger(value) && value >= least && value <= most) return;
  throw new SnoutError(
    'INVALID_ARGUMENT',
    `${name} must be a whole number from ${least} to ${most}, not ${value}.`,
  );
}
