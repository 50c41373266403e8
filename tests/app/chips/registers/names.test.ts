import fc from 'fast-check';
import { expect, test } from 'vitest';
import { formatNumber } from '../../../../app/chips/registers/decode.ts';
import { parseFieldValue, parseQuantity } from '../../../../app/chips/registers/parse-value.ts';
import { RegisterIndex } from '../../../../app/chips/registers/register-index.ts';
import { searchRegisters } from '../../../../app/chips/registers/search.ts';
import { chipMap, field, register } from '../../../support/registers.ts';
import { TEST_SEED } from '../../../support/seed.ts';

const peripheral = (name, baseAddress, registers, group = undefined) => ({
  name,
  baseAddress,
  group,
  registers: registers.map(([own, ...fields], at) =>
    register(own, baseAddress + 4 * at, {
      size: 32,
      fields: fields.map((one, lsb) => field(one, lsb, 1)),
    }),
  ),
});
const mcu = new RegisterIndex({
  format: 'svd',
  name: 'MCU',
  problems: [],
  peripherals: [
    peripheral('RCC', 0x40021000, [['CR', 'HSI_ON'], ['CFGR2'], ['CFGR', 'SWS', 'SW'], ['CR_X']]),
    peripheral('ADC', 0x40012400, [['ADC_CR', 'ADEN']]),
    peripheral('GPIOA', 0x50000000, [['MODER'], ['PIN_CNF[1]']], 'GPIO'),
    peripheral('GPIOB', 0x50000400, [['MODER']], 'GPIO'),
    peripheral('SCB', 0xe000ed28, [['CFSR']]),
  ],
});
const nameOf = ({ entry, field }) => entry.path + (field ? `.${field.name}` : '');
const search = (index, text) => searchRegisters(index, text).found.map(nameOf);

test.each([
  ['RCC_CFGR', 'RCC.CFGR'],
  ['RCC->CFGR', 'RCC.CFGR'],
  ['&rcc -> cfgr;', 'RCC.CFGR'],
  ['40021008', 'RCC.CFGR'],
  ['0x4002_1008', 'RCC.CFGR'],
  ['0x4002 1008', 'RCC.CFGR'],
  ['0x40021008UL', 'RCC.CFGR'],
  ['4002100Ah', 'RCC.CFGR'],
  ['E000ED28', 'SCB.CFSR'],
  ['RCC_CFGR_SW', 'RCC.CFGR.SW'],
  ['RCC->CFGR.SW', 'RCC.CFGR.SW'],
  ['RCC_CR_HSI_ON_Msk', 'RCC.CR.HSI_ON'],
  ['ADC->CR', 'ADC.ADC_CR'],
  ['ADC_CR_ADEN', 'ADC.ADC_CR.ADEN'],
  ['NRF_GPIOA->PIN_CNF[1]', 'GPIOA.PIN_CNF[1]'],
  ['GPIO_PIN_CNF1', 'GPIOA.PIN_CNF[1]'],
])('%s names %s, and a search selects it', (typed, wanted) => {
  const target = mcu.findTarget(typed, 'inside');
  expect(nameOf(target)).toBe(wanted);
  expect(search(mcu, typed)).toContain(wanted);
  expect(searchRegisters(mcu, typed).best).toBe(target.entry);
});

test('a name that could mean two registers, or a part of one, sends nothing anywhere', () => {
  expect(() => mcu.find('GPIOx_MODER')).toThrow('any of GPIOA.MODER, GPIOB.MODER');
  expect(search(mcu, 'GPIOx_MODER')).toEqual(['GPIOA.MODER', 'GPIOB.MODER']);
  expect(() => mcu.findTarget('40021009')).toThrow('inside RCC.CFGR, which starts at 0x40021008');
  expect(() => mcu.findTarget('RCC.CR.X')).toThrow('CR has no field X');
  expect(() => mcu.find('RCC->CFG')).toThrow('Similar: RCC.CFGR2, RCC.CFGR.');
});

test('a search finds what is half typed, and reads bare numbers as hex', () => {
  expect(search(mcu, 'RCC->CF')).toEqual(['RCC.CFGR2', 'RCC.CFGR']);
  expect(search(mcu, 'rcc_cr_hs')).toEqual(['RCC.CR.HSI_ON']);
  expect(search(mcu, '0x500004')).toEqual(['GPIOB.MODER']);
  const chip = new RegisterIndex(chipMap([register('ONE', 0x0a), register('TWO', 0x10)]));
  expect([search(chip, '10'), search(chip, '0a'), search(chip, 'chip')]).toEqual([
    ['TWO'],
    ['ONE'],
    [],
  ]);
  expect(chip.find('10').path).toBe('ONE');
});

test.each([
  [{ scale: 1 / 340, offset: 36.53 }, 1, '36.533'],
  [{ scale: 0.0625 }, 401, '25.0625'],
  [{ scale: 0.00125 }, 9585, '11.98125'],
  [{ scale: 1 / 16384 }, 12345, '0.75348'],
  [{ offset: -273.15 }, 300, '26.85'],
])('%o shows %i as %s', (scaling, raw, text) => {
  expect(formatNumber(field('T', 0, 16, scaling), BigInt(raw))).toBe(text);
});

test('what is shown of a quantity gives the same bits when it is typed', () => {
  const ratio = fc.tuple(fc.integer({ min: 1, max: 999 }), fc.integer({ min: 1, max: 70_000 }));
  const offset = fc.integer({ min: -99_999, max: 99_999 });
  fc.assert(
    fc.property(ratio, offset, fc.bigInt(0n, 0xffffn), ([over, under], shift, raw) => {
      const one = field('T', 0, 16, { signed: true, scale: over / under, offset: shift / 1000 });
      expect(parseFieldValue(one, formatNumber(one, raw))).toBe(raw);
    }),
    { seed: TEST_SEED, numRuns: 2000 },
  );
});

test('a quantity is read whole, or refused', () => {
  expect(['60.5', ' -1e1 °C', '5C'].map((text) => parseQuantity(text, '°C'))).toEqual([
    60.5, -10, 5,
  ]);
  for (const text of ['60,5', '60x', '0x10', '1e999'])
    expect(() => parseQuantity(text, '°C')).toThrow(`"${text}" is not a number in °C`);
});
