import { MAX_SEVEN_BIT_ADDRESS } from '../../base/address.ts';
import { SnoutError } from '../../base/error.ts';
import { checkRange, unsupported } from './errors.ts';

export const MAX_TEN_BIT_ADDRESS = 0x3ff;
/** Linux's limits, which no other bus here exceeds. */
export const MAX_I2C_MESSAGES = 42;
export const MAX_I2C_MESSAGE_BYTES = 8192;

/** The chip that a transfer is for. */
export interface I2cChip {
  address: number;
  tenBit?: boolean;
}

/** With `noStart`, it continues the message before it, with no start condition and no address. */
export type I2cMessage =
  | { kind: 'write'; bytes: Uint8Array; noStart?: boolean }
  | { kind: 'read'; length: number; noStart?: boolean };

export interface I2cCapabilities {
  /** Any list of messages. Otherwise only a write, a read, or a register address and a read. */
  anyMessages: boolean;
  tenBit: boolean;
  noStart: boolean;
  probes: readonly ProbeMethod[];
  /** The longest write that a read can follow with a repeated start. */
  maxRegisterAddressBytes: number;
  /** In one message. */
  maxReadBytes: number;
  /** In one message, the register address included. */
  maxWriteBytes: number;
}

export const FULL_I2C: I2cCapabilities = {
  anyMessages: true,
  tenBit: true,
  noStart: true,
  probes: ['read', 'write'],
  maxRegisterAddressBytes: MAX_I2C_MESSAGE_BYTES,
  maxReadBytes: MAX_I2C_MESSAGE_BYTES,
  maxWriteBytes: MAX_I2C_MESSAGE_BYTES,
};

/** `read` reads one byte; `write` sends the address alone. */
export type ProbeMethod = 'read' | 'write';
/** `owned`: a kernel driver has the address, and nothing was sent to it. */
export type ProbeResult = 'present' | 'absent' | 'owned';

/** Calls run one at a time, in order. Failures are those of `errors.ts`. */
export interface I2cBus {
  readonly kind: 'i2c';
  /** For messages, such as `/dev/i2c-1`. */
  readonly name: string;
  readonly capabilities: I2cCapabilities;
  /** One transaction, with a repeated start between messages. Returns all bytes read, joined. */
  transfer(chip: I2cChip, messages: readonly I2cMessage[]): Promise<Uint8Array>;
  probe(chip: I2cChip, method: ProbeMethod): Promise<ProbeResult>;
  close(): Promise<void>;
}

/** `0x48`, or with three digits for a 10-bit address. */
export function formatChip({ address, tenBit }: I2cChip): string {
  return `0x${address.toString(16).padStart(tenBit ? 3 : 2, '0')}`;
}

export function lengthOf(message: I2cMessage): number {
  return message.kind === 'write' ? message.bytes.length : message.length;
}

export function probeMessages(method: ProbeMethod): I2cMessage[] {
  return [
    method === 'read' ? { kind: 'read', length: 1 } : { kind: 'write', bytes: new Uint8Array() },
  ];
}

/** Probes with an ordinary transfer, for a bus that has no probe of its own. */
export async function probeByTransfer(
  bus: I2cBus,
  chip: I2cChip,
  method: ProbeMethod,
): Promise<ProbeResult> {
  try {
    await bus.transfer(chip, probeMessages(method));
    return 'present';
  } catch (error) {
    if (error instanceof SnoutError && error.status === 'UNAVAILABLE') return 'absent';
    if (error instanceof SnoutError && error.status === 'FAILED_PRECONDITION') return 'owned';
    throw error;
  }
}

const USE_FULL_ADAPTER = 'Use an adapter with full I2C support.';

/** Throws unless `bus` can send exactly this. Nothing is ever split to make it fit. */
export function checkI2cTransfer(
  { name, capabilities }: Pick<I2cBus, 'name' | 'capabilities'>,
  chip: I2cChip,
  messages: readonly I2cMessage[],
): void {
  if (chip.tenBit) checkRange('A 10-bit address', chip.address, 0, MAX_TEN_BIT_ADDRESS);
  else checkRange('A 7-bit address', chip.address, 0, MAX_SEVEN_BIT_ADDRESS);
  checkRange('The number of messages in a transfer', messages.length, 1, MAX_I2C_MESSAGES);
  const first = messages[0]!;
  if (first.noStart) {
    throw new SnoutError('INVALID_ARGUMENT', 'The first message of a transfer needs its start.');
  }
  if (chip.tenBit && !capabilities.tenBit) {
    throw unsupported(name, 'use 10-bit addresses', USE_FULL_ADAPTER);
  }
  for (const message of messages) {
    const length = lengthOf(message);
    checkRange('The length of a message', length, 0, Number.MAX_SAFE_INTEGER);
    if (message.noStart && !capabilities.noStart) {
      throw unsupported(name, 'leave out a start condition', 'Join the messages into one.');
    }
    if (length === 0 && !capabilities.probes.includes('write')) {
      throw unsupported(name, 'send an address alone', 'Read or write a byte at least.');
    }
    const most = message.kind === 'read' ? capabilities.maxReadBytes : capabilities.maxWriteBytes;
    if (length > most) {
      const remedy = `Its limit is ${most}: use several transfers.`;
      throw unsupported(name, `${message.kind} ${length} bytes at once`, remedy);
    }
  }
  if (capabilities.anyMessages || messages.length === 1) return;
  if (messages.length > 2 || first.kind !== 'write' || messages[1]!.kind !== 'read') {
    const remedy = `It can write, read, or write and then read. ${USE_FULL_ADAPTER}`;
    throw unsupported(name, 'join these messages with repeated starts', remedy);
  }
  if (first.bytes.length > capabilities.maxRegisterAddressBytes) {
    const remedy = `Its limit is ${capabilities.maxRegisterAddressBytes}. ${USE_FULL_ADAPTER}`;
    throw unsupported(name, `write ${first.bytes.length} bytes before a repeated start`, remedy);
  }
}
