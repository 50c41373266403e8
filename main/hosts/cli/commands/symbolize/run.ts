import { addressFromBigInt } from '../../../../../app/base/address.ts';
import { naming, SnoutError } from '../../../../../app/base/error.ts';
import { baseName, neutralise, toSafeJson } from '../../../../../app/base/text.ts';
import { ElfFile, ET_REL } from '../../../../../app/firmware/elf/elf-file.ts';
import { codeOverlaps, imageAt } from '../../../../../app/firmware/image-ranges.ts';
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

interface Image {
  path: string;
  elf: ElfFile;
  symbolizer: Symbolizer;
  problemsTold: number;
}

export async function symbolize(addresses: string[], options: SymbolizeOptions): Promise<void> {
  const images = openAll(options.elf);
  const format = options.json ? formatJson : formatText;
  let complaints = 0;

  const answer = (words: string[]): void => {
    let output = '';
    for (const word of words) {
      const digits = /^(?:0x)?0*([0-9a-f]{1,16})$/i.exec(word)?.[1];
      if (digits !== undefined && word.length <= MAX_WORD_LENGTH) {
        const address = addressFromBigInt(BigInt(`0x${digits}`));
        const { path, symbolizer } = imageAt(images, address);
        const frames = symbolizer.framesAt(address);
        const image =
          images.length > 1 && frames[0]!.function !== null ? baseName(path) : undefined;
        // Not from `address`, which is rounded in the unused middle of the 64-bit range.
        output += format(`0x${digits.toLowerCase()}`, frames, image);
        continue;
      }
      process.exitCode = 2;
      if (++complaints > MAX_COMPLAINTS) continue;
      const quoted = word.slice(0, MAX_WORD_LENGTH);
      warn(`"${quoted}" is not an address. Write up to 16 hex digits, such as 0x8001a2c.`);
    }
    print(output);
    for (const image of images) {
      const { problems } = image.symbolizer;
      for (const problem of problems.slice(image.problemsTold)) warn(`${image.path}: ${problem}`);
      image.problemsTold = problems.length;
    }
  };

  if (addresses.length > 0) answer(addresses.map((word) => word.trim()));
  else for await (const words of wordsOfStdin()) answer(words);
}

/** Of two files that cannot be on one core, the one that is named last is used. */
function openAll(paths: string[]): Image[] {
  const images: Image[] = [];
  for (const image of [...new Set(paths)].reverse().map(open)) {
    const { path, elf } = image;
    const rival = images.find((one) => codeOverlaps(one.elf.codeRanges(), elf.codeRanges()));
    if (rival) warn(`${path} is not used: its code overlaps that of ${rival.path}.`);
    else images.push(image);
  }
  return images;
}

function open(path: string): Image {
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
    const image = { path, elf, symbolizer, problemsTold: 0 };
    if (symbolizer.hasDebugInfo) return image;
    if (symbolizer.symbols.isEmpty) {
      throw new SnoutError(
        'INVALID_ARGUMENT',
        'This ELF file is stripped: it has no symbols or debug information. Use the file from before stripping.',
      );
    }
    warn(
      `${path}: It has no debug information, so there are no files, lines or inlined frames. Build with -g, and do not strip it.`,
    );
    return image;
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

function formatJson(address: string, found: SourceFrame[], image: string | undefined): string {
  const frames = found.map((frame) => {
    const { file, line, column, inlined } = frame;
    return { function: frame.function, file, line, column, inlined };
  });
  return `${toSafeJson({ address, frames, image })}\n`;
}

function formatText(address: string, frames: SourceFrame[], image: string | undefined): string {
  const lines = frames.map(({ function: name, file, line, column, inlined }, i) => {
    const place = [file, line, line && column].filter(Boolean).join(':');
    const text = `${name ?? '??'}${file ? ` at ${place}` : ''}${inlined ? ' (inlined)' : image ? ` in ${image}` : ''}`;
    const margin = i === 0 ? address : ' '.repeat(address.length);
    return `${margin}  ${neutralise(text).replaceAll('\n', '\\n')}\n`;
  });
  return lines.join('');
}
