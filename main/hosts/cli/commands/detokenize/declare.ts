import type { Command } from 'commander';
import { argparseCommand } from '../../argparse.ts';
import { examples, lazily, TOKEN_SOURCES_HELP } from '../../options.ts';

export interface DetokenizeOptions {
  input?: string;
  output?: string;
  follow?: boolean;
  prefix: string;
  show_errors?: boolean;
}

export function declareDetokenize(program: Command): void {
  const detokenize = program.command('detokenize').description('replace the tokens in a log');
  const example = examples(
    'snout detokenize base64 tokens.csv -i device.log',
    "snout detokenize base64 'out/**/*.elf' --follow -i device.log",
  );
  detokenize.addHelpText('after', example);
  argparseCommand(detokenize, 'base64')
    .description('replace the Base64 messages and nested tokens in text, and keep every other byte')
    .argument('<source...>', TOKEN_SOURCES_HELP)
    .option('-i, --input <file>', 'the log (default, or -: stdin)')
    .option('-o, --output <file>', 'where the text goes (default, or -: stdout)')
    .option('-f, --follow', 'keep reading as the file grows')
    .option('-p, --prefix <character>', 'what starts a token', '$')
    .option('-s, --show_errors', 'say why an argument is not shown, in place of its specifier')
    .addHelpText('after', example)
    .action(
      lazily(
        () => import('./run.ts'),
        (run) => run.detokenizeBase64,
      ),
    );
}
