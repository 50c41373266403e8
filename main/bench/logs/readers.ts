import type { Detokenizer } from '../../../app/firmware/tokens/detokenizer.ts';
import type { LogBlock, Rows } from '../../../app/bench/logs/source.ts';
import { readCaptureBlock } from '../captures/capture-source.ts';
import { readMarkerBlock, readTextBlock } from './text-blocks.ts';

type BlockReader = (block: never, detokenizer: Detokenizer, room?: Uint8Array) => Rows;

/** By the `format` of a block. Each runs in the scan workers as well as in the lane. */
const READERS: Record<string, BlockReader> = {
  text: readTextBlock,
  marker: readMarkerBlock,
  capture: readCaptureBlock,
};

/** @param room The rows may keep their bytes there, and are then good until its next use. */
export function readBlock(block: LogBlock, detokenizer: Detokenizer, room?: Uint8Array): Rows {
  return READERS[block.format]!(block as never, detokenizer, room);
}
