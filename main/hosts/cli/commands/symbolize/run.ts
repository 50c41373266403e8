import { addressFromBigInt } from '../../../../../app/base/address.ts';
import { naming, SnoutError } from '../../../../../app/base/error.ts';
import { neutralise, toSafeJson } from '../../../../../app/base/text.ts';
import { ElfFile, ET_REL } from '../../../../../app/firmware/elf/elf-file.ts';
import { Symbolizer, type SourceFrame } from '../../../../../app/firmware/symbols/symbolizer.ts';
import { readBytesSync } from '../../../../base/read.ts';
import { toolsFor } from '../../../../firmware/tools/split-files.ts';
import { print, tell, warn } from '../../output.ts';
import type { SymbolizeOptions } from './declare.ts';

/** A longer word is no address, and no more of it is kept or quoted. */
const MAX_WORD_LENGTH = 64;
/** After this many, bad addresses still set the exit status but are not listed. */
const MAX_COMPLAINTS = 100;
const SEPARATORS = /[\s,]+/;

export async function symbolize(addresses: string[], options: SymbolizeOptions): Promise<void> {
  const symbolizer = open(options.elf);
  const format = options.json ? formatJson : formatText;
  let problemsTold = 0;
  let complaints = 0;

  const answer = (words: string[]): void => {
    let output = '';
    for (const word of words) {
      const digits = /^(?:0x)?0*([0-9a-f]{1,16})$/i.exec(word)?.[1];
      if (digits !== undefined && word.length <= MAX_WORD_LENGTH) {
        const address = addressFromBigInt(BigInt(`0x${digits}`));
        // Not from `address`, which is rounded in the unused middle of the 64-bit range.
        output += format(`0x${digits.toLowerCase()}`, symbolizer.framesAt(address));
        continue;
      }
      process.exitCode = 2;
      if (++complaints > MAX_COMPLAINTS) continue;
      const quoted = word.slice(0, MAX_WORD_LENGTH);
      warn(`"${quoted}" is not an address. Write up to 16 hex digits, such as 0x8001a2c.`);
    }
    print(output);
    for (const problem of symbolizer.problems.slice(problemsTold)) {
      warn(`${options.elf}: ${problem}`);
    }
    problemsTold = symbolizer.problems.length;
  };

  if (addresses.length > 0) answer(addresses.map((word) => word.trim()));
  else for await (const words of wordsOfStdin()) answer(words);
}

function open(path: string): Symbolizer {
  const bytes = readBytesSync(path);
  const { decompress, demangle, findSplitFiles } = toolsFor(path);
  return naming(path, () => {
    const elf = new ElfFile(bytes, decompress);
    if (elf.type === ET_REL) {
      throw new SnoutError(
        'INVALID_ARGUMENT',
        'This is an object file, whose code has no addresses yet. Use the linked firmware.',
      );
    }
    const symbolizer = new Symbolizer(elf, demangle, findSplitFiles);
    if (symbolizer.hasDebugInfo) return symbolizer;
    if (symbolizer.symbols.isEmpty) {
      throw new SnoutError(
        'INVALID_ARGUMENT',
        'This ELF file is stripped: it has no symbols or debug information. Use the file from before stripping.',
      );
    }
    warn(
      `${path}: It has no debug information, so there are no files, lines or inlined frames. Build with -g, and do not strip it.`,
    );
    return symbolizer;
  });
}

/** The words of stdin, each as soon as it is complete. */
async function* wordsOfStdin(): AsyncGenerator<string[]> {
  if (process.stdin.isTTY) tell('Type addresses, and end with Ctrl-D.');
  let unfinished = '';
  for await (const chunk of process.stdin.setEncoding('utf8')) {
    const words = (unfinished + (chunk as string)).split(SEPARATORS);
    unfinished = words.pop()!.slice(0, MAX_WORD_LENGTH + 1);
    yield words.filter(Boolean);
  }
  if (unfinished) yield [unfinished];
}

function formatJson(address: string, found: SourceFrame[]): string {
  const frames = found.map((frame) => {
    const { file, line, column, inlined } = frame;
    return { function: frame.function, file, line, column, inlined };
  });
  return `${toSafeJson({ address, frames })}\n`;
}

function formatText(address: string, frames: SourceFrame[]): string {
  const lines = frames.map(({ function: name, file, line, column, inlined }, i) => {
    const place = [file, line, line && column].filter(Boolean).join(':');
    const text = `${name ?? '??'}${file ? ` at ${place}` : ''}${inlined ? ' (inlined)' : ''}`;
    const margin = i === 0 ? address : ' '.repeat(address.length);
    return `${margin}  ${neutralise(text).replaceAll('\n', '\\n')}\n`;
  });
  return lines.join('');
}
