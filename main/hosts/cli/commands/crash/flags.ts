// Refuses the flags of a report that would destroy a file, mix two outputs or have no effect.
import { resolve } from 'node:path';
import { SnoutError } from '../../../../../app/base/error.ts';
import { refusePrecious } from '../../../../base/precious.ts';
import { isSameFile } from '../../../../base/same-file.ts';
import type { ReportOptions } from './declare.ts';

function whyNotWritable(options: ReportOptions, files: string[]): string | undefined {
  const { outFile, core, html, traceJson, proto = [] } = options;
  const inputs = [...files, ...proto];
  const outputs = [outFile, core, html, traceJson].flatMap((path) =>
    path && path !== '-' ? path : [],
  );
  for (const [index, output] of outputs.entries()) {
    if (inputs.some((input) => isSameFile(input, output)))
      return `${output}: The report would replace this input. Choose another name.`;
    if (outputs.slice(0, index).some((other) => resolve(other) === resolve(output)))
      return `${output}: Two outputs have this name.`;
  }
  return undefined;
}

function whyUnusable(options: ReportOptions): string | undefined {
  const { core, html, traceJson, stack, disassemble, outFile = '-' } = options;
  const isAboutOneCore = core ?? stack ?? disassemble ?? options.memory;
  if (core === '-' || core === '') return '--core needs the name of a file.';
  if (traceJson === '-' || traceJson === '') return '--trace-json needs the name of a file.';
  if (html === '') return '--html needs the name of a file, or - for stdout.';
  if (html === '-' && outFile === '-' && (options.json ?? options.markdown))
    return '--html - and the report cannot both have stdout. Give the report a file with -o.';
  if (options.thread !== undefined && !stack && !disassemble)
    return '--thread needs --stack or --disassemble.';
  if (options.coreIndex !== undefined && isAboutOneCore === undefined)
    return '--core-index needs --core, --stack, --disassemble or --memory.';
  if (options.sourceDir && !disassemble) return '--source-dir needs --disassemble.';
  if (options.protoPath && !options.proto) return '--proto-path needs --proto.';
  return undefined;
}

/** `inputs` are the files that the command reads, besides its protos. */
export function checkFlags(options: ReportOptions, inputs: string[] = []): void {
  const why = whyUnusable(options) ?? whyNotWritable(options, inputs);
  if (why) throw new SnoutError('INVALID_ARGUMENT', why);
  refusePrecious(options.outFile, options.core, options.html, options.traceJson);
}
