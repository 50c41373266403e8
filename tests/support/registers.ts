import fc from 'fast-check';
import { ACCESSES, READ_ACTIONS, toBits, WRITE_ACTIONS } from '../../app/chips/registers/model.ts';
import { simulate } from '../../app/chips/ports/simulator.ts';
import { RegisterIndex } from '../../app/chips/registers/register-index.ts';
import { ChipSession } from '../../app/chips/session/session.ts';

export const field = (name, lsb, width, more = {}) => ({
  name,
  lsb,
  width,
  access: 'read-write',
  ...more,
});

export const register = (name, address, more = {}) => ({
  name,
  address,
  size: 8,
  access: 'read-write',
  resetValue: '0x0',
  fields: [],
  ...more,
});

export const I2C = { addresses: [0x48], autoIncrement: true, incrementFlag: 0 };
export const SPI = {
  mode: 3,
  readFlag: 0x80,
  writeFlag: 0,
  dummyBytes: 0,
  autoIncrement: true,
  incrementFlag: 0,
};

export const chipMap = (registers, chip = {}) => ({
  format: 'yaml',
  name: 'CHIP',
  chip: { addressBits: 8, dataBits: 8, byteOrder: 'big', i2c: I2C, ...chip },
  peripherals: [{ name: 'CHIP', baseAddress: 0, registers }],
  problems: [],
});

const spaced = (hex) => hex.replace(/..(?=.)/g, '$& ');

export const openSession = (map, route) => ChipSession.open(new RegisterIndex(map), route);

/** A session with a simulated chip. `sent()` gives the transactions since it was last called. */
export async function connect(map, options = {}) {
  const made = simulate(map, options);
  const session = await openSession(map, made.route);
  let seen = 0;
  const taken = () => session.history.transactions.slice(seen, (seen = session.history.total));
  const sent = () =>
    taken().map((one) =>
      one.kind === 'spi'
        ? one.segments.map((segment) => spaced(segment.sent)).join(' | ')
        : one.messages
            .map(({ kind, bytes, length }) =>
              kind === 'read' ? `read ${length}` : `write ${spaced(bytes)}`,
            )
            .join(' '),
    );
  return { session, chip: made.registers, bus: made.route.bus, sent, taken };
}

const rarely = (arbitrary, freq = 3) =>
  fc.oneof({ weight: freq, arbitrary: fc.constant(undefined) }, arbitrary);

const anyField = fc.record({
  gap: fc.nat(2),
  width: fc.integer({ min: 1, max: 9 }),
  access: rarely(fc.constantFrom(...ACCESSES.slice(0, 3))),
  modifiedWriteValues: rarely(fc.constantFrom(...WRITE_ACTIONS.slice(0, 6)), 1),
  readAction: rarely(fc.constantFrom(...READ_ACTIONS), 20),
});

const anyRegister = fc.record({
  gap: rarely(fc.nat(2)),
  size: fc.constantFrom(8, 8, 16, 24, 64),
  access: rarely(fc.constantFrom('read-only', 'write-only')),
  readAction: rarely(fc.constantFrom(...READ_ACTIONS), 6),
  reset: fc.bigInt(0n, 2n ** 64n - 1n),
  page: fc.nat(1),
  fields: fc.array(anyField, { maxLength: 6 }),
});

/** Chips on either bus, with holes, side effects and two pages that share their addresses. */
export const anyChipMap = fc
  .record({
    registers: fc.array(anyRegister, { minLength: 1, maxLength: 10 }),
    bus: fc.constantFrom('i2c', 'spi'),
    byteOrder: fc.constantFrom('big', 'little'),
    autoIncrement: fc.boolean(),
    isPaged: fc.boolean(),
  })
  .map(({ registers, bus, byteOrder, autoIncrement, isPaged }) => {
    const next = [1, 1];
    const built = registers.map(
      ({ gap = 0, size, access = 'read-write', readAction, reset, page, fields }, i) => {
        const address = next[isPaged ? page : 0] + gap;
        next[isPaged ? page : 0] = address + (autoIncrement ? size / 8 : 1);
        let end = 0;
        const placed = fields.map(({ gap, width, ...rules }, j) =>
          field(`F${j}`, (end += gap + width) - width, width, {
            ...rules,
            access: access === 'read-write' ? (rules.access ?? access) : access,
          }),
        );
        return register(`R${i}`, address, {
          size,
          access,
          readAction,
          resetValue: toBits(BigInt.asUintN(size, reset)),
          page: isPaged ? page : undefined,
          fields: placed.filter(({ lsb, width }) => lsb + width <= size),
        });
      },
    );
    return chipMap(isPaged ? [register('PAGE', 0), ...built] : built, {
      byteOrder,
      i2c: bus === 'i2c' ? { ...I2C, autoIncrement } : undefined,
      spi: bus === 'spi' ? { ...SPI, autoIncrement } : undefined,
      paging: isPaged ? { register: 'PAGE' } : undefined,
    });
  });

/** Tags and their contents as XML: `xml({ name: 'A' })`. */
export const xml = (values) =>
  Object.entries(values)
    .map(([tag, text]) => `<${tag}>${text}</${tag}>`)
    .join('');

/** An SVD of about this size, shaped like a vendor's, with nothing derived or repeated. */
export function largeSvd(bytes) {
  const lines = ['<device schemaVersion="1.3"><name>LARGE</name><size>32</size><peripherals>'];
  let size = 0;
  for (let p = 0; size < bytes; p++) {
    const start = lines.length;
    lines.push(
      `<peripheral>${xml({ name: `P${p}`, baseAddress: 0x40000000 + p * 0x1000 })}<registers>`,
    );
    for (let r = 0; r < 20; r++) {
      lines.push(
        `<register>${xml({ name: `R${r}`, description: `Register ${r} of ${p}`, addressOffset: 4 * r, resetValue: r })}<fields>`,
      );
      for (let f = 0; f < 4; f++) {
        const entries = [0, 1].map(
          (value) =>
            `<enumeratedValue>${xml({ name: `V${value}`, description: `State ${value}`, value })}</enumeratedValue>`,
        );
        lines.push(
          `<field>${xml({ name: `F${f}`, description: `Field ${f} of register ${r}`, bitRange: `[${8 * f + 3}:${8 * f}]`, enumeratedValues: entries.join('\n') })}</field>`,
        );
      }
      lines.push('</fields></register>');
    }
    lines.push('</registers></peripheral>');
    size += lines.slice(start).join('\n').length;
  }
  return `${lines.join('\n')}\n</peripherals></device>\n`;
}
