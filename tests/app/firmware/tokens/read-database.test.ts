import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { decodeUtf8, encodeUtf8 } from '../../../../app/base/bytes.ts';
import { unlessDamaged } from '../../../../app/base/error.ts';
import { archiveMembers } from '../../../../app/firmware/tokens/archive.ts';
import { writeBinaryDatabase } from '../../../../app/firmware/tokens/binary-database.ts';
import { writeCsvDatabase } from '../../../../app/firmware/tokens/csv-database.ts';
import { TokenDatabase } from '../../../../app/firmware/tokens/database.ts';
import { databaseKind, readDatabase } from '../../../../app/firmware/tokens/read-database.ts';
import { publicCorpus, readBytes } from '../../../support/paths.ts';
import {
  entry,
  hexBytes,
  sampleDatabase,
  tokenBytes,
  tokenFixtureText,
} from '../../../support/tokens.ts';

const asCsv = (entries) => decodeUtf8(writeCsvDatabase(new TokenDatabase(entries).entries()));
const read = (text, name = 'a.csv') =>
  readDatabase(typeof text === 'string' ? encodeUtf8(text) : text, name);

test.each([
  ['db.csv', 'csv', 'db.csv'],
  ['db3.csv', 'csv', 'db.nodomain.csv'],
  ['db.bin', 'binary', 'db.nodomain.csv'],
  ['db.unsorted.bin', 'binary', 'db.nodomain.csv'],
  ['db.json', 'json', 'db.json.expected.csv'],
  ['elf/firmware.elf', 'elf', 'elf/firmware.expected.csv'],
  ['elf/libfirmware.a', 'archive', 'elf/firmware.expected.csv'],
  ['elf/sensor64.o', 'elf', 'elf/sensor64.expected.csv'],
])('%s is %s, and loads to %s', (name, kind, expected) => {
  const { entries, problems } = read(tokenBytes(name), name);
  expect(databaseKind(tokenBytes(name), name)).toBe(kind);
  expect(problems).toEqual([]);
  expect(asCsv(entries)).toBe(tokenFixtureText(expected));
});

test.for(['factory-test', 'hello', 'kvs', 'mimxrt595-bluetooth'])(
  '%s.csv loads whole',
  (name, context) => {
    const path =
      publicCorpus('tokens', `${name}.csv`) ?? context.skip('the public corpus is absent');
    const { entries, problems } = read(readBytes(path));
    expect(problems).toEqual([]);
    expect(entries).toHaveLength(readFileSync(path, 'utf8').match(/^[0-9a-f]{8},/gm).length);
  },
);

test('other files are not databases', () => {
  for (const name of ['log.txt', 'elf/main.c', 'printf.jsonl', 'baseline.mjs']) {
    expect(databaseKind(tokenBytes(name), name)).toBeNull();
    expect(() => read(tokenBytes(name), name)).toThrow(`${name}: This is not a token database`);
  }
  expect(databaseKind(encodeUtf8('00001234 boot, then, more\n'), 'log')).toBeNull();
  expect(databaseKind(encodeUtf8('00001234,INF,boot\n'), 'log.csv')).toBeNull();
  expect(databaseKind(encodeUtf8('{"a": 1}'), 'package.json')).toBeNull();
  expect(databaseKind(hexBytes('0a03616263'), 'snapshot')).toBeNull();
  expect(() => read('{}', 'a.json')).toThrow('an array of strings');
});

test('the binary form drops domains', () => {
  expect(writeBinaryDatabase(sampleDatabase().entries())).toEqual(tokenBytes('db.bin'));
  expect(() => writeBinaryDatabase([entry(1, 'a\0b')])).toThrow('holds a NUL');
});

test('any database survives being written as CSV', () => {
  const entries = fc.record({
    domain: fc.constantFrom('', 'a', 'app::Mode'),
    token: fc.nat(0xffffffff),
    text: fc.string({ unit: fc.constantFrom(...'",;\t\r\n a\\é😀\ufffd\0'), minLength: 1 }),
    removed: fc.constantFrom(null, '2020-02-29', '0001-01-01'),
  });
  fc.assert(
    fc.property(fc.array(entries), (given) => {
      const back = read(asCsv(given));
      expect([asCsv(back.entries), back.problems]).toEqual([asCsv(given), []]);
    }),
    { numRuns: 500 },
  );
});

test('damage to any kind of file is an expected failure at worst', () => {
  const names = fc.constantFrom(
    'db.csv',
    'db.bin',
    'db.json',
    'elf/firmware.elf',
    'elf/libfirmware.a',
  );
  const changes = fc.array(fc.tuple(fc.nat(), fc.nat(255)), { maxLength: 8 });
  fc.assert(
    fc.property(names, changes, fc.nat(9000), (name, edits, length) => {
      const bytes = tokenBytes(name);
      for (const [at, byte] of edits) bytes[at % bytes.length] = byte;
      expect(() => unlessDamaged(() => read(bytes.subarray(0, length), name))).not.toThrow();
    }),
    { numRuns: 1000 },
  );
});

test('a damaged member of an archive is named', () => {
  const bytes = Buffer.from(tokenBytes('elf/libfirmware.a'));
  bytes[bytes.indexOf(hexBytes('ee8da9ba'))] = 0;
  expect(() => read(bytes, 'lib.a')).toThrow(/^lib\.a: \w+\.o: .*starts with 0xbaa98d00/);
});

test("an archive's members keep their names beyond ASCII", () => {
  const member = (name, text) => {
    const size = Buffer.byteLength(text);
    const header = Buffer.from(`${' '.repeat(48)}${String(size).padEnd(10)}\`\n`);
    header.write(name);
    return `${header}${text}${'\n'.repeat(size % 2)}`;
  };
  const table = member('//', 'größenänderung.o/\ntemperature_sensor.o/\n');
  const members = ['/0', '/21', 'tür.o/'].map((name) => member(name, 'x'));
  const archive = encodeUtf8(`!<arch>\n${table}${members.join('')}`);
  expect([...archiveMembers(archive)].map(({ name }) => name)).toEqual([
    'größenänderung.o',
    'temperature_sensor.o',
    'tür.o',
  ]);
});

describe('as other programs save it', () => {
  const clean = tokenFixtureText('db.csv');
  const withDelimiter = (mark) =>
    clean.replace(/^(\w{8}),(.{10}),("[^"]*"),/gm, `$1${mark}$2${mark}$3${mark}`);
  const withDates = (form) => clean.replace(/(\d{4})-(\d\d)-(\d\d)/g, form);

  test.each([
    ['a byte-order mark', `\ufeff${clean}`],
    ['UTF-16', Buffer.from(`\ufeff${clean}`, 'utf16le')],
    ['big-endian UTF-16 without a mark', Buffer.from(clean, 'utf16le').swap16()],
    ['CRLF, inside strings too', clean.replace(/\r?\n/g, '\r\n')],
    ['semicolons', `sep=;\n${withDelimiter(';')}`],
    ['tabs', withDelimiter('\t')],
    ['upper-case hex', clean.replace(/^\w{8},/gm, (token) => token.toUpperCase())],
    ['lost leading zeros', clean.replace(/^0{1,7}/gm, '')],
    ['a header and blank rows', `\nToken,Removed,Domain,String\n,,,\n${clean}\n\n`],
    ['empty cells after the last', clean.replace(/"\n/g, '",,\n')],
    ['American dates', withDates('$2/$3/$1')],
    ['British dates', withDates('$3/$2/$1')],
    ['German dates', withDates('$3.$2.$1')],
    ['times of day', withDates('$1/$2/$3 00:00:00')],
    [
      'month names',
      clean.replace('2021-03-04', '4-Mar-21').replace('2019-12-31', '"December 31, 2019"'),
    ],
  ])('%s', (_, saved) => {
    const { entries, problems } = read(saved, 'saved');
    expect([asCsv(entries), problems]).toEqual([clean, []]);
  });

  test('a three-column row with an empty fourth cell keeps its string', () => {
    expect(
      read('3dca5426,,Boot complete,\n00000001,,100%,\n00000002,,mode,\n3,,a,b\n').entries,
    ).toEqual([
      entry(0x3dca5426, 'Boot complete'),
      entry(1, '100%'),
      entry(2, '', { domain: 'mode' }),
      entry(3, 'b', { domain: 'a' }),
    ]);
    expect(read('00000001,,kOn,\n').entries).toEqual([entry(1, 'kOn')]);
    expect(read('00000001,,"a.b",""\n').entries).toEqual([entry(1, '', { domain: 'a.b' })]);
  });

  test('a space after each comma is dropped once a hash proves it', () => {
    expect(read('00000001, , , one\n').entries).toEqual([entry(1, ' one')]);
    expect(read('00000001, , , one\n4080c438, , , IDLE\n').entries).toEqual([
      entry(1, 'one'),
      entry(0x4080c438, 'IDLE'),
    ]);
  });

  test.each([
    ['Tokens of release 4', '"Tokens of release 4" is not a token'],
    ['1.23E+71,,"","x"', 'a spreadsheet has turned its token into the number'],
    ['3dca5426,,,#NAME?', 'turned its string into the error "#NAME?"'],
    ['3dca5426,,,#WERT!', 'into the error'],
    ['3dca5426,,,Err:510', 'into the error'],
    ['00000009,03/04/2021,"","x"', 'could be 2021-04-03 or 2021-03-04'],
    ['00000009,2021-02-30,"","x"', 'is not a day'],
    ['4080c438,,IDLE,checked', 'the extra column "checked"'],
    ['00000009,,a,b,c', 'it has 5 columns'],
    ['00000009,,"","open', 'a quote is not closed'],
    ['00000009,,"","21\xb0C"', 'legacy code page'],
  ])('%s is reported with its line, and costs only itself', (row, cause) => {
    const text = `00000001,,"","two\nlines"\n${row}\n00000002,,"","b"\n`;
    const { entries, problems } = read(Buffer.from(text, 'latin1'));
    expect(entries).toEqual([entry(1, 'two\nlines'), entry(2, 'b')]);
    expect(problems).toEqual([expect.stringContaining(cause)]);
    expect(problems[0]).toMatch(/^a\.csv: Line 3 is skipped: /);
  });
});
