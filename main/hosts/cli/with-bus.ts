import { SnoutError } from '../../../app/base/error.ts';
import type { BusAddress } from '../../../app/chips/bus/address.ts';
import type { I2cBus } from '../../../app/chips/bus/i2c.ts';
import type { SpiSettings } from '../../../app/chips/bus/spi.ts';
import type { DeviceClient } from '../../../app/bench/wire/device-client.ts';
import { busKindOf } from '../../chips/bus/device-files.ts';
import { openBus } from '../../chips/bus/open.ts';
import type { BusOptions } from './bus-options.ts';

/** The bus that the flags name, if any. */
export function busAddressOf(
  options: BusOptions,
  settings?: Partial<SpiSettings>,
): BusAddress | undefined {
  const { device, force, timeout } = options;
  const timeoutMs = timeout === undefined ? undefined : timeout * 1000;
  // `--device` is a bus to Pigweed's I2C tool, and a serial port to its console.
  const path = options.D ?? (device !== undefined && busKindOf(device) ? device : undefined);
  if (path !== undefined) {
    return busKindOf(path) === 'spi'
      ? { kind: 'linux-spi', path, settings }
      : { kind: 'linux-i2c', path, force, timeoutMs };
  }
  if (device === undefined && options.socketAddr === undefined && !options.simulator) return;
  return { kind: 'device-i2c', index: options.bus ?? 0, timeoutMs };
}

/** Runs `work`. If the bus is a device's own, it connects to that device first. */
export async function withClientOf<T>(
  bus: { kind: string },
  options: BusOptions,
  work: (client?: DeviceClient) => Promise<T>,
): Promise<T> {
  if (bus.kind !== 'device-i2c') return work();
  const { withDevice } = await import('./with-device.ts');
  return withDevice(options, ({ client }) => work(client));
}

/** Opens the I2C bus that the flags name, runs `work` and closes it. */
export async function withI2c<T>(
  options: BusOptions,
  work: (bus: I2cBus) => Promise<T>,
): Promise<T> {
  const address = busAddressOf(options);
  if (!address) {
    throw new SnoutError(
      'INVALID_ARGUMENT',
      'Name a bus with -D, such as -D /dev/i2c-1, or a device with -d PORT or -s ADDRESS.',
    );
  }
  if (address.kind === 'linux-spi')
    throw new SnoutError('INVALID_ARGUMENT', `${address.path} is an SPI bus: use \`snout spi\`.`);
  return withClientOf(address, options, async (client) => {
    const bus = await openBus(address, client);
    try {
      return await work(bus as I2cBus);
    } finally {
      await bus.close();
    }
  });
}
