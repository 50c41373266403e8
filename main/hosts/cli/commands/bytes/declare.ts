import { Option, type Command } from 'commander';
import {
  BYTE_NOTATIONS,
  type ByteNotation,
} from '../../../../../app/firmware/written-bytes/notations.ts';
import { collect, examples, lazily, TOKEN_SOURCES_HELP } from '../../options.ts';

export interface BytesOptions {
  from?: ByteNotation | 'raw';
  codec?: string;
  tokenDb?: string[];
  json?: boolean;
}

const DECODE_EXAMPLES = [
  'snout bytes ac 02',
  "snout bytes --token-db tokens.csv '$yM5giq4BLbJtQA=='",
  'xxd message.bin | snout bytes',
];
const ENCODE_EXAMPLES = ['snout bytes encode 300', 'snout bytes encode --codec zigzag -150'];

export function declareBytes(program: Command): void {
  const bytes = program
    .command('bytes')
    .description('decode and encode integers, floats, varints, status codes and raw protobuf')
    .addHelpText('after', examples(...DECODE_EXAMPLES, ...ENCODE_EXAMPLES));
  bytes
    .command('decode', { isDefault: true })
    .description('show everything that some bytes could be (the default)')
    .argument('[bytes...]', 'hex, Base64, a hex dump or a string with escapes (default: stdin)')
    .addOption(
      new Option('--from <notation>', 'how the bytes are written; raw is binary on stdin').choices([
        ...BYTE_NOTATIONS,
        'raw',
      ]),
    )
    .option('--codec <name>', 'print only the values in this codec, such as varint or f32le')
    .option('--token-db <source>', `${TOKEN_SOURCES_HELP} (repeatable)`, collect)
    .option('--json', 'print JSON')
    .addHelpText('after', examples(...DECODE_EXAMPLES))
    .action(
      lazily(
        () => import('./run.ts'),
        (run) => run.decodeBytes,
      ),
    );
  bytes
    .command('encode')
    .description('show a value in each codec, with its size')
    .argument('<value>', 'such as 300, -1, 0x1f, 2.5, NOT_FOUND, OK:12 or [1, 2]')
    .option('--codec <name>', 'print only the bytes in this codec, such as varint or f32le')
    .option('--json', 'print JSON')
    // Lets -0x80 and -inf be values.
    .allowUnknownOption()
    .addHelpText('after', examples(...ENCODE_EXAMPLES))
    .action(
      lazily(
        () => import('./run.ts'),
        (run) => run.encodeBytes,
      ),
    );
}
