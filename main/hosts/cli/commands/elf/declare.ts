import { InvalidArgumentError, Option, type Command } from 'commander';
import { collect, examples, lazily, verbsOf } from '../../options.ts';

export interface SizeOptions {
  map?: string;
  script?: string[];
  libraryPath?: string[];
  defsym?: string[];
  base?: string;
  baseMap?: string;
  by?: 'file' | 'section' | 'symbol';
  top: number;
  search?: string;
  format?: 'berkeley' | 'sysv';
  json?: boolean;
}

export interface BinOptions {
  output?: string;
  onlySection?: string[];
  removeSection?: string[];
  gapFill?: number;
  padTo?: number;
  json?: boolean;
}

export interface DumpCommandOptions {
  output?: string;
  allHeaders?: boolean;
  disassemble?: boolean;
  symbol?: string[];
  lineNumbers?: boolean;
  demangle?: boolean;
  json?: boolean;
}

const decimalOrHex =
  (most: number, rule: string) =>
  (text: string): number => {
    if (/^(0x[\da-f]+|0|[1-9]\d*)$/i.test(text) && Number(text) <= most) return Number(text);
    throw new InvalidArgumentError(rule);
  };

const SIZE_EXAMPLES = [
  'firmware.elf --map firmware.map',
  'firmware.elf -T stm32f4.ld --by symbol --top 30',
  'firmware.elf --base release.elf',
];

function withSizeOptions(command: Command): void {
  command
    .argument('<elf...>', 'the firmware, or object files')
    .option('--map <file>', "the linker's map (default: the .map beside the ELF, if it matches)")
    .option('-T, --script <file>', 'a linker script with MEMORY regions (repeatable)', collect)
    .option(
      '-L, --library-path <folder>',
      "where a script's INCLUDE is looked for (repeatable)",
      collect,
    )
    .option('--defsym <name=number>', 'a symbol that the script needs (repeatable)', collect)
    .option('--base <elf>', 'an earlier build: print what changed since')
    .option('--base-map <file>', 'the map of that build')
    .addOption(
      new Option('--by <what>', 'list only these (default: files and symbols)').choices([
        'file',
        'section',
        'symbol',
      ]),
    )
    .option(
      '-n, --top <rows>',
      'how many to list for each region; 0 is all',
      decimalOrHex(2 ** 32, 'It is a whole number.'),
      10,
    )
    .option('--search <words>', 'list only what has these in its name, file or section')
    .addOption(
      new Option('--format <format>', 'print only what binutils size does')
        .choices(['berkeley', 'sysv'])
        .conflicts(['json', 'base', 'by', 'search', 'map', 'script']),
    )
    .addOption(new Option('-B', 'the same as --format berkeley').implies({ format: 'berkeley' }))
    .addOption(new Option('-A', 'the same as --format sysv').implies({ format: 'sysv' }))
    .option('--json', 'print JSON, with every row')
    .action(
      lazily(
        () => import('./size.ts'),
        (module) => module.size,
      ),
    );
}

export function declareSizes(program: Command): void {
  withSizeOptions(
    program
      .command('sizes')
      .description('print flash and RAM use by region, file and symbol, or what changed')
      .addHelpText('after', examples(...SIZE_EXAMPLES.map((use) => `snout sizes ${use}`))),
  );
}

export function declareElf(program: Command): void {
  const elf = program
    .command('elf')
    .description('describe firmware, measure it, and write its image or listing')
    .addHelpText(
      'after',
      examples('snout elf info firmware.elf', 'snout elf bin firmware.elf firmware.bin'),
    );
  const verb = verbsOf(elf);
  const load = (): Promise<typeof import('./run.ts')> => import('./run.ts');

  verb('info', 'print the processor, build id, sections and segments', 'firmware.elf --json')
    .argument('<elf>', 'the firmware')
    .option('--json', 'print JSON')
    .action(lazily(load, (module) => module.info));

  withSizeOptions(verb('size', 'the same as `snout sizes`', ...SIZE_EXAMPLES));

  verb(
    'bin',
    'write the raw image, as objcopy -Obinary does',
    'firmware.elf firmware.bin',
    'firmware.elf -o app.bin -R .bootloader --gap-fill 0xff',
  )
    .argument('<elf>', 'the firmware')
    .argument('[output]', 'where the image goes (default: stdout)')
    .option('-o, --output <file>', 'the same as the second argument')
    .option(
      '-j, --only-section <name>',
      'keep only this; * and ? are wildcards (repeatable)',
      collect,
    )
    .option('-R, --remove-section <name>', 'leave this out (repeatable)', collect)
    .option(
      '--gap-fill <byte>',
      'what lies between sections (default: 0)',
      decimalOrHex(255, 'It is a number from 0 to 0xff.'),
    )
    .option(
      '--pad-to <address>',
      'fill up to this load address',
      decimalOrHex(Number.MAX_SAFE_INTEGER, 'It is an address, such as 0x8040000.'),
    )
    .option('--json', "print the image's address, size and sections as JSON")
    .action(lazily(load, (module) => module.bin));

  verb(
    'dump',
    'list headers, symbols and code, as objdump -Cdx does',
    'firmware.elf -o firmware.dump',
    'firmware.elf --symbol main -l',
  )
    .argument('<elf>', 'the firmware')
    .option('-o, --output <file>', 'where the listing goes (default: stdout)')
    .option('-x, --all-headers', 'list the headers and symbols')
    .option('-d, --disassemble', 'list the code (default: both)')
    .option('--symbol <name>', 'list the code of only this function (repeatable)', collect)
    .option('-l, --line-numbers', 'put source files and lines among the code')
    .option('-C, --demangle', 'make C++ and Rust names readable (default)')
    .option('--no-demangle', 'leave the names of symbols as they are')
    .option('--json', 'print a line of JSON for each symbol and instruction')
    .action(
      lazily(
        () => import('./dump.ts'),
        (module) => module.dump,
      ),
    );
}
