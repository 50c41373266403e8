import { SnoutError } from '../../../app/base/error.ts';
import type { BusAddress } from '../../../app/chips/bus/address.ts';
import type { I2cBus } from '../../../app/chips/bus/i2c.ts';
import type { SpiBus, SpiSettings } from '../../../app/chips/bus/spi.ts';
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

/** Opens the bus that the flags name, runs `work` and closes it. `settings` apply if it is SPI. */
export async function withBus<T>(
  options: BusOptions,
  work: (bus: I2cBus | SpiBus) => Promise<T>,
  settings?: Partial<SpiSettings>,
): Promise<T> {
  const address = busAddressOf(options, settings);
  if (!address) {
    throw new SnoutError(
      'INVALID_ARGUMENT',
      'Name a bus with -D, such as -D /dev/i2c-1, or a device with -d PORT or -s ADDRESS.',
    );
  }
  const use = async (client?: DeviceClient): Promise<T> => {
    const bus = await openBus(address, client);
    try {
      return await work(bus);
    } finally {
      await bus.close();
    }
  };
  if (address.kind !== 'device-i2c') return use();
  const { withDevice } = await import('./with-device.ts');
  return withDevice(options, ({ client }) => use(client));
}

export function withI2c<T>(options: BusOptions, work: (bus: I2cBus) => Promise<T>): Promise<T> {
  const path = options.D ?? options.device;
  if (path !== undefined && busKindOf(path) === 'spi') {
    throw new SnoutError('INVALID_ARGUMENT', `${path} is an SPI bus: use \`snout spi\`.`);
  }
  return withBus(options, (bus) => work(bus as I2cBus));
}
