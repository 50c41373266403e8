import { Option, type Command } from 'commander';
import type { ReportRequest } from '../../../../crash/inspect/full-report.ts';
import type { CrashChoice, PartFiles } from '../../../../crash/wrappings/crash-input.ts';
import type { LooseFiles } from '../../../../crash/triage/loose-files.ts';
import type { LibraryOptions } from '../../library.ts';
import { collect, examples, wholeNumber, withPartOptions } from '../../options.ts';

export interface ReportOptions extends ReportRequest {
  outFile?: string;
  core?: string;
  traceJson?: string;
  html?: string;
}

export type CrashOptions = ReportOptions & LooseFiles & LibraryOptions & CrashChoice;

/** The flags that `snout crash` and `snout groups crash` share. */
export function withReportOptions(command: Command): Command {
  return command
    .option('-o, --out-file <file>', 'write the report here rather than to stdout')
    .option('--json', 'print the report as JSON')
    .addOption(new Option('--markdown', 'print the report as Markdown').conflicts('json'))
    .option('--variables', "add each frame's arguments and locals, and the captured globals")
    .option('--stack', "add each frame's share of its stack, and every word with its meaning")
    .option('--heap', 'add every block of the heap, with the pointer that refers to it')
    .option('--disassemble', 'add the instructions of the frame to blame')
    .option(
      '--memory [where]',
      'add all captured bytes, or those at an address, register, symbol or region: WHERE[,LENGTH]',
    )
    .option('--thread <name>', 'with --stack or --disassemble: this thread, by name or index')
    .addOption(
      new Option('--frame <n>', 'disassemble this frame of the backtrace')
        .argParser(wholeNumber(0))
        .implies({ disassemble: true }),
    )
    .option(
      '--source-dir <folder>',
      'with --disassemble: take source lines from here (repeatable)',
      collect,
    )
    .option(
      '--proto <file>',
      "a .proto that declares the project's own fields (repeatable)",
      collect,
    )
    .option('--proto-path <folder>', 'look here for what a .proto imports (repeatable)', collect)
    .option(
      '--proto-message <name>',
      "the message that declares the project's fields, if several could (repeatable)",
      collect,
    )
    .option(
      '--ticks-per-second <n>',
      "the rate of the trace's clock, which a snapshot does not record",
    )
    .option('--trace-json <file>', 'also write the trace as Chrome trace JSON, for Perfetto')
    .option('--core <file>', 'also write an ELF core file for GDB')
    .option(
      '--core-index <n>',
      'with --core, --stack, --disassemble or --memory: which of several cores, from 0 (default: the one that failed)',
      wholeNumber(0),
    )
    .option('--html <file>', 'also write the report as one HTML file');
}

export function declareCrash(program: Command): void {
  const command = program
    .command('crash')
    .description('report on one crash: diagnosis, backtraces, threads and logs; stores nothing')
    .argument('[file]', 'the crash in any form, or - for stdin; not needed with --ram')
    .option(
      '--elf <file>',
      'the firmware, also read as a token database; once for each core, bootloader or other image',
      collect,
    )
    .option('--token-db <source>', 'a token database of any kind (repeatable)', collect)
    .option('--artifacts-dir <folder>', 'search this for ELFs with the right build id', collect)
    .option(
      '--device-elf <pattern=file>',
      'the ELF for devices of this name, where no build id matches',
      collect,
    )
    .option(
      '--pick <n>',
      'of several crashes in the file, this one, from 1 (default: the last)',
      wholeNumber(1),
    )
    .option('--library', "also use the library's ELFs, tokens and device rules")
    .option('--force-elf', 'use the --elf although its build id is another')
    .option(
      '--context-layout <id>',
      "how the kernel saves a thread's registers (default: recognise it)",
    );
  withReportOptions(withPartOptions(command))
    .addHelpText(
      'after',
      examples(
        'snout crash snapshot.bin --elf firmware.elf',
        'snout crash --ram ram.bin@0x20000000 --registers registers.txt --elf firmware.elf',
        'snout crash snapshot.bin --artifacts-dir out --json',
        'snout crash snapshot.bin --elf firmware.elf --stack --disassemble --core crash.core',
      ),
    )
    .action(async (file: string | undefined, { ram, registers }: PartFiles) => {
      if ((file ?? ram ?? registers) === undefined)
        command.error("error: missing required argument 'file'");
      const { crash } = await import('./run.ts');
      await crash(file, command.optsWithGlobals<CrashOptions>());
      // Freeing the heap takes milliseconds. Only a Windows console may have output waiting.
      if (process.platform !== 'win32') process.exit();
    });
}
