import { Option, type Command } from 'commander';
import { argparseCommand } from '../../argparse.ts';
import { examples, lazily } from '../../options.ts';

export interface BlobOptions {
  blobFile?: string;
  outHeader: string;
  outSource?: string;
  headerInclude?: string;
  namespace?: string;
  checksum?: string;
  linkerSection?: string;
  alignas?: string;
  standalone?: boolean;
  json?: boolean;
}

export function declareBlob(program: Command): void {
  argparseCommand(program, 'blob')
    .description('turn files into C++ arrays, as pw_cc_blob_library does')
    .argument('[symbol=file...]', 'an array and the file that it holds')
    .option('--blob-file <json>', 'a list of {symbol_name, file_path, linker_section, alignas}')
    .requiredOption('--out-header <file>', 'the header to write')
    .option('--out-source <file>', 'the source to write (default: the header with .cc)')
    .option(
      '--header-include <path>',
      "how the source includes the header (default: its file's name)",
    )
    .option('--namespace <name>', 'of the arrays, such as acme::assets')
    .addOption(
      new Option('--checksum <kind>', 'also declare SYMBOL_crc32').choices(['CRC32', 'crc32', '']),
    )
    .option('--linker-section <name>', 'for the arrays that are named as arguments')
    .option('--alignas <alignment>', 'for the same')
    .option('--standalone', 'include no Pigweed header')
    .option('--json', 'print what was written as JSON')
    .addHelpText(
      'after',
      examples(
        'snout blob kLogo=logo.png kFont=font.bin --namespace acme::assets --out-header assets.h',
        'snout blob --blob-file blobs.json --header-include acme/assets.h --out-header gen/acme/assets.h --out-source gen/assets.cc',
      ),
    )
    .action(
      lazily(
        () => import('./run.ts'),
        (module) => module.blob,
      ),
    );
}
