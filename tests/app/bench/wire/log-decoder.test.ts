import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { concatBytes, encodeUtf8 } from '../../../../app/base/bytes.ts';
import { TokenDatabase } from '../../../../app/firmware/tokens/database.ts';
import { Detokenizer } from '../../../../app/firmware/tokens/detokenizer.ts';
import { BarePacketFramer } from '../../../../app/bench/wire/bare-packets.ts';
import { encodeFrame } from '../../../../app/bench/wire/hdlc.ts';
import { LogDecoder } from '../../../../app/bench/wire/log-decoder.ts';
import { lineOf, MessageReader } from '../../../../app/bench/wire/message-reader.ts';
import { PacketType } from '../../../../app/bench/wire/packet.ts';
import { MAX_PIECE_BYTES } from '../../../../app/bench/wire/splitter.ts';
import { logFrame, logPacket } from '../../../support/log-packets.ts';
import { cutInto, entry } from '../../../support/tokens.ts';
import { render, wireBytes, wireLines } from '../../../support/wire.ts';

const bytesOf = (part) => (typeof part === 'string' ? encodeUtf8(part) : Uint8Array.from(part));
const MARKS = ['pause', 'break', 'end'];

function decode(parts, decoder = new LogDecoder()) {
  return [...parts, 'end'].flatMap((part) =>
    MARKS.includes(part) ? decoder.mark(part) : decoder.write(bytesOf(part)),
  );
}

const brief = (...parts) =>
  render(decode(parts)).map(
    (row) => row.message ?? row.text ?? `<${row.kind}${row.count ? ` ${row.count}` : ''}>`,
  );

describe('recorded captures', () => {
  test('RPC logs give every entry, and every event in its place', () => {
    const rows = render(decode([wireBytes('logs.hdlc')]));
    const entries = [];
    const events = [];
    for (const { kind, ...row } of rows) {
      const last = events.at(-1);
      if (kind === 'log') entries.push(row);
      else if (kind === 'text' && last?.kind === 'text' && last.before === entries.length)
        last.text += row.text;
      else events.push({ before: entries.length, kind, ...row });
    }
    expect(entries).toMatchObject(wireLines('logs.expected.jsonl'));
    expect(events).toEqual(wireLines('logs.events.jsonl'));
  });

  test('Base64 logs on address 1', () => {
    expect(render(decode([wireBytes('logs-addr1.hdlc')]))).toMatchObject(
      wireLines('logs-addr1.expected.jsonl'),
    );
  });

  test('joining at any byte loses only the cut frame, and shows none of its binary as text', () => {
    const capture = wireBytes('logs.hdlc');
    for (let start = 60; start < 400; start++) {
      const rows = render(decode([capture.subarray(start)]));
      const text = rows.filter(({ kind }) => kind === 'text').map((row) => row.text);
      expect(text.at(-1)).toBe('wdt: kick\r\n');
      expect(text.join('')).not.toContain('\x10');
      expect(rows.filter(({ kind }) => kind === 'log').length).toBeGreaterThan(25);
    }
  });
});

describe('any stream', () => {
  const part = fc.oneof(
    fc.uint8Array({ maxLength: 20 }),
    fc.constantFrom('~', '}', '\n', 'a line of text\r\n', 'no end', '$Zk0ThA==\n').map(bytesOf),
    fc.nat(9).map((id) => logFrame(id, ['one\ntwo three four\n', { timeSinceLastEntry: 5n }])),
    fc.nat(40).map((size) => logFrame(0, ['cut short']).slice(0, size)),
    fc.constant(encodeFrame(1, encodeUtf8('on address one\n'))),
  );
  const stream = fc.array(part, { maxLength: 12 }).map(concatBytes);
  const sizes = fc.array(fc.integer({ min: 1, max: 30 }), { minLength: 1 });

  test('gives the same rows however it is cut, with a new decoder from a checkpoint for each cut', () => {
    fc.assert(
      fc.property(stream, sizes, (bytes, cuts) => {
        let decoder = new LogDecoder();
        const rows = cutInto(bytes, cuts).flatMap((piece) => {
          decoder = new LogDecoder({ from: JSON.parse(JSON.stringify(decoder.checkpoint())) });
          return decoder.write(piece);
        });
        expect(render([...rows, ...decoder.mark('end')])).toEqual(render(decode([bytes])));
      }),
      { numRuns: 500 },
    );
  });

  test('never hides a whole frame that follows it, whatever the pauses', () => {
    fc.assert(
      fc.property(stream, sizes, (bytes, cuts) => {
        const pieces = cutInto(
          concatBytes([bytes, logFrame(0, ['the last\r\nof all\r\n.'])]),
          cuts,
        );
        expect(brief(...pieces.flatMap((piece) => [piece, 'pause'])).at(-1)).toBe(
          'the last\r\nof all\r\n.',
        );
      }),
      { numRuns: 300 },
    );
  });

  test('plain text comes out whole, a line at a time, with its ~ and }', () => {
    const line = fc.string({ unit: fc.constantFrom(...'~~}} az€\t') }).map((text) => `${text}\n`);
    fc.assert(
      fc.property(fc.array(line), (lines) => {
        const decoder = new LogDecoder();
        for (const text of lines)
          expect(render(decoder.write(encodeUtf8(text)))).toEqual([{ kind: 'text', text }]);
      }),
    );
  });

  test('holds no more than the limit', () => {
    for (const bytes of [[0x41], [0x7e, 0x41], [0xa5], [0x7e], [0]]) {
      const decoder = new LogDecoder();
      decoder.write(Uint8Array.of(0x7e));
      decoder.write(
        Uint8Array.from({ length: 3 * MAX_PIECE_BYTES }, (_, at) => bytes[at % bytes.length]),
      );
      expect(decoder.checkpoint().splitter.held.length).toBeLessThan(MAX_PIECE_BYTES * 1.4);
    }
  });
});

describe('text among frames', () => {
  test('a reset in the middle of a frame leaves its boot text readable', () => {
    const cut = logFrame(1, ['second']).slice(0, -5);
    expect(
      brief(logFrame(0, ['first']), cut, 'ROM v2\r\nbooting\r\n', logFrame(0, ['again'])),
    ).toEqual(['first', '<corrupt-frame>', 'ROM v2\r\n', 'booting\r\n', '<restart>', 'again']);
  });

  test('a pause shows a prompt, and a panic after a cut frame', () => {
    const decoder = new LogDecoder();
    expect(decoder.write(encodeUtf8('uart:~$ '))).toEqual([]);
    expect(render(decoder.mark('pause'))).toEqual([{ kind: 'text', text: 'uart:~$ ' }]);
    decoder.write(concatBytes([logFrame(0, ['x']).slice(0, -5), encodeUtf8('PANIC at 0x100\r\n')]));
    expect(render(decoder.mark('pause'))).toEqual([
      { kind: 'corrupt-frame' },
      { kind: 'text', text: 'PANIC at 0x100\r\n' },
    ]);
    expect(decoder.mark('end')).toEqual([]);
  });

  test('noise in a plain log stays in its line', () => {
    expect(brief([0, 0xff], 'Booting v1\r\n', 'next\n')).toEqual([
      '\0\ufffdBooting v1\r\n',
      'next\n',
    ]);
  });

  test('a lost link ends the frame that it cut', () => {
    const frame = logFrame(0, ['one']);
    expect(brief(frame.slice(0, 9), 'break', logFrame(0, ['two']))).toEqual([
      '<corrupt-frame>',
      '<link-gap>',
      'two',
    ]);
  });

  test('frames for other addresses and other channels are left out', () => {
    expect(
      brief(
        encodeFrame(48, encodeUtf8('some\nlines\n')),
        logFrame(0, ['a']),
        logFrame(7, ['b'], { channelId: 2 }),
        logFrame(1, ['c']),
      ),
    ).toEqual(['a', 'c']);
  });

  test('a line with a known token is an entry', () => {
    expect(render(decode(['12:00 $ZkrXhA==\r\n', 'costs $AAAAAA==\n']))).toMatchObject([
      {
        kind: 'log',
        message: '12:00 System init',
        module: 'boot',
        file: 'src/main.cc',
        level: null,
      },
      { kind: 'text', text: 'costs $AAAAAA==\n' },
    ]);
  });

  test('address 1 is split into lines', () => {
    expect(brief(encodeFrame(1, encodeUtf8('one\r\ntwo\n')))).toEqual(['one', 'two']);
  });
});

describe('sequence ids and time', () => {
  const drop = (dropped) => ({ dropped, message: encodeUtf8('Writer error') });

  test('a loss that the device reports too is counted once', () => {
    expect(
      brief(
        logFrame(0, ['a']),
        logFrame(6, [drop(3), 'b']),
        logFrame(8, [drop(4), 'c']),
        logFrame(9, ['d']),
      ),
    ).toEqual([
      'a',
      '<sequence-gap 2>',
      '<device-drop 3>',
      'b',
      '<sequence-gap 1>',
      '<device-drop 4>',
      'c',
      'd',
    ]);
  });

  test('what came before the first message is told from what was lost', () => {
    expect(decode([logFrame(40, ['a'])])[0]).toEqual({
      kind: 'sequence-gap',
      count: 40,
      beforeConnecting: true,
    });
  });

  test('the id wraps', () => {
    expect(brief(logFrame(0xffffffff, ['a', 'b']), logFrame(1, ['c'])).slice(1)).toEqual([
      'a',
      'b',
      'c',
    ]);
  });

  test('times are exact beyond 2^53, and approximate after a gap until the next absolute one', () => {
    const step = { timeSinceLastEntry: 2n };
    const rows = render(
      decode([
        logFrame(0, [{ timestamp: 2n ** 60n + 1n }, step]),
        logFrame(5, [step, { timestamp: -4n }, step]),
      ]),
    );
    expect(
      rows.filter(({ kind }) => kind === 'log').map((row) => [row.timestamp, row.approximateTime]),
    ).toEqual([
      ['1152921504606846977', undefined],
      ['1152921504606846979', undefined],
      ['1152921504606846981', true],
      [-4, undefined],
      [-2, undefined],
    ]);
  });

  test('old firmware streams in responses', () => {
    expect(brief(logFrame(0, ['a'], { type: PacketType.RESPONSE, callId: 0 }))).toEqual(['a']);
  });
});

test('fields of an entry win over those in its message, and unknown tokens stay as Base64', () => {
  const tokens = new TokenDatabase([
    entry(7, 'other'),
    entry(7, 'radio', { domain: 'pw_log_module_names' }),
  ]);
  const message = encodeUtf8('■msg♦hi■module♦m■file♦f.c■core♦1');
  const rows = decode([
    logFrame(0, [
      { message, module: Uint8Array.of(7, 0, 0, 0), flags: 2 },
      { message: Uint8Array.of(1, 2, 3, 0xff) },
    ]),
  ]);
  expect(render(rows, tokens)).toMatchObject([
    { message: 'hi', module: 'radio', file: 'f.c', flags: 2, fields: { core: '1' } },
    { message: '$AQID/w==' },
  ]);
});

test('bare packets are told apart however they are cut, with or without call ids', () => {
  for (const callId of [0, 1]) {
    const bytes = concatBytes([0, 1, 2].map((id) => logPacket(id, [`entry ${id}`], { callId })));
    for (const size of [1, 7, 1000]) {
      const framer = new BarePacketFramer();
      const frames = [
        ...cutInto(bytes, [size]).map((piece) => framer.write(piece)),
        framer.pause(),
      ];
      expect(brief(...frames)).toEqual(['entry 0', 'entry 1', 'entry 2']);
    }
  }
});

test('the short cut to a message agrees with the long way', () => {
  const piece = fc.constantFrom(
    '■msg♦',
    '■module♦',
    '■file♦',
    '■x♦',
    '■',
    'a b',
    '°',
    'é',
    '\u00ad',
    '\u0085',
    '€',
    '\n',
    '\x01',
    '$AQAAAA==',
    '%d',
    '%s',
  );
  const text = fc.array(piece, { maxLength: 6 }).map((pieces) => pieces.join(''));
  fc.assert(
    fc.property(
      text,
      fc.boolean(),
      fc.constantFrom([], [4], [2, 0x41, 0xc3], [1, 0x41, 4]),
      (format, isTokenized, rest) => {
        const detokenizer = new Detokenizer(
          new TokenDatabase([entry(7, format), entry(1, 'nested')]),
        );
        const reader = new MessageReader(detokenizer);
        const bytes = isTokenized ? Uint8Array.of(7, 0, 0, 0, ...rest) : encodeUtf8(format);
        const expected = lineOf(detokenizer.field(bytes).text);
        expect(reader.read(Uint8Array.of(9, ...bytes, 0xa9), 1, bytes.length + 1)).toEqual(
          expected,
        );
      },
    ),
    { numRuns: 2000 },
  );
});

test('a pause does not cut a Base64 message in two', () => {
  expect(brief('$Zkr', 'pause', 'XhA=', 'pause', '=', 'pause', 'next\n')).toEqual([
    'System init',
    'next\n',
  ]);
});

test('a pause at any byte of a capture changes no entry, and invents no damage', () => {
  const capture = wireBytes('logs.hdlc');
  const withoutText = (parts) =>
    decode(parts)
      .filter(({ kind }) => kind !== 'text')
      .map(({ kind }) => kind)
      .join();
  const expected = withoutText([capture]);
  const everyByte = cutInto(capture, [1]).flatMap((piece) => [piece, 'pause']);
  expect(withoutText(everyByte)).toBe(expected);
});
