// The program of a scan worker: it runs tasks on blocks, and may be ended in the middle of one.
import { parentPort, workerData } from 'node:worker_threads';
import { toFailure } from '../../../app/base/error.ts';
import { once } from '../../../app/base/memoize.ts';
import { Detokenizer } from '../../../app/firmware/tokens/detokenizer.ts';
import { prepare } from '../../../app/bench/logs/scans.ts';
import { guardStore } from '../../base/guarded.ts';
import { Store } from '../../store/store.ts';
import { Library } from '../../firmware/library/library.ts';
import { readBlock } from './readers.ts';
import type { ScanReply, ScanRequest } from './scan-pool.ts';
import { BLOCK_BYTES } from './text-blocks.ts';

const MAX_PREPARED_TASKS = 16;

guardStore(workerData as string);

const library = once(() => new Library(new Store(workerData as string)));
const prepared = new Map<string, ReturnType<typeof prepare>>();
const room = new Uint8Array(BLOCK_BYTES);
let current: { revision: number; detokenizer: Detokenizer } | undefined;

function scan({ task, block, revision }: ScanRequest): unknown {
  if (current?.revision !== revision)
    current = { revision, detokenizer: new Detokenizer(library().tokens()) };
  const key = JSON.stringify(task);
  if (!prepared.has(key)) {
    if (prepared.size >= MAX_PREPARED_TASKS) prepared.clear();
    prepared.set(key, prepare(task));
  }
  return prepared.get(key)!(readBlock(block, current.detokenizer, room), block);
}

parentPort!.on('message', (request: ScanRequest) => {
  let reply: ScanReply;
  try {
    reply = { result: scan(request) };
  } catch (error) {
    reply = { failure: toFailure(error) };
  }
  parentPort!.postMessage(reply);
});
