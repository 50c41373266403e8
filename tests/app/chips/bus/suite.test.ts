import { describe, expect, test } from 'vitest';
import { toHex } from '../../../../app/base/bytes.ts';
import { recordI2c, recordSpi } from '../../../../app/chips/bus/recording.ts';
import { SimulatedI2cBus } from '../../../../app/chips/bus/simulated-i2c.ts';
import { SimulatedSpiBus } from '../../../../app/chips/bus/simulated-spi.ts';
import { bytes, read, TEN_BIT_MEMORY, write } from '../../../support/bus-suite.ts';
import { I2C_SUITE, RESPONDER_SUITE, SPI_SUITE } from '../../../support/bus-suite.ts';
import { ScriptedI2cBus, ScriptedSpiBus } from '../../../support/scripted-bus.ts';
import { SimulatedSpiResponder } from '../../../support/simulated-responder.ts';

function memory(addressBytes) {
  const cells = new Uint8Array(4096);
  let pointer = 0;
  return {
    write(written) {
      if (written.length >= addressBytes)
        pointer = Buffer.from(written).readUIntBE(0, addressBytes);
      cells.set(written.subarray(addressBytes), pointer);
    },
    read: (length) => Uint8Array.from({ length }, () => cells[pointer++ % cells.length]),
  };
}

function shiftRegister() {
  let held;
  return {
    select: () => (held = 0xa5),
    exchange: (byte) => [held, (held = byte)][0],
    deselect() {},
  };
}

/** The others were refused before they reached a chip. */
const onTheWire = (history) => history.filter(({ status }) => /^(OK|UNAVAILABLE)$/.test(status));

describe('a simulated bus, and then a script of what it recorded', () => {
  test.for(Object.keys(I2C_SUITE))('I2C %s', async (name) => {
    const fixture = { chip: { address: 0x50 }, addressBytes: 4 };
    const bus = new SimulatedI2cBus()
      .attach(fixture.chip, memory(4))
      .attach(TEN_BIT_MEMORY, memory(1));
    const history = [];
    await I2C_SUITE[name]({ ...fixture, bus: recordI2c(bus, (one) => history.push(one)) });
    const scripted = new ScriptedI2cBus(JSON.parse(JSON.stringify(onTheWire(history))));
    await I2C_SUITE[name]({ ...fixture, bus: scripted });
    scripted.finish();
  });

  test.for(Object.keys(SPI_SUITE))('SPI %s', async (name) => {
    const history = [];
    const bus = recordSpi(new SimulatedSpiBus(shiftRegister()), (one) => history.push(one));
    await SPI_SUITE[name]({ bus });
    const scripted = new ScriptedSpiBus(onTheWire(history));
    await SPI_SUITE[name]({ bus: scripted });
    scripted.finish();
  });
});

describe('a simulated responder', () => {
  test.for(Object.keys(RESPONDER_SUITE))('%s', async (name) => {
    const responder = new SimulatedSpiResponder();
    const initiator = new SimulatedSpiBus(responder);
    const clock = async (hex) => toHex((await initiator.transfer([bytes(hex)]))[0]);
    await RESPONDER_SUITE[name]({ responder, clock });
  });

  test('gives what it had received when cancelled, and joins no transaction midway', async () => {
    const responder = new SimulatedSpiResponder();
    const initiator = new SimulatedSpiBus(responder);
    const first = responder.respond(bytes('aa bb'), 4);
    await initiator.transfer([bytes('01')], { holdSelect: true });
    responder.cancel();
    expect(await first).toEqual({ status: 'CANCELLED', received: bytes('01') });
    void responder.respond(bytes('cc'), 1);
    expect(await initiator.transfer([bytes('02')])).toEqual([bytes('00')]);
    expect(await initiator.transfer([bytes('03')])).toEqual([bytes('cc')]);
  });
});

describe('a script', () => {
  const chip = { address: 0x48 };
  const script = [
    {
      ...chip,
      messages: [
        { kind: 'write', bytes: '00' },
        { kind: 'read', bytes: '19 80' },
      ],
    },
    { ...chip, messages: [{ kind: 'write', bytes: '0160' }], status: 'ABORTED' },
  ];

  test('gives its replies and failures in order, and then expects no more', async () => {
    const bus = new ScriptedI2cBus(script);
    expect(await bus.transfer(chip, [write('00'), read(2)])).toEqual(bytes('1980'));
    expect(() => bus.finish()).toThrow('1 transaction left, beginning with "0x48: write 0160"');
    await expect(bus.transfer(chip, [write('0160')])).rejects.toMatchObject({ status: 'ABORTED' });
    bus.finish();
    await expect(bus.probe(chip, 'read')).rejects.toThrow('expects no more');
  });

  test.for([
    [{ address: 0x49 }, [write('00'), read(2)]],
    [{ ...chip, tenBit: true }, [write('00'), read(2)]],
    [chip, [write('01'), read(2)]],
    [chip, [write('00'), read(1)]],
    [chip, [write('00'), read(2, true)]],
  ])('remembers a mismatch that the caller hid (%#)', async ([to, messages]) => {
    const bus = new ScriptedI2cBus(script);
    await bus.transfer(to, messages).catch(() => {});
    expect(() => bus.finish()).toThrow(/^Transaction 1 is .* expects "0x48: write 00, read 2"/);
  });

  test('tells a held chip select from a released one', async () => {
    const bus = new ScriptedSpiBus([{ segments: [{ sent: '9f' }], holdSelect: true }]);
    await expect(bus.transfer([bytes('9f')])).rejects.toThrow('"send 9f and hold chip select"');
  });
});
