import type { TextEncoding } from '../../../app/base/text-encoding.ts';
import type { Detokenizer } from '../../../app/firmware/tokens/detokenizer.ts';
import { readLines } from '../../../app/bench/logs/lines.ts';
import { blankRow } from '../../../app/bench/logs/row.ts';
import type { LogBlock, Rows } from '../../../app/bench/logs/source.ts';
import { FastTextRows } from '../../../app/bench/logs/fast/fast-text-rows.ts';
import { onFile, readAt } from '../../base/read.ts';

export const BLOCK_BYTES = 256 << 10;

export interface TextBlock extends LogBlock {
  format: 'text';
  path: string;
  /** Threads share descriptors, and one still reads a file that was renamed or deleted. */
  descriptor: number;
  encoding: TextEncoding;
  start: number;
  end: number;
}

/** Rows that are in no file, and all say the same. */
export interface MarkerBlock extends LogBlock {
  format: 'marker';
  message: string;
}

export function readTextBlock(block: TextBlock, detokenizer: Detokenizer, room?: Uint8Array): Rows {
  const { path, descriptor, start, end, encoding, rowCount } = block;
  const bytes = onFile(path, () => readAt(descriptor, start, end - start, room));
  const lines = readLines(bytes, encoding);
  // The file may have been rewritten since the block was measured.
  return new FastTextRows({ ...lines, count: Math.min(lines.count, rowCount) }, detokenizer);
}

export function readMarkerBlock({ message, rowCount }: MarkerBlock): Rows {
  return {
    count: rowCount,
    row: () => blankRow('marker', message),
    payload: () => null,
    printed: () => ({ source: '', text: '' }),
    mayHoldSign: () => false,
  };
}
