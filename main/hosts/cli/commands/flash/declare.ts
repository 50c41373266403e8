import { Option, type Command } from 'commander';
import type { TypedSettings } from '../../../../../app/crash/flash/settings.ts';
import { parseUint32 } from '../../bus-options.ts';
import { collect, examples, lazily } from '../../options.ts';

export interface FlashOptions extends TypedSettings {
  home?: string;
  json?: boolean;
  extract?: string;
  triage?: boolean;
  get?: string;
  older?: number;
}

const CHECKSUMS = 'crc16-ccitt, crc32, none, or unknown to check nothing';

export function declareFlash(program: Command): void {
  program
    .command('flash')
    .description('list the keys, blobs and snapshots in a flash dump; its layout is worked out')
    .argument('<image>', 'a raw dump of a partition or a whole chip, or - for stdin')
    .option('--json', 'print JSON')
    .option('--extract <folder>', 'write the blobs and snapshots here; nothing is replaced')
    .option('--triage', 'store the snapshots, as `snout import` does')
    .addOption(
      new Option('--get <key>', "print only this key's value, as raw bytes").conflicts('json'),
    )
    .option(
      '--older <count>',
      'older values to list of each key (default: 3; in JSON 200)',
      parseUint32,
    )
    .option(
      '--magic <number[:checksum]>',
      'read only entries with this magic (repeatable)',
      collect,
    )
    .option('--checksum <name>', `that of the entries: ${CHECKSUMS}`)
    .option('--sector-size <bytes>', 'such as 4096, 0x1000 or 4K')
    .option('--offset <bytes>', 'where the store begins in the file')
    .option('--size <bytes>', "the store's size")
    .option('--erased <byte>', 'what erased flash reads as: ff or 00')
    .option('--blob <name=offset>', "where this blob's data begins (repeatable)", collect)
    .option('--blob-checksum <name>', `that of the blobs: ${CHECKSUMS}`)
    .addHelpText(
      'after',
      examples(
        'snout flash dump.bin --extract blobs',
        'snout flash chip.bin --magic 0x5ab2f0b5 --sector-size 4K --json',
      ),
    )
    .action(
      lazily(
        () => import('./run.ts'),
        ({ flash }) => flash,
      ),
    );
}
