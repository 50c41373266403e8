import type { DeviceInfo } from '../../../../app/bench/devices/model.ts';

/** Why a device cannot be asked now; undefined if it can. */
export function absenceOf({ status }: DeviceInfo): string | undefined {
  if (status === 'connected') return undefined;
  return status === 'released'
    ? 'The port is released. Snout asks the device again when you resume.'
    : 'The device is not connected. Snout asks it again when it is back.';
}
