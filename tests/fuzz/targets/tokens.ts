import { concatBytes, decodeUtf8, encodeUtf8 } from '../../../app/base/bytes.ts';
import { unlessDamaged } from '../../../app/base/error.ts';
import { ElfFile } from '../../../app/firmware/elf/elf-file.ts';
import { archiveMembers } from '../../../app/firmware/tokens/archive.ts';
import { writeBinaryDatabase } from '../../../app/firmware/tokens/binary-database.ts';
import { writeCsvDatabase } from '../../../app/firmware/tokens/csv-database.ts';
import { TokenDatabase } from '../../../app/firmware/tokens/database.ts';
import { Detokenizer } from '../../../app/firmware/tokens/detokenizer.ts';
import { readElfTokens } from '../../../app/firmware/tokens/elf-entries.ts';
import { guessArguments } from '../../../app/firmware/tokens/guess.ts';
import { IndexedCsv } from '../../../app/firmware/tokens/fast/indexed-csv.ts';
import { splitFields } from '../../../app/firmware/tokens/log-fields.ts';
import {
  compilePythonRegex,
  compilePythonReplacement,
} from '../../../app/firmware/tokens/python-regex.ts';
import { readDatabase } from '../../../app/firmware/tokens/read-database.ts';
import { DetokenizingStream } from '../../../app/firmware/tokens/stream.ts';
import { entry, hexBytes, tokenBytes, tokenVectors } from '../../support/tokens.ts';
import { mutateBytes } from '../mutate/bytes.ts';
import { elfMutator } from '../mutate/elf.ts';
import { mutateText } from '../mutate/text.ts';
import { choiceFor, type Target } from '../target.ts';
import { linesOf, tokensAt } from './seeds.ts';

const FORMATS = [
  '%',
  '%*',
  '.*',
  '%s',
  '%n',
  '%lld',
  '%#a',
  '%g',
  '%c',
  '%p',
  '${',
  '$#',
  '■',
  '♦',
];

function useDatabase(input: Uint8Array, name: string) {
  const entries = new TokenDatabase(readDatabase(input, name).entries).entries();
  writeCsvDatabase(entries);
  writeBinaryDatabase(entries);
}

export function textDatabase(): Target {
  const seeds = ['db.csv', 'db3.csv', 'db.json'].map((name) => linesOf(tokenBytes(name)));
  const phrases = ['""', '2020-02-30', '1/2/24', 'sep=;\n', 'Token,', '\\u', ...FORMATS];
  return {
    make(random) {
      const lines = random.pick(seeds);
      const from = lines[0].startsWith('[') ? 0 : random.below(lines.length);
      return mutateText(
        lines.slice(from, from ? from + 12 : undefined).join('\n'),
        random,
        phrases,
      );
    },
    read(input) {
      const indexed = IndexedCsv.open(input);
      for (const [digits] of indexed ? decodeUtf8(input).matchAll(/^[\da-f]{8}/gm) : []) {
        indexed.lookup(parseInt(digits, 16));
        indexed.soleText(parseInt(digits, 16));
      }
      useDatabase(input, input[0] === 0x5b ? 'db.json' : 'db.csv');
    },
  };
}

export function binaryDatabase(): Target {
  const seeds = ['db.bin', 'db.unsorted.bin'].map(tokenBytes);
  return {
    make: (random) => mutateBytes(random.pick(seeds), random),
    read: (input) => useDatabase(input, 'db.bin'),
  };
}

export function elfDatabase(): Target {
  const archive = tokenBytes('elf/libfirmware.a');
  const mutators = [
    ...['elf/firmware.elf', 'elf/sensor64.o'].map((name) => elfMutator(tokenBytes(name), /token/)),
    (random) => mutateBytes(archive, random),
  ];
  return {
    make: (random) => random.pick(mutators)(random),
    read(input) {
      const members = input[0] === 0x21 ? [...archiveMembers(input)] : [{ bytes: input }];
      for (const { bytes } of members) unlessDamaged(() => readElfTokens(new ElfFile(bytes)));
      useDatabase(input, 'firmware.elf');
    },
  };
}

/** An input is a format, a zero byte, and the encoded arguments. */
export function printf(): Target {
  const vectors = tokenVectors('printf.jsonl');
  return {
    make(random) {
      const chosen = Array.from({ length: random.size(4) }, () => random.pick(vectors));
      const format = chosen.map((one) => one.format).join(' ');
      const values = hexBytes(chosen.map((one) => one.args_hex).join(''));
      return concatBytes([
        random.oneIn(3) ? encodeUtf8(format) : mutateText(format, random, FORMATS),
        Uint8Array.of(0),
        random.oneIn(3) ? values : mutateBytes(values, random),
      ]);
    },
    read(input) {
      const end = input.indexOf(0);
      const format = decodeUtf8(input.subarray(0, end));
      const values = input.subarray(end + 1);
      const entries = [entry(1, format), ...choiceFor(input, [[], [], [entry(1, '%s %d')]])];
      const detokenizer = new Detokenizer(new TokenDatabase(entries));
      const message = concatBytes([Uint8Array.of(1, 0, 0, 0), values]);
      detokenizer.message(message);
      splitFields(detokenizer.field(message).text);
      if (choiceFor(input, [true, false, false, false])) guessArguments(values);
    },
  };
}

export function base64(): Target {
  const lines = linesOf(tokenBytes('log.txt'));
  const tokens = tokensAt('tests/fixtures/tokens/db.csv');
  const detokenizer = new Detokenizer(tokens);
  const stream = new DetokenizingStream(tokens, () => {});
  return {
    make: (random) =>
      mutateText(`${random.pick(lines)}\n${random.pick(lines)}`, random, [...FORMATS, '$', '$10#']),
    read(input) {
      detokenizer.text(input);
      detokenizer.tokensIn(input);
      const size = choiceFor(input, [3, 17, 4096]);
      for (let at = 0; at < input.length; at += size) stream.write(input.subarray(at, at + size));
      stream.end();
    },
  };
}

/** Patterns are only translated. How long a user's own pattern takes to match is up to it. */
export function pythonRegex(): Target {
  const seeds = ['(?i)^(?P<word>\\w+)\\s{2,}(?P=word)\\Z\n\\g<word>\\1', '(?x)[^\\]a-z]+ # a\n\\n'];
  const phrases = ['(?P<', '(?#', '(?<=', '\\g<', '\\N{', '\\U0011', '[^', '{,3}', '(?s:', '\\'];
  return {
    make: (random) => mutateText(random.pick(seeds), random, phrases),
    read(input) {
      const [pattern, template = ''] = decodeUtf8(input).split('\n');
      compilePythonRegex(pattern, 'whole');
      compilePythonReplacement(pattern, template);
    },
  };
}
