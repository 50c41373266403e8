import { z } from 'zod';
import { MAX_SPI_SPEED_HZ } from '../../bus/spi.ts';
import {
  MAX_REGISTER_BITS,
  type Access,
  type ByteOrder,
  type ReadAction,
  type WriteAction,
} from '../model.ts';
import {
  bitCount,
  bitRange,
  choice,
  flag,
  realNumber,
  scaleNumber,
  text,
  wholeKey,
  wholeNumber,
  within,
} from '../../../base/yaml/scalars.ts';

export const MAX_DUMMY_BYTES = 16;
const MAX_ADDRESS = 0xffffffff;

export const NAME = /^\w+$/;
const name = z.string().regex(NAME, 'must be letters, digits and underscores');
const description = text.optional();
const byteOrder = choice<ByteOrder>({ big: 'big', little: 'little' });

/** What decides whether a read or a write is safe. */
export const RULES = {
  access: choice<Access>({
    rw: 'read-write',
    ro: 'read-only',
    wo: 'write-only',
    'read-write': 'read-write',
    'read-only': 'read-only',
    'write-only': 'write-only',
  }).optional(),
  onRead: choice<ReadAction>({ clear: 'clear', set: 'set', modify: 'modify' })
    .optional()
    .describe('What a read does besides giving the value. Such a register is never polled.'),
  onWrite: choice<WriteAction>({
    w1c: 'oneToClear',
    w1s: 'oneToSet',
    w1t: 'oneToToggle',
    w0c: 'zeroToClear',
    w0s: 'zeroToSet',
    w0t: 'zeroToToggle',
    clear: 'clear',
    set: 'set',
    store: 'modify',
  })
    .optional()
    .describe('What a write does: w1c is write 1 to clear, w0s write 0 to set, w1t 1 to toggle.'),
};

/** What turns bits into a quantity. */
export const SCALING = {
  signed: flag.optional().describe("Two's complement."),
  scale: scaleNumber.optional().describe('The real value is raw × scale + offset.'),
  offset: realNumber.optional(),
  unit: text.optional(),
};

const values = z
  .record(
    wholeKey,
    z.union([text, z.strictObject({ name: text, description })], 'must be the name of the value'),
  )
  .optional()
  .describe('Names, by raw value.');

export const fieldSchema = z.strictObject({
  bits: bitRange.describe('One bit, or a range such as 7:4.'),
  description,
  ...RULES,
  ...SCALING,
  values,
});

const REGISTER = {
  address: within(0, MAX_ADDRESS),
  size: bitCount(MAX_REGISTER_BITS).optional().describe('In bits. The default is dataBits.'),
  byteOrder: byteOrder.optional(),
  reset: wholeNumber.optional(),
  description,
  ...RULES,
  ...SCALING,
  values,
};

const increment = within(0, MAX_ADDRESS)
  .optional()
  .describe('Bits set in the address of a transfer that goes on to the next register.');

/** What decides the bytes on the bus. */
export const PROTOCOL = {
  i2c: z
    .strictObject({
      addresses: z
        .array(within(0, 0x3ff))
        .min(1, 'must list an address')
        .describe('Without the read/write bit. The first is the default.'),
      tenBit: flag.optional(),
      increment,
    })
    .optional(),
  spi: z
    .strictObject({
      mode: within(0, 3).optional(),
      maxHz: within(1, MAX_SPI_SPEED_HZ).optional(),
      lsbFirst: flag.optional(),
      read: within(0, MAX_ADDRESS).optional().describe('Bits set in the address of a read.'),
      write: within(0, MAX_ADDRESS).optional().describe('Bits set in the address of a write.'),
      increment,
      addressShift: within(0, 31).optional().describe('How far left the address is moved.'),
      dummyBytes: within(0, MAX_DUMMY_BYTES).optional().describe('Before the data of a read.'),
    })
    .optional(),
  addressBits: bitCount(32).optional().describe('Of a register address. The default is 8.'),
  addressByteOrder: byteOrder.optional().describe('The default is big.'),
  dataBits: bitCount(MAX_REGISTER_BITS)
    .optional()
    .describe('What one address holds. The default is 8.'),
  byteOrder: byteOrder.optional().describe('Of values. The default is big.'),
  autoIncrement: flag.optional().describe('Whether a longer transfer goes on to the next address.'),
  pageSelect: text.optional().describe('The REGISTER or REGISTER.FIELD that selects the page.'),
};

const CHIP = { name: text.optional(), description, vendor: text.optional(), ...PROTOCOL };

// The reader checks a level at a time, so that an error affects only its own entry.
const entries = z.record(z.string(), z.unknown()).optional();
export const registerSchema = z.strictObject({ ...REGISTER, fields: entries });
export const chipSchema = z.strictObject({ ...CHIP, registers: entries, pages: entries });

/** The same levels put together, for editors. */
export function mapJsonSchema(): unknown {
  const fields = z.record(name, z.union([bitRange, fieldSchema])).optional();
  const registers = z.record(name, registerSchema.extend({ fields }));
  const map = chipSchema.extend({
    registers: registers.optional().describe('By name. With pages, those that are on all of them.'),
    pages: z.record(wholeKey, registers).optional().describe('Registers, by page number.'),
  });
  return z.toJSONSchema(map.meta({ title: 'Snout register map' }), {
    io: 'input',
    reused: 'ref',
    target: 'draft-7',
  });
}
