import { memoize } from '../../app/base/memoize.ts';
import { Detokenizer } from '../../app/firmware/tokens/detokenizer.ts';
import { CaptureSource, readCaptureBlock } from '../../main/bench/captures/capture-source.ts';
import { CaptureWriter } from '../../main/bench/captures/capture-writer.ts';
import { onTestFinished } from 'vitest';
import { until, wireTokens } from './wire.ts';

/** Every row of a stored capture. */
export async function rowsOf(captures, id) {
  const source = new CaptureSource(id, '', captures.folderOf(id));
  onTestFinished(() => source.close());
  source.start(() => {});
  await until(() => source.progress === 1);
  const decoder = new Detokenizer(wireTokens());
  return source.blocks.flatMap((block) => {
    const rows = readCaptureBlock(block, decoder);
    return Array.from({ length: rows.count }, (_, index) => ({
      ...rows.row(index),
      number: block.firstRow + index,
    }));
  });
}

/** Records what devices send, given as pairs of a name and a text, in this order. Gives the id. */
export function recordCapture(captures, inputs) {
  const id = captures.create([...new Set(inputs.map(([name]) => name))].join(', '));
  const writer = new CaptureWriter(captures.folderOf(id), { segmentBytes: () => 1 << 20 });
  const sourceOf = memoize((name) => writer.recorder.addSource(name));
  for (const [name, text] of inputs)
    writer.write((recorder) => recorder.append(sourceOf(name), Buffer.from(text), Date.now()));
  writer.close();
  return id;
}
