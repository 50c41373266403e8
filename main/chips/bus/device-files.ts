// The names of the kernel's bus devices, and what it means when one cannot be used.
import { constants } from 'node:os';
import { messageOf, SnoutError } from '../../../app/base/error.ts';
import { missingBus, noPermission } from '../../../app/chips/bus/errors.ts';
import { resolvedPath } from '../../base/stat.ts';

export type BusKind = 'i2c' | 'spi';

const NAMES = { i2c: /^\/dev\/i2c-(\d{1,7})$/, spi: /^\/dev\/spidev(\d{1,5})\.(\d{1,5})$/ };
const EXAMPLES = { i2c: '/dev/i2c-1', spi: '/dev/spidev0.0' };
export const HOW_TO_ENABLE = {
  i2c: 'Load the driver with `sudo modprobe i2c-dev`, and enable the bus in the device tree.',
  spi: 'Enable the bus in the device tree, with a spidev device on it.',
};

/** Node lacks a name for this one. */
export const ERRNO = { ...constants.errno, EREMOTEIO: 121 };

/** Node's own errors have a negative `errno`. */
export const errnoOf = (error: unknown): number =>
  Math.abs((error as NodeJS.ErrnoException).errno ?? 0);

/** What `path` is or links to, by its name alone. */
export function busKindOf(path: string): BusKind | undefined {
  const resolved = resolvedPath(path);
  return (['i2c', 'spi'] as const).find((kind) => NAMES[kind].test(resolved));
}

/** The numbers in a bus's name. No other file is opened: to open a serial port can reset a board. */
export function busNumbers(kind: BusKind, path: string): number[] {
  const match = NAMES[kind].exec(resolvedPath(path));
  if (match) return match.slice(1).map(Number);
  throw missingBus(path, `Give a device such as ${EXAMPLES[kind]}, or a link to one.`);
}

export function openFailure(kind: BusKind, path: string, error: unknown): SnoutError {
  switch (errnoOf(error)) {
    case ERRNO.ENOENT:
    case ERRNO.ENODEV:
    case ERRNO.ENXIO:
    case ERRNO.ENOTTY:
      return missingBus(
        path,
        `\`snout ${kind} list\` shows those there are. ${HOW_TO_ENABLE[kind]}`,
      );
    case ERRNO.EACCES:
    case ERRNO.EPERM:
      return noPermission(path, kind);
    default:
      return new SnoutError('UNKNOWN', `${path} cannot be opened: ${messageOf(error)}`);
  }
}
