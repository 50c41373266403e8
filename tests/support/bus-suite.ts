// What every bus must do. It uses no test framework, because it also runs inside the kernel guest.
import { deepEqual, equal, rejects } from 'node:assert/strict';
import { concatBytes, toHex } from '../../app/base/bytes.ts';
import { registerAddress } from '../../app/chips/bus/i2c-registers.ts';
import { scanI2c } from '../../app/chips/bus/scan.ts';

export const bytes = (hex) => new Uint8Array(Buffer.from(hex.replaceAll(' ', ''), 'hex'));
export const write = (hex, noStart = false) => ({ kind: 'write', bytes: bytes(hex), noStart });
export const readRegister = (bus, chip, register, length) =>
  bus.transfer(chip, [{ kind: 'write', bytes: register }, read(length)]);
export async function writeRegister(bus, chip, register, value) {
  await bus.transfer(chip, [{ kind: 'write', bytes: concatBytes([register, value]) }]);
}
/** A scan that no stall of the machine makes time out. */
export const scan = (bus, options = {}) => scanI2c(bus, { timeoutMs: 60_000, ...options });
export const read = (length, noStart = false) => ({ kind: 'read', length, noStart });
export const fails = (promise, status, message = /./) => rejects(promise, { status, message });

const pattern = (length) => Uint8Array.from({ length }, (_, index) => index * 37 + length);
const ABSENT = { address: 0x21 };
export const TEN_BIT_MEMORY = { address: 0x248, tenBit: true };

/**
 * Each gets an open `bus`, and a memory `chip` on it whose addresses have `addressBytes` bytes.
 * A bus with 10-bit addresses also has TEN_BIT_MEMORY, whose addresses have one.
 */
export const I2C_SUITE = {
  async 'reads back what it wrote, at each length'({ bus, chip, addressBytes }) {
    const register = registerAddress(0x10, addressBytes);
    for (const length of [1, 2, 3, 4, 31, 32]) {
      await writeRegister(bus, chip, register, pattern(length));
      deepEqual(await readRegister(bus, chip, register, length), pattern(length));
    }
  },

  async 'reads on from where the chip points'({ bus, chip, addressBytes }) {
    const register = registerAddress(0x40, addressBytes);
    await writeRegister(bus, chip, register, bytes('c3 5a 0f'));
    await writeRegister(bus, chip, register, bytes(''));
    equal(toHex(await bus.transfer(chip, [read(1)])), 'c3');
    equal(toHex(await bus.transfer(chip, [read(1)])), '5a');
  },

  async 'runs calls in the order they were made'({ bus, chip, addressBytes }) {
    const register = registerAddress(0x50, addressBytes);
    const values = ['01', '02', '03', '04', '05', '06'];
    const calls = values.flatMap((value) => [
      writeRegister(bus, chip, register, bytes(value)),
      readRegister(bus, chip, register, 1).then(toHex),
    ]);
    deepEqual((await Promise.all(calls)).filter(Boolean), values);
  },

  async 'names a chip that does not answer, and works afterwards'({ bus, chip }) {
    await fails(bus.transfer(ABSENT, [read(1)]), 'UNAVAILABLE', /No acknowledge from 0x21/);
    await fails(bus.transfer(ABSENT, [write('00 01')]), 'UNAVAILABLE');
    for (const method of bus.capabilities.probes) {
      equal(await bus.probe(ABSENT, method), 'absent');
      equal(await bus.probe(chip, method), 'present');
    }
  },

  async 'finds its chip in a scan'({ bus, chip }) {
    const entries = await scan(bus, { first: chip.address - 1, last: chip.address + 1 });
    deepEqual(
      entries.map(({ state }) => state),
      ['absent', 'present', 'absent'],
    );
  },

  async 'refuses what no bus can send'({ bus, chip }) {
    for (const address of [0x80, -1, 1.5, NaN, 2 ** 32 + chip.address]) {
      await fails(bus.transfer({ address }, [read(1)]), 'INVALID_ARGUMENT', /7-bit address/);
    }
    await fails(bus.transfer({ address: 0x400, tenBit: true }, [read(1)]), 'INVALID_ARGUMENT');
    for (const messages of [[], [read(-1)], [read(1, true)], Array(43).fill(read(1))]) {
      await fails(bus.transfer(chip, messages), 'INVALID_ARGUMENT');
    }
  },

  async 'takes its largest read, and refuses more'({ bus, chip, addressBytes }) {
    const { maxReadBytes, maxWriteBytes } = bus.capabilities;
    const register = registerAddress(0, addressBytes);
    equal((await readRegister(bus, chip, register, maxReadBytes)).length, maxReadBytes);
    await fails(readRegister(bus, chip, register, maxReadBytes + 1), 'UNIMPLEMENTED', /limit/);
    const tooLong = [write('00'.repeat(maxWriteBytes + 1))];
    await fails(bus.transfer(chip, tooLong), 'UNIMPLEMENTED', /limit/);
  },

  async 'does what its capabilities say, and refuses the rest'({ bus, chip, addressBytes }) {
    const { anyMessages, noStart, tenBit } = bus.capabilities;
    const at = (address) => write(toHex(registerAddress(address, addressBytes)));
    const gives = async (can, transfer, expected) =>
      can ? equal(toHex(await transfer), expected) : fails(transfer, 'UNIMPLEMENTED');
    await writeRegister(bus, chip, at(0x60).bytes, bytes('11 22 33'));
    await gives(anyMessages, bus.transfer(chip, [at(0x62), read(1), at(0x60), read(2)]), '331122');
    const joined = [at(0x60), write('44', true), at(0x60), read(1), read(1, true)];
    await gives(noStart, bus.transfer(chip, joined), '4422');
    await gives(tenBit, bus.transfer(TEN_BIT_MEMORY, [write('07 99')]), '');
    await gives(tenBit, bus.transfer(TEN_BIT_MEMORY, [write('07'), read(1)]), '99');
  },

  async 'finishes earlier calls when it is closed, and takes no more'({ bus, chip }) {
    const earlier = bus.transfer(chip, [read(1)]);
    await Promise.all([bus.close(), bus.close()]);
    equal((await earlier).length, 1);
    await fails(bus.transfer(chip, [read(1)]), 'CANCELLED', /closed/);
    await fails(bus.probe(chip, 'read'), 'CANCELLED');
  },
};

const exchange = async (bus, segments, options = undefined) =>
  (await bus.transfer(segments.map(bytes), options)).map(toHex);

/** Each gets an open `bus`, whose chip answers a5 once selected, and then the byte it last got. */
export const SPI_SUITE = {
  async 'keeps the chip selected across segments, but not across transfers'({ bus }) {
    deepEqual(await exchange(bus, ['01', '', '0203']), ['a5', '', '0102']);
    deepEqual(await exchange(bus, ['0405']), ['a504']);
  },

  async 'holds chip select when asked'({ bus }) {
    const calls = [
      exchange(bus, ['01'], { holdSelect: true }),
      exchange(bus, ['02'], { holdSelect: true }),
      exchange(bus, ['03']),
      exchange(bus, ['04']),
    ];
    deepEqual((await Promise.all(calls)).flat(), ['a5', '01', '02', 'a5']);
  },

  async 'takes its largest transfer in uneven segments, and refuses more'({ bus }) {
    const rest = toHex(pattern(bus.capabilities.maxTransferBytes - 1));
    deepEqual(await exchange(bus, ['07', rest]), ['a5', `07${rest.slice(0, -2)}`]);
    await fails(exchange(bus, ['0707', rest]), 'UNIMPLEMENTED', /limit/);
    await fails(exchange(bus, []), 'INVALID_ARGUMENT');
  },

  async 'changes its settings, or keeps them all'({ bus }) {
    const settings = { mode: 3, speedHz: 250_000, bitsPerWord: 16, lsbFirst: true };
    await bus.configure(settings);
    for (const change of [{ mode: 4 }, { mode: 1, speedHz: 0 }, { bitsPerWord: 33 }]) {
      await fails(bus.configure(change), 'INVALID_ARGUMENT');
    }
    await bus.configure({ speedHz: undefined });
    deepEqual(bus.settings, settings);
    await fails(exchange(bus, ['010203']), 'INVALID_ARGUMENT', /whole words/);
    deepEqual(await exchange(bus, ['0102']), ['a501']);
  },

  async 'takes no call once closed'({ bus }) {
    await Promise.all([bus.close(), bus.close()]);
    await fails(exchange(bus, ['00']), 'CANCELLED', /closed/);
  },
};

/** These run in order on one `responder`. `clock` plays the initiator, in hex both ways. */
export const RESPONDER_SUITE = {
  async 'sends its reply when clocked, padded, and completes'({ responder, clock }) {
    const completion = responder.respond(bytes('ca fe'), 3);
    equal(await clock('010203'), 'cafe00');
    deepEqual(await completion, { status: 'OK', received: bytes('010203') });
  },

  async 'takes one request at a time'({ responder, clock }) {
    const first = responder.respond(bytes('11 22'), 1);
    await fails(responder.respond(bytes('33'), 1), 'UNAVAILABLE', /already waiting/);
    equal(await clock('0405'), '1122');
    deepEqual(await first, { status: 'OK', received: bytes('04') });
    await fails(responder.respond(bytes(''), 1 << 20), 'UNIMPLEMENTED', /limit/);
  },

  async 'completes a cancelled request, whose reply is never sent'({
    responder,
    clock,
    untilWaiting,
  }) {
    responder.cancel();
    const cancelled = responder.respond(bytes('de ad'), 2);
    await untilWaiting?.(true);
    responder.cancel();
    const next = responder.respond(bytes('be ef'), 2);
    // A killed process takes a moment to leave the kernel, and must not be the one that is clocked.
    await untilWaiting?.(false);
    deepEqual(await cancelled, { status: 'CANCELLED', received: bytes('') });
    equal(await clock('0607'), 'beef');
    equal((await next).status, 'OK');
  },

  async 'cancels on closing'({ responder }) {
    const waiting = responder.respond(bytes('01'), 1);
    await responder.close();
    equal((await waiting).status, 'CANCELLED');
    await fails(responder.respond(bytes('01'), 1), 'CANCELLED', /closed/);
  },
};
