// A Zephyr coredump as a binary file: bare, or in the flash partition that Zephyr stores it in.
import { hex } from '../../../base/address.ts';
import { startsWith } from '../../../base/bytes.ts';
import { SnoutError } from '../../../base/error.ts';
import { Reader } from '../../../base/reader.ts';
import type { CrashFormat } from '../format.ts';
import { endOfPadding } from '../padding.ts';
import { isHeader, readBlocks, wordSizeOf } from './blocks.ts';
import { crashOfDump } from './crash.ts';

/** The partition's header is padded to the size of one write to the flash. */
const DUMP_OFFSETS = [16, 20, 24, 32, 64, 128, 256, 512, 1024, 2048, 4096];

interface Partition {
  dump: Uint8Array;
  length: number;
  problems: string[];
}

const isPartition = (head: Uint8Array): boolean => startsWith(head, 'CD\x01\0');

function readPartition(bytes: Uint8Array): Partition | undefined {
  if (!isPartition(bytes)) return undefined;
  const start = DUMP_OFFSETS.find((offset) => isHeader(bytes.subarray(offset)));
  if (start === undefined) return undefined;
  const header = new Reader(bytes, "The partition's header", true, 4);
  const size = Math.max(0, header.word(wordSizeOf(bytes.subarray(start))));
  header.skip(2);
  const [sum, error] = [header.u16(), header.u32() | 0];
  const dump = bytes.subarray(start, start + size);
  const problems = [];
  if (error !== 0)
    problems.push(`Zephyr met error ${error} while it stored the dump, so it may be incomplete.`);
  if (dump.length < size)
    problems.push(`The partition is cut short: it has ${dump.length} of the dump's ${size} bytes.`);
  else if (dump.reduce((total, byte) => (total + byte) & 0xffff, 0) !== sum)
    problems.push("The partition's checksum does not match, so any value here may be wrong.");
  return { dump, length: start + dump.length, problems };
}

/** What is left where a dump ends within the header of a block. */
const isCutHeader = (bytes: Uint8Array): boolean =>
  bytes.length < 19 && ['A', 'T', 'M'].some((kind) => startsWith(bytes, kind));

export const ZEPHYR: CrashFormat = {
  id: 'zephyr',
  title: 'Zephyr coredump',
  mayBegin: (head) => isHeader(head) || isPartition(head),
  read(bytes) {
    const { dump, problems } = readPartition(bytes) ?? { dump: bytes, problems: [] as string[] };
    if (!isHeader(dump))
      throw new SnoutError('DATA_LOSS', 'This Zephyr coredump partition holds no dump.');
    const read = readBlocks(dump);
    const rest = dump.subarray(read.length);
    if (isCutHeader(rest)) problems.push('The dump is cut short, in the header of a block.');
    else if (endOfPadding(rest, 0) < rest.length)
      problems.push(
        `The dump is damaged at offset ${hex(read.length)}, where no block begins. What follows is left out, and the block before may be wrong too.`,
      );
    return crashOfDump(read, problems);
  },
  bare(bytes) {
    const partition = readPartition(bytes);
    return partition?.problems.length === 0 && isHeader(partition.dump)
      ? partition.dump
      : undefined;
  },
  lengthOf(bytes) {
    if (isPartition(bytes)) return readPartition(bytes)?.length ?? bytes.length;
    const { length } = readBlocks(bytes);
    return isCutHeader(bytes.subarray(length)) ? bytes.length : length;
  },
};
