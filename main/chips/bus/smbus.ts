// Transfers as SMBus calls, through i2c-bus. A call is used only if it puts the same bytes on the wire.
import type { I2CFuncs, PromisifiedBus } from 'i2c-bus';
import { SnoutError } from '../../../app/base/error.ts';
import { unsupported } from '../../../app/chips/bus/errors.ts';
import { lengthOf, MAX_I2C_MESSAGE_BYTES } from '../../../app/chips/bus/i2c.ts';
import type { I2cCapabilities, I2cChip, I2cMessage } from '../../../app/chips/bus/i2c.ts';
import { plainBytes } from '../../base/read.ts';
import { absentAddon, BUILD_I2C_ADDON, loadI2cBus } from './addons.ts';

const MAX_BLOCK_BYTES = 32;
/** i2c-bus asks only once whether a driver owns an address, so it is opened again this often. */
const OWNER_CHECK_MS = 1000;

/** An open i2c-dev adapter, used through our addon or through SMBus. It throws the system's errors. */
export interface I2cAdapter {
  capabilities: I2cCapabilities;
  send(chip: I2cChip, messages: readonly I2cMessage[]): Promise<Uint8Array>;
  close(): Promise<void>;
}

interface Chip {
  bus: PromisifiedBus;
  can: I2CFuncs;
  address: number;
}

/** Each of these gives undefined, having sent nothing, if the adapter has no call that fits. */
function write({ bus, can, address }: Chip, bytes: Buffer): Promise<unknown> | undefined {
  const { length } = bytes;
  const command = bytes[0]!;
  // Its type declares one argument too many; the bit that means a write is 0.
  if (length === 0) return can.smbusQuick ? bus.writeQuick(address, 0, 0) : undefined;
  if (can.i2c) return bus.i2cWrite(address, length, bytes);
  if (length === 1) return can.smbusSendByte ? bus.sendByte(address, command) : undefined;
  if (length === 2 && can.smbusWriteByte) return bus.writeByte(address, command, bytes[1]!);
  if (length === 3 && can.smbusWriteWord) {
    return bus.writeWord(address, command, bytes.readUInt16LE(1));
  }
  if (!can.smbusWriteI2cBlock) return undefined;
  return bus.writeI2cBlock(address, command, length - 1, bytes.subarray(1));
}

/** Returns how many bytes were read. */
function read({ bus, can, address }: Chip, into: Buffer): Promise<number> | undefined {
  if (into.length === 1 && can.smbusReceiveByte) {
    return bus.receiveByte(address).then((byte) => into.writeUInt8(byte));
  }
  if (!can.i2c) return undefined;
  return bus.i2cRead(address, into.length, into).then(({ bytesRead }) => bytesRead);
}

function readAt(chip: Chip, command: number, into: Buffer): Promise<number> | undefined {
  const { bus, can, address } = chip;
  const { length } = into;
  if (length === 1 && can.smbusReadByte) {
    return bus.readByte(address, command).then((byte) => into.writeUInt8(byte));
  }
  if (length === 2 && can.smbusReadWord) {
    return bus.readWord(address, command).then((word) => into.writeUInt16LE(word));
  }
  if (length === 0 || !can.smbusReadI2cBlock) return undefined;
  return bus.readI2cBlock(address, command, length, into).then(({ bytesRead }) => bytesRead);
}

async function exchange(
  name: string,
  chip: Chip,
  messages: readonly I2cMessage[],
): Promise<Uint8Array> {
  const [first, last] = [messages[0]!, messages.at(-1)!];
  const into = Buffer.alloc(last.kind === 'read' ? last.length : 0);
  let call: Promise<number> | undefined;
  if (first.kind === 'read') call = read(chip, into);
  else if (last.kind === 'write') call = write(chip, Buffer.from(first.bytes))?.then(() => 0);
  else if (first.bytes.length === 1) call = readAt(chip, first.bytes[0]!, into);
  if (!call) {
    const steps = messages.map((message) => `${message.kind} ${lengthOf(message)}`);
    const remedy = chip.can.i2c ? BUILD_I2C_ADDON : 'It has only SMBus calls, and none fits.';
    throw unsupported(name, `${steps.join(' and then ')} bytes in one transfer`, remedy);
  }
  const count = await call;
  if (count === into.length) return plainBytes(into);
  throw new SnoutError('UNKNOWN', `Asked for ${into.length} bytes, ${name} gave ${count}.`);
}

function capabilitiesOf(can: I2CFuncs): I2cCapabilities {
  const longest = (block: boolean, word: boolean): number =>
    block ? MAX_BLOCK_BYTES : word ? 2 : 1;
  return {
    anyMessages: false,
    tenBit: false,
    noStart: false,
    probes: (['read', 'write'] as const).filter((method) =>
      method === 'read' ? can.smbusReceiveByte || can.i2c : can.smbusQuick,
    ),
    maxRegisterAddressBytes: 1,
    maxReadBytes: longest(can.smbusReadI2cBlock, can.smbusReadWord),
    maxWriteBytes: can.i2c
      ? MAX_I2C_MESSAGE_BYTES
      : 1 + longest(can.smbusWriteI2cBlock, can.smbusWriteWord),
  };
}

export async function openSmbus(name: string, number: number, force: boolean): Promise<I2cAdapter> {
  const i2c = loadI2cBus();
  if (!i2c) throw absentAddon('i2c-bus');
  // To ask what the adapter can do, i2c-bus selects address 0, but sends nothing.
  const asked = await i2c.openPromisified(number, { forceAccess: true });
  const can = await asked.i2cFuncs().finally(() => asked.close());
  let opened: { bus: PromisifiedBus; at: number } | undefined;

  async function close(): Promise<void> {
    await opened?.bus.close();
    opened = undefined;
  }

  async function send({ address }: I2cChip, messages: readonly I2cMessage[]): Promise<Uint8Array> {
    const at = performance.now();
    if (opened && at - opened.at > OWNER_CHECK_MS) await close();
    opened ??= { bus: await i2c!.openPromisified(number, { forceAccess: force }), at };
    try {
      return await exchange(name, { bus: opened.bus, can, address }, messages);
    } catch (error) {
      // If the kernel refuses an address, i2c-bus keeps the descriptor and would then talk to address 0.
      await close();
      throw error;
    }
  }

  return { capabilities: capabilitiesOf(can), send, close };
}
