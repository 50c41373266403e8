import { SnoutError } from '../../../app/base/error.ts';
import type { BusAddress } from '../../../app/chips/bus/address.ts';
import { unsupported } from '../../../app/chips/bus/errors.ts';
import type { I2cBus } from '../../../app/chips/bus/i2c.ts';
import type { SpiBus } from '../../../app/chips/bus/spi.ts';
import type { DeviceClient } from '../../../app/bench/wire/device-client.ts';
import { openLinuxI2c } from './linux-i2c.ts';
import { openSpidev, roleOf } from './spidev.ts';

/** Opens a bus and sends nothing. A device's bus needs that device's `client`. */
export async function openBus(
  address: BusAddress,
  client?: DeviceClient,
): Promise<I2cBus | SpiBus> {
  switch (address.kind) {
    case 'linux-i2c':
      return openLinuxI2c(address.path, address);
    case 'linux-spi':
      if (roleOf(address.path) !== 'responder')
        return openSpidev(address.path, address.settings ?? {});
      throw unsupported(
        address.path,
        'start a transfer',
        'It is in target mode: use `snout spi respond`.',
      );
    case 'device-i2c': {
      if (!client)
        throw new SnoutError(
          'NOT_FOUND',
          'No device is connected. Connect one to use its I2C bus.',
        );
      const { DeviceI2cBus } = await import('../../../app/chips/bus/device-i2c.ts');
      return new DeviceI2cBus(client, address.index, { timeoutMs: address.timeoutMs });
    }
  }
}
