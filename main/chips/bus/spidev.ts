import { existsSync } from 'node:fs';
import { promisify } from 'node:util';
import type { SpiDevice } from 'spi-device';
import { messageOf, SnoutError } from '../../../app/base/error.ts';
import { CallQueue } from '../../../app/chips/bus/call-queue.ts';
import { timedOut, unsupported } from '../../../app/chips/bus/errors.ts';
import {
  changeSpiSettings,
  checkSpiTransfer,
  DEFAULT_SPI_SETTINGS,
  DEFAULT_SPI_TRANSFER_BYTES,
} from '../../../app/chips/bus/spi.ts';
import type { SpiBus, SpiSettings, SpiTransferOptions } from '../../../app/chips/bus/spi.ts';
import { readFileSync } from '../../base/guarded.ts';
import { plainBytes } from '../../base/read.ts';
import { absentAddon, loadSpiDevice } from './addons.ts';
import { busNumbers, ERRNO, errnoOf, openFailure } from './device-files.ts';

/** Undefined where sysfs does not say. */
export function roleOf(path: string): 'initiator' | 'responder' | undefined {
  const [controller] = busNumbers('spi', path);
  if (existsSync(`/sys/class/spi_slave/spi${controller}`)) return 'responder';
  return existsSync(`/sys/class/spi_master/spi${controller}`) ? 'initiator' : undefined;
}

export function spidevCapabilities(): SpiBus['capabilities'] {
  const parameter = '/sys/module/spidev/parameters/bufsiz';
  const size = existsSync(parameter) ? Number(readFileSync(parameter, 'utf8')) : 0;
  return { maxTransferBytes: size || DEFAULT_SPI_TRANSFER_BYTES };
}

/** Opens a controller of either role. */
export async function openSpidev(path: string, changes: Partial<SpiSettings>): Promise<SpiBus> {
  const spi = loadSpiDevice();
  if (!spi) throw absentAddon('spi-device');
  const [controller, select] = busNumbers('spi', path);
  const settings = changeSpiSettings(DEFAULT_SPI_SETTINGS, changes);
  const device = await new Promise<SpiDevice>((resolve, reject) => {
    const opening = spi.open(controller!, select!, (error) =>
      error ? reject(openFailure('spi', path, error)) : resolve(opening),
    );
  });
  const bus = new SpidevBus(path, device);
  try {
    await bus.configure(settings);
    return bus;
  } catch (error) {
    await bus.close();
    throw error;
  }
}

class SpidevBus implements SpiBus {
  readonly kind = 'spi';
  readonly capabilities = spidevCapabilities();
  settings = DEFAULT_SPI_SETTINGS;
  private readonly queue: CallQueue;
  private isSelected = false;

  constructor(
    readonly name: string,
    private readonly device: SpiDevice,
  ) {
    this.queue = new CallQueue(name);
  }

  configure(changes: Partial<SpiSettings>): Promise<void> {
    return this.queue.run(async () => {
      const settings = changeSpiSettings(this.settings, changes);
      try {
        await this.apply(settings);
      } catch (error) {
        // The settings are applied one by one, so some may have taken effect.
        await this.apply(this.settings).catch(() => {});
        throw this.explain(error, settings);
      }
      this.settings = settings;
    });
  }

  transfer(segments: readonly Uint8Array[], options?: SpiTransferOptions): Promise<Uint8Array[]> {
    return this.queue.run(async () => {
      const lengths = segments.map(({ length }) => length);
      checkSpiTransfer(this, lengths);
      // Sent as one, because the kernel pads each segment and would refuse what fits.
      const received = await this.send(Buffer.concat(segments), options?.holdSelect ?? false);
      let at = 0;
      return lengths.map((length) => received.slice(at, (at += length)));
    });
  }

  close(): Promise<void> {
    return this.queue.close(async () => {
      try {
        if (this.isSelected) await this.send(Buffer.alloc(0), false);
      } finally {
        await promisify(this.device.close.bind(this.device))();
      }
    });
  }

  private async apply({ mode, speedHz, bitsPerWord, lsbFirst }: SpiSettings): Promise<void> {
    const options = { mode, maxSpeedHz: speedHz, bitsPerWord, lsbFirst };
    await promisify(this.device.setOptions.bind(this.device))(options);
  }

  private send(sendBuffer: Buffer, holdSelect: boolean): Promise<Uint8Array> {
    const byteLength = sendBuffer.length;
    const receiveBuffer = Buffer.alloc(byteLength);
    // On a message's last segment, a "change" of chip select means that it stays.
    const segment = { sendBuffer, receiveBuffer, byteLength, chipSelectChange: holdSelect };
    return new Promise((resolve, reject) =>
      this.device.transfer([segment], (error) => {
        this.isSelected = holdSelect && !error;
        if (error) reject(this.explain(error, this.settings));
        else resolve(plainBytes(receiveBuffer));
      }),
    );
  }

  private explain(error: unknown, settings: SpiSettings): SnoutError {
    const { mode, speedHz, bitsPerWord, lsbFirst } = settings;
    switch (errnoOf(error)) {
      case ERRNO.EINVAL:
        return unsupported(
          this.name,
          `use mode ${mode} at ${speedHz} Hz with ${bitsPerWord}-bit words, ${lsbFirst ? 'LSB' : 'MSB'} first`,
          'Choose settings that its controller has: `dmesg` may name the one it lacks.',
        );
      case ERRNO.EMSGSIZE:
        return unsupported(this.name, 'transfer so many bytes at once', 'Use shorter transfers.');
      case ERRNO.ETIMEDOUT:
        return timedOut(this.name);
      default:
        return new SnoutError(
          'UNKNOWN',
          `${this.name} failed: ${messageOf(error)}. \`dmesg\` may say why.`,
        );
    }
  }
}
