import { toHex } from '../../../../../app/base/bytes.ts';
import { SnoutError } from '../../../../../app/base/error.ts';
import { formatChip, type I2cMessage } from '../../../../../app/chips/bus/i2c.ts';
import { bytesToSend, printBuses, withOutput } from '../../bus-data.ts';
import { withI2c } from '../../with-bus.ts';
import type { I2cOptions } from './declare.ts';

function reverseBits(byte: number): number {
  let reversed = 0;
  for (let bit = 0; bit < 8; bit++) reversed = (reversed << 1) | ((byte >> bit) & 1);
  return reversed;
}

export async function transfer(options: I2cOptions): Promise<void> {
  const address = options.address ?? options.addr10;
  if (address === undefined) {
    throw new SnoutError('INVALID_ARGUMENT', "Give the chip's address with -a, or -A for 10 bits.");
  }
  const chip = { address, tenBit: options.addr10 !== undefined };
  const sent = await bytesToSend(options);
  const length = options.rxCount ?? (options.input === undefined ? 0 : sent.length);
  // I2C controllers have one bit order.
  const ordered = (bytes: Uint8Array): Uint8Array => (options.lsb ? bytes.map(reverseBits) : bytes);
  const messages: I2cMessage[] = [];
  if (sent.length > 0) messages.push({ kind: 'write', bytes: ordered(sent) });
  if (length > 0) messages.push({ kind: 'read', length });
  await withOutput(options, async () => {
    const received = ordered(await withI2c(options, (bus) => bus.transfer(chip, messages)));
    const json = { address: formatChip(chip), sent: toHex(sent), received: toHex(received) };
    return { received, json };
  });
}

export function list(options: I2cOptions): void {
  printBuses('i2c', options);
}
