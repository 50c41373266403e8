import { toHex } from '../../../../../app/base/bytes.ts';
import { SnoutError } from '../../../../../app/base/error.ts';
import { Timer } from '../../../../../app/base/timer.ts';
import {
  checkSpiTransfer,
  type SpiBus,
  type SpiSettings,
} from '../../../../../app/chips/bus/spi.ts';
import { openBus } from '../../../../chips/bus/open.ts';
import { openSpiResponder } from '../../../../chips/bus/spi-responder.ts';
import { bytesToSend, printBuses, withOutput, type Exchanged } from '../../bus-data.ts';
import { onInterrupt } from '../../connection.ts';
import { tell } from '../../output.ts';
import type { SpiOptions } from './declare.ts';

interface SpiExchange {
  path: string;
  settings: SpiSettings;
  sent: Uint8Array;
  length: number;
}

/** `work` gives the bytes that it received. */
async function exchange(
  options: SpiOptions,
  work: (request: SpiExchange) => Promise<Uint8Array>,
): Promise<void> {
  const { device: path, mode, freq, bits, lsb = false } = options;
  if (path === undefined) {
    throw new SnoutError('INVALID_ARGUMENT', 'Name a bus with -D, such as -D /dev/spidev0.0.');
  }
  const settings = { mode, speedHz: freq, bitsPerWord: bits, lsbFirst: lsb };
  const sent = await bytesToSend(options);
  await withOutput(options, async (): Promise<Exchanged> => {
    const received = await work({ path, settings, sent, length: options.rxCount ?? sent.length });
    return { received, json: { sent: toHex(sent), received: toHex(received) } };
  });
}

export function transfer(options: SpiOptions): Promise<void> {
  return exchange(options, async ({ path, settings, sent, length }) => {
    const bus = (await openBus({ kind: 'linux-spi', path, settings })) as SpiBus;
    try {
      checkSpiTransfer(bus, [length]);
      const padded = new Uint8Array(Math.max(sent.length, length));
      padded.set(sent);
      const [received] = await bus.transfer([padded]);
      return received!.subarray(0, length);
    } finally {
      await bus.close();
    }
  });
}

export function respond(options: SpiOptions): Promise<void> {
  return exchange(options, async ({ path, settings, sent, length }) => {
    const responder = await openSpiResponder(path, settings);
    const timer = new Timer();
    try {
      const completion = responder.respond(sent, length);
      onInterrupt(() => responder.cancel());
      if (options.timeout) timer.start(options.timeout * 1000, () => responder.cancel());
      tell(`Waiting for the initiator on ${path}.`);
      const { status, received } = await completion;
      if (status === 'OK') return received;
      throw new SnoutError(status, `${path}: The reply was withdrawn before a transfer completed.`);
    } finally {
      timer.stop();
      await responder.close();
    }
  });
}

export function list(options: SpiOptions): void {
  printBuses('spi', options);
}
