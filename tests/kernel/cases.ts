// These run only inside the guest, on i2c-stub and the buses of module/testbus.c.
import { deepEqual, equal, match, ok } from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync, renameSync, symlinkSync, writeFileSync } from 'node:fs';
import { setImmediate, setTimeout as sleep } from 'node:timers/promises';
import { toHex } from '../../app/base/bytes.ts';
import { registerAddress } from '../../app/chips/bus/i2c-registers.ts';

import { listBuses } from '../../main/chips/bus/list.ts';
import { openBus } from '../../main/chips/bus/open.ts';
import { openSpiResponder } from '../../main/chips/bus/spi-responder.ts';
import { bytes, fails, read, readRegister, write, writeRegister } from '../support/bus-suite.ts';
import { I2C_SUITE, RESPONDER_SUITE, scan, SPI_SUITE } from '../support/bus-suite.ts';

const [FULL, SMBUS_ONLY, TROUBLED] = [20, 21, 22];
const [SPI, RESPONDER] = ['/dev/spidev7.0', '/dev/spidev8.0'];
const CHIP = { address: 0x48 };
const NOBODY = 65534;

const stubNumber = () =>
  /\d+$/.exec(listBuses().buses.find(({ description }) => /stub/.test(description)).path)[0];
const parameter = (name) => `/sys/module/testbus/parameters/${name}`;
const tool = (line, input = undefined) => {
  const [program, ...args] = line.split(' ');
  return execFileSync(program, args, { input, encoding: 'latin1' }).trim();
};
const openDescriptors = () => readdirSync('/proc/self/fd').length;

/** What crossed the module's buses during `work`. */
async function wireOf(work) {
  writeFileSync(parameter('wire'), '\0');
  await work();
  return readFileSync(parameter('wire'), 'utf8').trim();
}

async function using(address, work) {
  const bus = await openBus(address);
  try {
    return await work(bus);
  } finally {
    await bus.close();
  }
}

const onI2c = (number, work, options = {}) =>
  using({ kind: 'linux-i2c', path: `/dev/i2c-${number}`, ...options }, work);
const onSpi = (work, settings = {}) => using({ kind: 'linux-spi', path: SPI, settings }, work);

/** Binds the kernel's own placeholder driver to 0x1a. */
async function withDriver(number, work) {
  writeFileSync(`/sys/bus/i2c/devices/i2c-${number}/new_device`, 'dummy 0x1a');
  try {
    await work();
  } finally {
    writeFileSync(`/sys/bus/i2c/devices/i2c-${number}/delete_device`, '0x1a');
  }
}

let responder;
async function untilWaiting(isWaiting) {
  while (readFileSync(parameter('is_waiting'), 'utf8').startsWith('Y') !== isWaiting)
    await sleep(5);
}

const clock = (hex) =>
  wireOf(async () => {
    await untilWaiting(true);
    writeFileSync(parameter('initiator'), hex);
    await untilWaiting(false);
  });

const each = (prefix, suite, run) =>
  Object.fromEntries(
    Object.entries(suite).map(([name, check]) => [`${prefix}: ${name}`, () => run(check)]),
  );
const i2cSuite = (prefix, number, address, addressBytes) =>
  each(prefix, I2C_SUITE, (check) =>
    onI2c(number(), (bus) => check({ bus, chip: { address }, addressBytes })),
  );

/** For the adapters that our addon and i2c-bus drive. */
const ON_BOTH = {
  async 'a scan sends what i2cdetect sends, and finds what it finds'(number) {
    await withDriver(number, async () => {
      let entries, grid;
      const ours = await wireOf(async () => (entries = await onI2c(number, scan)));
      equal(ours, await wireOf(() => (grid = tool(`i2cdetect -y ${number}`))));
      match(ours, /^8 w;.*2f w;30 r1;.*37 r1;38 w;.*4f w;50 r1;.*5f r1;60 w;.*77 w;$/);
      const cell = ({ address, state }) =>
        ({ absent: '--', owned: 'UU' })[state] ?? address.toString(16);
      deepEqual(entries.map(cell), grid.match(/(?<= )(--|UU|[\da-f]{2})(?!:)/g));
      deepEqual(
        entries.map(cell).filter((text) => text !== '--'),
        ['UU', '48', '50', '53'],
      );
    });
  },

  async 'a register access is one transaction, as with i2ctransfer'(number) {
    for (const hex of ['a1', 'a1b2', 'a1b2c3']) {
      const length = hex.length / 2;
      const written = hex.replace(/../g, ' 0x$&');
      const theirs = await wireOf(() => {
        tool(`i2ctransfer -y ${FULL} w${length + 1}@0x48 0x20${written}`);
        equal(tool(`i2ctransfer -y ${FULL} w1@0x48 0x20 r${length}`), written.trim());
      });
      const ours = await onI2c(number, (bus) =>
        wireOf(async () => {
          await writeRegister(bus, CHIP, bytes('20'), bytes(hex));
          equal(toHex(await readRegister(bus, CHIP, bytes('20'), length)), hex);
        }),
      );
      equal(ours, `48 w20${hex};48 w20 r${length};`);
      equal(ours, theirs);
    }
  },

  async 'a chip with a driver gets nothing, however often asked, unless forced'(number) {
    const ask = (bus) => bus.transfer({ address: 0x1a }, [write('00 06')]);
    await onI2c(number, async (bus) => {
      await ask(bus);
      await withDriver(number, async () => {
        if (number === SMBUS_ONLY) await sleep(1100);
        const refused = () => fails(ask(bus), 'FAILED_PRECONDITION', /driver owns 0x1a/);
        equal(await wireOf(() => refused().then(refused).then(refused)), '');
        equal(await wireOf(() => onI2c(number, ask, { force: true })), '1a w0006;');
      });
    });
  },

  async 'opening sends nothing, and closing leaves no descriptor'(number) {
    const before = openDescriptors();
    equal(await wireOf(() => onI2c(number, () => {})), '');
    await onI2c(number, (bus) => scan(bus, { first: 0x40, last: 0x53 }));
    equal(openDescriptors(), before);
  },
};

export const CASES = {
  ...i2cSuite('I2C_RDWR', () => FULL, 0x50, 2),
  ...i2cSuite('SMBus only', () => SMBUS_ONLY, 0x48, 1),
  ...i2cSuite('i2c-stub', stubNumber, 0x48, 1),
  ...each('I2C_RDWR', ON_BOTH, (check) => check(FULL)),
  ...each('SMBus only', ON_BOTH, (check) => check(SMBUS_ONLY)),
  ...each('spidev', SPI_SUITE, (check) => onSpi((bus) => check({ bus }))),
  ...each('spidev responder', RESPONDER_SUITE, async (check) => {
    responder ??= await openSpiResponder(RESPONDER);
    await check({ responder, clock, untilWaiting });
  }),

  async 'i2c-stub: bytes and words agree with i2cset and i2cget'() {
    const number = stubNumber();
    await onI2c(number, async (bus) => {
      tool(`i2cset -y ${number} 0x48 0x80 0x1234 w`);
      equal(toHex(await readRegister(bus, CHIP, bytes('80'), 2)), '3412');
      await writeRegister(bus, CHIP, bytes('81'), bytes('cd ab'));
      equal(tool(`i2cget -y ${number} 0x48 0x81 w`), '0xabcd');
      await writeRegister(bus, CHIP, bytes('82'), bytes('5a'));
      equal(tool(`i2cget -y ${number} 0x48 0x82`), '0x5a');
    });
  },

  'SMBus only: what needs full I2C is refused, never split': () =>
    onI2c(SMBUS_ONLY, async (bus) => {
      const wire = await wireOf(async () => {
        await fails(
          bus.transfer(CHIP, [write('0102'), read(1)]),
          'UNIMPLEMENTED',
          /repeated start/,
        );
        await fails(bus.transfer(CHIP, [read(2)]), 'UNIMPLEMENTED', /only SMBus/);
        await fails(bus.transfer(CHIP, [write(''), read(1)]), 'UNIMPLEMENTED');
      });
      equal(wire, '');
    }),

  'I2C_RDWR: a 4-byte register address and no-start reach the adapter': () =>
    onI2c(FULL, async (bus) => {
      const wire = await wireOf(async () => {
        await bus.transfer({ address: 0x53 }, [write('00000123'), write('77', true)]);
        equal(
          toHex(await readRegister(bus, { address: 0x53 }, registerAddress(0x123, 4), 1)),
          '77',
        );
      });
      equal(wire, '53 w00000123+w77;53 w00000123 r1;');
    }),

  async 'lost arbitration is tried again until the deadline'() {
    const winAtLast = (bus) => wireOf(() => bus.transfer({ address: 0x2b }, [read(1)]));
    equal(await onI2c(TROUBLED, winAtLast, { timeoutMs: 60_000 }), '2b r1;'.repeat(4));
    await onI2c(TROUBLED, async (bus) => {
      const began = performance.now();
      await fails(bus.transfer({ address: 0x2a }, [read(1)]), 'ABORTED', /arbitration.*500 ms/);
      ok(performance.now() - began >= 500);
    });
  },

  'a stuck or slow chip does not block the event loop': () =>
    onI2c(TROUBLED, async (bus) => {
      deepEqual(bus.capabilities.probes, ['read']);
      await fails(bus.transfer({ address: 0x2c }, [read(1)]), 'DEADLINE_EXCEEDED', /pull-up/);
      const slow = bus.transfer({ address: 0x2d }, [read(1)]);
      equal(await Promise.race([slow, setImmediate('next turn')]), 'next turn');
    }),

  async 'spidev: settings reach the controller, and bytes agree with spi-pipe'() {
    let received;
    const send = async (bus) => ([received] = await bus.transfer([bytes('41424344')]));
    const settings = { mode: 3, speedHz: 250_000, bitsPerWord: 16, lsbFirst: true };
    equal(await wireOf(() => onSpi(send, settings)), '[mode b, 16 bits, 250000 Hz: 41424344]');
    const ours = await wireOf(() => onSpi(send));
    const theirs = await wireOf(() => {
      const piped = tool(`spi-pipe -d ${SPI} -s 1000000 -b 4 -n 1`, 'ABCD');
      equal(piped, Buffer.from(received).toString('latin1'));
    });
    equal(ours, theirs);
  },

  'spidev: a setting that the controller lacks changes nothing': () =>
    onSpi(async (bus) => {
      await fails(bus.configure({ mode: 2, bitsPerWord: 9 }), 'UNIMPLEMENTED', /9-bit words/);
      equal(await wireOf(() => bus.transfer([bytes('01')])), '[mode 0, 8 bits, 1000000 Hz: 01]');
    }),

  async 'spidev: closing releases a held chip select'() {
    await onSpi(async (bus) => {
      match(await wireOf(() => bus.transfer([bytes('01')], { holdSelect: true })), /^\[.*01$/);
      equal(await wireOf(() => bus.close()), ']');
    });
  },

  async 'spidev: neither role is taken for the other'() {
    await fails(openSpiResponder(SPI), 'UNIMPLEMENTED', /drives the clock/);
    await fails(openBus({ kind: 'linux-spi', path: RESPONDER }), 'UNIMPLEMENTED', /target mode/);
  },

  async 'a missing bus and a forbidden one each say so, and a link is followed'() {
    await fails(onI2c(99, scan), 'NOT_FOUND', /no bus \/dev\/i2c-99.*modprobe/);
    await fails(openBus({ kind: 'linux-spi', path: '/dev/spidev9.0' }), 'NOT_FOUND', /device tree/);
    process.seteuid(NOBODY);
    try {
      await fails(onI2c(FULL, scan), 'PERMISSION_DENIED', /usermod -aG i2c/);
      await fails(
        onSpi(() => {}),
        'PERMISSION_DENIED',
        /usermod -aG spi/,
      );
    } finally {
      process.seteuid(0);
    }
    symlinkSync(`/dev/i2c-${SMBUS_ONLY}`, '/tmp/sensors');
    const probe = (bus) => bus.probe(CHIP, 'read');
    equal(await using({ kind: 'linux-i2c', path: '/tmp/sensors' }, probe), 'present');
  },

  async 'the list has the buses that i2cdetect has, and the SPI ones'() {
    const { buses, notes } = listBuses();
    const theirs = tool('i2cdetect -l')
      .split('\n')
      .map((line) => line.split(/ *\t/));
    deepEqual(
      buses
        .filter(({ kind }) => kind === 'linux-i2c')
        .map(({ path, description }) => [path, description])
        .sort(),
      theirs.map(([name, , description]) => [`/dev/${name}`, description]).sort(),
    );
    deepEqual(
      buses.slice(-2).map(({ path, isResponder }) => [path, isResponder]),
      [
        [SPI, false],
        [RESPONDER, true],
      ],
    );
    deepEqual(notes, { i2c: null, spi: null });
  },

  async 'the built command reads what i2cset wrote, even without our addon'() {
    tool(`i2cset -y ${FULL} 0x48 0x90 0x68 0x69 0x21 i`);
    renameSync('/snout/out/native', '/snout/out/absent');
    const command = `node /snout/out/main/cli.cjs i2c -D /dev/i2c-${FULL} -a 0x48 -i - -r 3 -h`;
    equal(await wireOf(() => equal(tool(command, bytes('90')), '"hi!"')), '48 w90 r3;');
  },
};
