import type { LogDecoder } from '../../../app/bench/logs/decoder.ts';
import type { Block, Rows } from '../../../app/bench/logs/source.ts';
import { readCaptureBlock } from '../captures/capture-source.ts';
import { readMarkerBlock, readTextBlock } from './text-blocks.ts';

/** By the `format` of a block. Each runs in the scan workers as well as in the lane. */
const READERS: Record<string, (block: never, decoder: LogDecoder, room?: Uint8Array) => Rows> = {
  text: readTextBlock,
  marker: readMarkerBlock,
  capture: readCaptureBlock,
};

/** @param room The rows may keep their bytes there, and are then good until its next use. */
export function readBlock(block: Block, decoder: LogDecoder, room?: Uint8Array): Rows {
  return READERS[block.format]!(block as never, decoder, room);
}
