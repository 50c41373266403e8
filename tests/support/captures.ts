import { LogDecoder } from '../../app/logs/decoder.ts';
import { CaptureSource, readCaptureBlock } from '../../main/captures/capture-source.ts';
import { onTestFinished } from 'vitest';
import { until, wireTokens } from './wire.ts';

/** Every row of a stored capture. */
export async function rowsOf(captures, id) {
  const source = new CaptureSource(id, '', captures.folderOf(id));
  onTestFinished(() => source.close());
  source.start(() => {});
  await until(() => source.progress === 1);
  const decoder = new LogDecoder(wireTokens());
  return source.blocks.flatMap((block) => {
    const rows = readCaptureBlock(block, decoder);
    return Array.from({ length: rows.count }, (_, index) => ({
      ...rows.row(index),
      number: block.firstRow + index,
    }));
  });
}
