import { z } from 'zod';
import { id, path, pathOrEmpty, shortText } from '../base/schemas.ts';
import type { LibraryContents } from '../firmware/library.ts';
import type { Compaction, StoreHealth, StoreUsage } from '../store/health.ts';
import type { ProjectSettings } from '../workspace/project/types.ts';
import { answers } from './channel.ts';

/** The place in a list whose order counts, from 0, which is also the default. Undo puts an entry back with it. */
const position = z.int().nonnegative().optional();

/** A change here leaves crashes to be analysed again, which `jobs.reanalyse` does. */
export const LIBRARY_CHANNELS = {
  'library.contents': answers<LibraryContents>().to({}),
  'library.remove': answers().to({ id }),
  'library.setContextLayout': answers().to({ id, layout: shortText.nullable() }),
  'library.setRule': answers().to({ pattern: shortText.min(1), firmwareId: id, position }),
  'library.removeRule': answers().to({ pattern: shortText }),
  'library.addSourceFolder': answers().to({ folder: path, prefix: pathOrEmpty, position }),
  /** Without `prefix`, it removes the folder under every prefix that it has. */
  'library.removeSourceFolder': answers().to({ folder: path, prefix: pathOrEmpty.optional() }),
  'library.projectSettings': answers<ProjectSettings>().to({}),
  'library.setEditor': answers().to({ command: z.array(shortText).max(100).nullable() }),
  /** Gives how many builds were pruned. */
  'library.setBuildLimit': answers<number>().to({ bytes: z.int().nonnegative() }),
  /** Exempts a build that the watcher added from pruning. */
  'library.keep': answers().to({ id }),
  'library.storeUsage': answers<StoreUsage>().to({}),
  'jobs.checkStore': answers<StoreHealth>().to({}),
  /** Undo keeps its deleted crashes, unless the user has agreed to lose the changes up to `forgetThrough`. */
  'jobs.compact': answers<Compaction>().to({ forgetThrough: id.optional() }),
};
