import { describe, expect, test } from 'vitest';
import { encodeUtf8 } from '../../../../app/base/bytes.ts';
import { TokenDatabase } from '../../../../app/firmware/tokens/database.ts';
import { Detokenizer } from '../../../../app/firmware/tokens/detokenizer.ts';
import { MAX_CACHED_TOKENS } from '../../../../app/firmware/tokens/format-cache.ts';
import { splitFields } from '../../../../app/firmware/tokens/log-fields.ts';
import { entry, hexBytes, sampleDatabase, tokenBytes } from '../../../support/tokens.ts';

const detokenizer = new Detokenizer(sampleDatabase());
const base64 = (text) => new Uint8Array(Buffer.from(text, 'base64'));
const over = (...entries) => new Detokenizer(new TokenDatabase(entries));

describe('text', () => {
  test('the sample log', () => {
    expect(detokenizer.bytes(tokenBytes('log.txt'))).toEqual(tokenBytes('log.expected.txt'));
  });

  test.each([
    ['$_____w==', 'top token'],
    ['$#0000000112', 'default one12'],
    ['$99#JlTKPQ== $#JlTKPQ==', '$99#JlTKPQ== $#JlTKPQ=='],
    ['$NBIAab', 'sixteen bit tokenab'],
    ['$10#4294967297', '$10#4294967297'],
    ['${app::\nMode}#00000001', 'kOn'],
  ])('%j gives %j', (text, expected) => expect(detokenizer.text(text)).toBe(expected));

  test('shown errors leave damaged arguments in Base64', () => {
    const showing = new Detokenizer(sampleDatabase(), { showErrors: true });
    expect(showing.text('$yM5gig== $yM5gigo=')).toBe(
      'Battery <[%d MISSING]>% at <[%.2f SKIPPED]> V $yM5gigo=',
    );
  });

  test.each(['%', '§'])('the prefix can be %s', (prefix) => {
    const other = new Detokenizer(sampleDatabase(), { prefix });
    expect(other.text(`${prefix}JlTKPQ== $JlTKPQ== °`)).toBe('Boot complete $JlTKPQ== °');
  });

  test('tokens are listed with their places, known or not', () => {
    expect(detokenizer.tokensIn(encodeUtf8('é $DfCtCwo= $ ${a}#0000000f'))).toEqual([
      { start: 3, end: 12, domain: '', token: 0x0badf00d, message: hexBytes('0df0ad0b0a') },
      { start: 15, end: 28, domain: 'a', token: 15, message: null },
    ]);
  });

  test('known tokens outlive a flood of unknown ones', () => {
    const flooded = over(entry(0xffffffff, 'top'));
    const unknown = Array.from({ length: MAX_CACHED_TOKENS + 5 }, (_, i) => `$10#${1e9 + i}`).join(
      '',
    );
    expect(flooded.text(`$/////w==${unknown}$/////w==`) === `top${unknown}top`).toBe(true);
  });
});

describe('binary messages', () => {
  test('arguments have values and places', () => {
    const { text, certain, candidates } = detokenizer.message(base64('sgVj12ZmrEE='));
    expect([text, certain]).toEqual(['温度 21.5 °C 😀', true]);
    expect(candidates[0].arguments).toEqual([
      {
        specifier: '%.1f',
        type: 'float',
        status: 'OK',
        value: Math.fround(21.55),
        span: { start: 3, end: 7 },
      },
    ]);
    const [uptime] = detokenizer.message(base64('JJJaQ4KAgICAgICAIA==')).candidates[0].arguments;
    expect(uptime.value).toBe('1152921504606846977');
  });

  test('places are those after nested tokens are replaced', () => {
    const nested = over(entry(1, '$#%08x then %d'), entry(2, 'é'));
    const [candidate] = nested.message(hexBytes('01000000 04 54')).candidates;
    expect(candidate.text).toBe('é then 42');
    expect(candidate.arguments.map(({ span }) => span)).toEqual([null, { start: 7, end: 9 }]);
  });

  test('an uncertain collision shows its best candidate, and lists all', () => {
    const { text, certain, candidates } = detokenizer.message(base64('4B0RwAA='));
    expect([text, certain]).toEqual(['by type 0', false]);
    expect(candidates.map(({ text, ok }) => [text, ok])).toEqual([
      ['by type 0', true],
      ['by type ', true],
      ['by type, no arguments', false],
      ['by type %f', false],
    ]);
  });

  test('a string that is not UTF-8 counts against a colliding entry only', () => {
    const message = hexBytes('01000000 03ffff41');
    expect(over(entry(1, '%s')).message(message).certain).toBe(true);
    const collision = over(entry(1, '%s'), entry(1, '%.0f')).message(message);
    expect([collision.text, collision.certain]).toEqual(['32', true]);
  });

  test('an entry that a source repeats is no collision', () => {
    const repeating = new Detokenizer({ lookup: () => [entry(1, 'one'), entry(1, 'one')] });
    expect(repeating.text('$#00000001 $AQ==')).toBe('one one');
  });

  test('every domain is searched unless one is given', () => {
    expect(detokenizer.message(base64('R3XWGAY=')).text).toBe('sensor 3 ready');
    expect(detokenizer.message(base64('R3XWGAY='), '').text).toBe('$R3XWGAY=');
  });

  test('unknown and empty messages', () => {
    const showing = new Detokenizer(new TokenDatabase(), { showErrors: true });
    expect(detokenizer.message(hexBytes('77')).text).toBe('$dwAAAA==');
    expect(showing.message(hexBytes('0df0ad0b275c')).text).toBe(
      String.raw`<[ERROR: unknown token 0badf00d|b"\r\xf0\xad\x0b'\\"]>`,
    );
    expect(showing.message(new Uint8Array()).text).toBe("<[ERROR: missing token|b'']>");
  });
});

describe('optionally tokenized fields', () => {
  test.each([
    ['a message', base64('JlTKPQ=='), 'Boot complete', 0x3dca5426, 'Boot complete', false],
    [
      'a failed message',
      base64('yM5gigo='),
      'Battery 5% at %.2f V',
      0x8a60cec8,
      'Battery %d%% at %.2f V',
      false,
    ],
    [
      'an unknown nested token',
      base64('JbyqjZoB'),
      'state $#0000004d',
      0x8daabc25,
      'state $#%08x',
      true,
    ],
    [
      'a string that is not UTF-8',
      hexBytes('7f3008f501ff'),
      'Inner: \ufffd',
      0xf508307f,
      'Inner: %s',
      false,
    ],
    ['an unknown message', hexBytes('0df0ad0b'), '$DfCtCw==', 0x0badf00d, null, true],
    ['unprintable UTF-8', hexBytes('01020304'), '$AQIDBA==', 0x04030201, null, true],
    ['Base64', encodeUtf8('at $JlTKPQ=='), 'at Boot complete', null, null, false],
    ['unknown Base64', encodeUtf8('$DfCtCw=='), '$DfCtCw==', null, null, true],
    ['coloured text', encodeUtf8('\x1b[31mé\tx\n'), '\x1b[31mé\tx\n', null, null, false],
    ['nothing', new Uint8Array(), '', null, null, false],
  ])('%s', (_, bytes, text, token, format, unresolved) => {
    expect(detokenizer.field(bytes)).toEqual({ text, token, format, unresolved });
  });
});

test('fields are split only when the text starts with a key', () => {
  expect(splitFields('■msg♦a■9♦\nb■module♦X■module♦NET■line♦3')).toEqual({
    message: 'a■9♦\nb',
    module: 'NET',
    file: '',
    others: { line: '3' },
  });
  expect(splitFields('■file♦a.c')).toMatchObject({ message: '■file♦a.c', file: 'a.c' });
  for (const text of ['x■msg♦a', '■ ■msg♦a', '']) expect(splitFields(text).message).toBe(text);
});

test('a message of very many arguments has places for the first ones only', () => {
  const tokens = new TokenDatabase([entry(1, '%d '.repeat(20_000))]);
  const message = Uint8Array.of(1, ...new Uint8Array(20_003));
  const [{ ok, arguments: all }] = new Detokenizer(tokens).message(message).candidates;
  expect([ok, all[1].span, all.at(-1).span]).toEqual([true, { start: 2, end: 3 }, null]);
});
