import { close, open } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';
import { messageOf, SnoutError } from '../../../app/base/error.ts';
import { CallQueue } from '../../../app/chips/bus/call-queue.ts';
import {
  lostArbitration,
  noAcknowledge,
  ownedByDriver,
  timedOut,
  unsupported,
} from '../../../app/chips/bus/errors.ts';
import {
  checkI2cTransfer,
  formatChip,
  FULL_I2C,
  probeByTransfer,
} from '../../../app/chips/bus/i2c.ts';
import type {
  I2cBus,
  I2cCapabilities,
  I2cChip,
  I2cMessage,
  ProbeMethod,
  ProbeResult,
} from '../../../app/chips/bus/i2c.ts';
import { loadI2cAddon } from './addons.ts';
import { busNumbers, ERRNO, errnoOf, openFailure } from './device-files.ts';
import { openSmbus, type I2cAdapter } from './smbus.ts';

export const DEFAULT_ARBITRATION_MS = 500;
const RETRY_PAUSE_MS = 1;
/** The kernel's I2C_FUNC bits. */
const CAN = { i2c: 0x1, tenBit: 0x2, noStart: 0x10, quick: 0x10000 };

export interface LinuxI2cOptions {
  force?: boolean;
  timeoutMs?: number;
}

/** Undefined if the adapter knows only SMBus, or our addon is absent. */
async function openFullAdapter(path: string, force: boolean): Promise<I2cAdapter | undefined> {
  const addon = loadI2cAddon();
  if (!addon) return undefined;
  const descriptor = await promisify(open)(path, 'r+');
  const release = (): Promise<void> => promisify(close)(descriptor);
  let bits = 0;
  try {
    bits = addon.functionality(descriptor);
  } finally {
    if (!(bits & CAN.i2c)) await release();
  }
  if (!(bits & CAN.i2c)) return undefined;
  return {
    capabilities: {
      ...FULL_I2C,
      tenBit: (bits & CAN.tenBit) !== 0,
      noStart: (bits & CAN.noStart) !== 0,
      probes: bits & CAN.quick ? ['read', 'write'] : ['read'],
    },
    send: ({ address, tenBit = false }, messages) =>
      addon.transfer(descriptor, address, tenBit, force, messages),
    close: release,
  };
}

export async function openLinuxI2c(
  path: string,
  { force = false, timeoutMs = DEFAULT_ARBITRATION_MS }: LinuxI2cOptions = {},
): Promise<I2cBus> {
  const [number] = busNumbers('i2c', path);
  try {
    const adapter = (await openFullAdapter(path, force)) ?? (await openSmbus(path, number!, force));
    return new LinuxI2cBus(path, adapter, timeoutMs);
  } catch (error) {
    throw error instanceof SnoutError ? error : openFailure('i2c', path, error);
  }
}

class LinuxI2cBus implements I2cBus {
  readonly kind = 'i2c';
  readonly capabilities: I2cCapabilities;
  private readonly queue: CallQueue;

  constructor(
    readonly name: string,
    private readonly adapter: I2cAdapter,
    private readonly timeoutMs: number,
  ) {
    this.capabilities = adapter.capabilities;
    this.queue = new CallQueue(name);
  }

  transfer(chip: I2cChip, messages: readonly I2cMessage[]): Promise<Uint8Array> {
    return this.queue.run(() => {
      checkI2cTransfer(this, chip, messages);
      return this.sendUntilWon(chip, messages);
    });
  }

  probe(chip: I2cChip, method: ProbeMethod): Promise<ProbeResult> {
    return probeByTransfer(this, chip, method);
  }

  close(): Promise<void> {
    return this.queue.close(() => this.adapter.close());
  }

  private sendUntilWon(
    chip: I2cChip,
    messages: readonly I2cMessage[],
    deadline?: number,
  ): Promise<Uint8Array> {
    return this.adapter.send(chip, messages).catch(async (error: unknown) => {
      if (errnoOf(error) !== ERRNO.EAGAIN) throw this.explain(error, chip);
      deadline ??= performance.now() + this.timeoutMs;
      if (performance.now() >= deadline) throw lostArbitration(this.name, this.timeoutMs);
      await sleep(RETRY_PAUSE_MS);
      return this.sendUntilWon(chip, messages, deadline);
    });
  }

  private explain(error: unknown, chip: I2cChip): SnoutError {
    if (error instanceof SnoutError) return error;
    const { name } = this;
    const { syscall } = error as NodeJS.ErrnoException;
    if (syscall === 'open') return openFailure('i2c', name, error);
    switch (errnoOf(error)) {
      // Drivers differ in what they call a missing acknowledge.
      case ERRNO.ENXIO:
      case ERRNO.ENODEV:
      case ERRNO.EREMOTEIO:
      case ERRNO.EIO:
        return noAcknowledge(name, formatChip(chip));
      case ERRNO.EBUSY:
        return syscall === 'setAddr' ? ownedByDriver(name, formatChip(chip)) : timedOut(name);
      case ERRNO.ETIMEDOUT:
        return timedOut(name);
      case ERRNO.EOPNOTSUPP:
      case ERRNO.EAFNOSUPPORT:
        return unsupported(name, 'make this transfer', 'Try fewer or shorter messages.');
      default:
        return new SnoutError(
          'UNKNOWN',
          `The transfer to ${formatChip(chip)} on ${name} failed: ${messageOf(error)}. \`dmesg\` may say why.`,
        );
    }
  }
}
