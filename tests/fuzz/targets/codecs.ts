import { decodeUtf8, spacedHex } from '../../../app/base/bytes.ts';
import { unlessDamaged } from '../../../app/base/error.ts';
import { encodeValue, inspect } from '../../../app/bench/bytes/inspect.ts';
import { BYTE_NOTATIONS } from '../../../app/firmware/written-bytes/notations.ts';
import { parseBytes } from '../../../app/firmware/written-bytes/parse-bytes.ts';
import { Detokenizer } from '../../../app/firmware/tokens/detokenizer.ts';
import { mutateProtobuf } from '../mutate/protobuf.ts';
import { mutateText } from '../mutate/text.ts';
import { choiceFor, type Target } from '../target.ts';
import { fileAt, tokensAt } from './seeds.ts';

export function byteNotation(): Target {
  const row = spacedHex(Uint8Array.from({ length: 16 }, (_, at) => 0x41 + at));
  const seeds = [
    '0a 03 61 62 63',
    '{ 0x08, 0x96, 0x01 } // a varint',
    'b"\\x08\\226\\n\\u00e9"',
    '$CJYBEgJoaQ==',
    '[8, 150, 1]',
    '-1234567',
    '1.5e3',
    'DATA_LOSS',
    `00000000  ${row}  |ABCDEFGHIJKLMNOP|\n*\n00000030  ${row}  |ABCDEFGHIJKLMNOP|\n00000040`,
    '00000000: 4142 4344 4546  ABCDEF',
    '0x20000000 <ring>:\t0x01\t0x02\n0x20000002 <ring+2>:\t0x03\t0x04',
  ];
  return {
    make: (random) => mutateText(random.pick(seeds), random, ['0x', '\\x', '/*', '\n*\n', '==']),
    read(input) {
      const text = decodeUtf8(input);
      unlessDamaged(() => encodeValue(text));
      unlessDamaged(() => parseBytes(text, choiceFor(input, BYTE_NOTATIONS)));
      parseBytes(text);
    },
  };
}

export function byteInspector(): Target {
  const snapshot = fileAt('resources/samples/crashes/backtrace-only.snapshot');
  const detokenizer = new Detokenizer(tokensAt('tests/fixtures/tokens/db.csv'));
  return {
    make: (random) =>
      mutateProtobuf(random.oneIn(20) ? snapshot : snapshot.subarray(0, random.size(40)), random),
    read: (input) => inspect(input, detokenizer),
  };
}
