import fc from 'fast-check';
import { expect, test } from 'vitest';
import { registerAddress } from '../../../../app/chips/bus/i2c-registers.ts';
import { recordI2c, TransactionHistory } from '../../../../app/chips/bus/recording.ts';
import { SimulatedI2cBus } from '../../../../app/chips/bus/simulated-i2c.ts';
import { read, write } from '../../../support/bus-suite.ts';

test('a transaction has the bytes each way, or why it failed', async () => {
  const history = new TransactionHistory();
  const target = {
    write: (bytes) => bytes[0] !== 0xff,
    read: (length) => new Uint8Array(length).fill(length),
  };
  const bus = recordI2c(new SimulatedI2cBus().attach({ address: 0x48 }, target), history.add);
  const began = Date.now();
  await bus.transfer({ address: 0x48 }, [read(1), write('0a'), read(2)]);
  await expect(bus.transfer({ address: 0x48 }, [write('ff'), read(1)])).rejects.toThrow();
  await bus.probe({ address: 0x49 }, 'write');
  expect(history.transactions).toMatchObject([
    {
      status: 'OK',
      address: 0x48,
      messages: [{ bytes: '01' }, { bytes: '0a' }, { bytes: '0202' }],
    },
    {
      error: expect.stringContaining('No acknowledge'),
      messages: [{ bytes: 'ff' }, { bytes: null }],
    },
    { status: 'UNAVAILABLE', isProbe: true },
  ]);
  expect(history.transactions[0].time).toBeGreaterThanOrEqual(began);
});

test('a history keeps the newest', () => {
  fc.assert(
    fc.property(
      fc.integer({ min: 1, max: 5 }),
      fc.array(fc.nat(), { maxLength: 40 }),
      (limit, all) => {
        const history = new TransactionHistory(limit);
        all.forEach(history.add);
        expect([history.total, history.transactions]).toEqual([all.length, all.slice(-limit)]);
      },
    ),
  );
});

test('a register address has 1 to 4 bytes in either order, and is never cut short', () => {
  fc.assert(
    fc.property(fc.integer({ min: 1, max: 4 }), fc.nat(0xffffffff), (size, seed) => {
      const address = seed % 256 ** size;
      expect(Buffer.from(registerAddress(address, size)).readUIntBE(0, size)).toBe(address);
      expect(Buffer.from(registerAddress(address, size, 'little')).readUIntLE(0, size)).toBe(
        address,
      );
      expect(() => registerAddress(address + 256 ** size, size)).toThrow(`${size * 8} bits`);
    }),
  );
  expect(() => registerAddress(0, 5)).toThrow('from 1 to 4');
});
