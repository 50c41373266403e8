// The Linux addons, each loaded on first use. i2c-bus and spi-device load in only one thread of a process.
import type * as I2cBusPackage from 'i2c-bus';
import type * as SpiDevicePackage from 'spi-device';
import { join } from 'node:path';
import { SnoutError } from '../../../app/base/error.ts';
import type { I2cMessage } from '../../../app/chips/bus/i2c.ts';
import { load } from '../../base/addons.ts';
import { BUILT } from '../../base/places.ts';

/** native/i2c. Its errors have `errno` and `syscall`, as those of i2c-bus do. */
export interface I2cAddon {
  /** The adapter's I2C_FUNC bits. */
  functionality(descriptor: number): number;
  /** One I2C_RDWR, on a worker thread. Returns the bytes read. */
  transfer(
    descriptor: number,
    address: number,
    tenBit: boolean,
    force: boolean,
    messages: readonly I2cMessage[],
  ): Promise<Uint8Array>;
}

export const loadI2cAddon = (): I2cAddon | undefined =>
  load(join(BUILT, `native/i2c-${process.arch}.node`));
export const loadI2cBus = (): typeof I2cBusPackage | undefined => load('i2c-bus');
export const loadSpiDevice = (): typeof SpiDevicePackage | undefined => load('spi-device');

export const BUILD_I2C_ADDON =
  "Install a C compiler and Node's headers, then install Snout again, or run `npm run build` in its source.";

/** Says why the addon `name` cannot be used on this system. */
export function absentAddon(name: 'i2c-bus' | 'spi-device'): SnoutError {
  const kind = name === 'i2c-bus' ? 'I2C' : 'SPI';
  return new SnoutError(
    'UNIMPLEMENTED',
    process.platform === 'linux'
      ? `The ${name} addon for ${kind} buses is not installed, or was built for another Node. Install python3, make and a C++ compiler, then install Snout again.`
      : `Only Linux offers its ${kind} buses to programs. Run Snout on a Linux board that is wired to the chip${kind === 'I2C' ? ", or use a connected device's own bus" : ''}.`,
  );
}
