import type { z } from 'zod';
import { MAX_SEVEN_BIT_ADDRESS } from '../../../base/address.ts';
import type { ChipProtocol, Paging, Register, SpiProtocol } from '../model.ts';
import type { YamlPath } from '../../../base/yaml/document.ts';
import { compact } from './entry.ts';
import type { chipSchema } from './schema.ts';

type Header = z.infer<typeof chipSchema>;
type Report = (at: YamlPath, message: string) => void;

function readSpi(spi: NonNullable<Header['spi']>, autoIncrement: boolean): SpiProtocol {
  return compact({
    mode: (spi.mode ?? 0) as SpiProtocol['mode'],
    maxSpeedHz: spi.maxHz,
    lsbFirst: spi.lsbFirst,
    readFlag: spi.read ?? 0,
    writeFlag: spi.write ?? 0,
    addressShift: spi.addressShift,
    dummyBytes: spi.dummyBytes ?? 0,
    autoIncrement: autoIncrement || Boolean(spi.increment),
    incrementFlag: spi.increment ?? 0,
  });
}

function readPaging(select: string, registers: Register[]): Paging | undefined {
  const [register = '', field, ...rest] = select.split('.');
  const found = registers.find((one) => one.name === register && one.page === undefined);
  const hasField = field === undefined || found?.fields.some((one) => one.name === field);
  return found && hasField && rest.length === 0 ? compact({ register, field }) : undefined;
}

/** Reads how the chip is reached. If this reports any problem, the result must not be used on a bus. */
export function readProtocol(header: Header, registers: Register[], report: Report): ChipProtocol {
  const { i2c, spi, addressBits = 8, autoIncrement = false, pageSelect } = header;
  if (!i2c && !spi) report([], 'The map names no bus. Add "i2c" or "spi".');
  i2c?.addresses.forEach((address, i) => {
    if (address > MAX_SEVEN_BIT_ADDRESS && !i2c.tenBit)
      report(
        ['i2c', 'addresses', i],
        `0x${address.toString(16)} is not a 7-bit address. Leave out the read/write bit, or set "tenBit".`,
      );
  });
  if (spi && (spi.read ?? 0) === (spi.write ?? 0))
    report(['spi'], 'Reads and writes would look alike. Give their bits as "read" or "write".');
  const flags: [YamlPath, number | undefined][] = [
    [['i2c', 'increment'], i2c?.increment],
    [['spi', 'increment'], spi?.increment],
    [['spi', 'read'], spi?.read],
    [['spi', 'write'], spi?.write],
  ];
  for (const [at, bits = 0] of flags) {
    if (bits >= 2 ** addressBits)
      report(at, `"${String(at[1])}" does not fit in an address of ${addressBits} bits.`);
  }

  const paging = pageSelect === undefined ? undefined : readPaging(pageSelect, registers);
  if (pageSelect !== undefined && !paging)
    report(['pageSelect'], `"pageSelect" names ${pageSelect}, which is not under "registers".`);
  else if (header.pages && !paging)
    report(['pages'], 'A map with pages needs "pageSelect", the register that selects them.');

  return compact({
    addressBits,
    addressByteOrder: header.addressByteOrder,
    dataBits: header.dataBits ?? 8,
    byteOrder: header.byteOrder ?? 'big',
    i2c:
      i2c &&
      compact({
        addresses: i2c.addresses,
        tenBit: i2c.tenBit,
        autoIncrement: autoIncrement || Boolean(i2c.increment),
        incrementFlag: i2c.increment ?? 0,
      }),
    spi: spi && readSpi(spi, autoIncrement),
    paging,
  });
}
