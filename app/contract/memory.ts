import { z } from 'zod';
import type { Listing } from '../firmware/disassembly/line.ts';
import type { BlockReport } from '../crash/heap/report.ts';
import type {
  AddressReport,
  AreaReport,
  MemoryWindow,
  StackReport,
  StackSummary,
  StackWord,
} from '../crash/memory/model.ts';
import { shortText } from '../base/schemas.ts';
import { corePlace, framePlace } from '../crash/places.ts';
import { answers } from './channel.ts';
import type { Download } from '../crash/sharing/selection.ts';

export const MAX_WINDOW_BYTES = 1 << 16;
export const MAX_WINDOW_WORDS = 4096;

const address = z.int().nonnegative();
const stackPlace = { ...corePlace, thread: framePlace.thread };

export const MEMORY_CHANNELS = {
  'memory.areas': answers<AreaReport[]>().to(corePlace),
  'memory.window': answers<MemoryWindow>().to({
    ...corePlace,
    address: address.max(Number.MAX_SAFE_INTEGER - MAX_WINDOW_BYTES),
    length: z.int().min(1).max(MAX_WINDOW_BYTES),
  }),
  'memory.describe': answers<AddressReport>().to({ ...corePlace, address }),
  /** The address that a number, register or symbol stands for. */
  'memory.find': answers<number>().to({ ...corePlace, text: shortText }),
  'memory.stacks': answers<StackSummary[]>().to(corePlace),
  'memory.stack': answers<StackReport>().to(stackPlace),
  /** `first` counts words from the stack pointer. */
  'memory.words': answers<{ first: number; words: StackWord[] }>().to({
    ...stackPlace,
    first: z.int().nonnegative(),
    count: z.int().min(1).max(MAX_WINDOW_WORDS),
  }),
  /** For each of the report's `heaps`. */
  'memory.heapBlocks': answers<BlockReport[][]>().to(corePlace),
  'memory.frameCode': answers<Listing>().to(framePlace),
  'memory.codeAt': answers<Listing>().to({ ...corePlace, address }),
  /** Without `core`, of the first core that failed. */
  'memory.coreFile': answers<Download>().to({ ...corePlace, core: corePlace.core.optional() }),
};
