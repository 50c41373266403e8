import type { Handlers } from '../../app/contract/index.ts';
import { makeCoreFile } from '../../app/crash/core-file/core-file.ts';
import { describeBlocks } from '../../app/crash/heap/describe.ts';
import type { CorePlace } from '../../app/crash/places.ts';
import { CoreInspector } from '../crash/inspect/core-inspector.ts';
import { offerDownload } from '../crash/sharing/downloads.ts';
import { sourceFolders } from '../firmware/library/source-files.ts';
import type { ServiceContext } from './context.ts';

export default function memoryService({
  triage,
  uploadFolder,
}: ServiceContext): Handlers<'memory'> {
  const { crashes, store } = triage();
  const inspect = (place: CorePlace): CoreInspector => CoreInspector.of(crashes.coreAt(place));
  return {
    areas: (place) => inspect(place).memory.areas(),
    window: ({ address, length, ...place }) => inspect(place).memory.window(address, length),
    describe: ({ address, ...place }) => inspect(place).memory.describe(address),
    find: ({ text, ...place }) => inspect(place).find(text).address,
    stacks: (place) => inspect(place).memory.stacks(),
    stack: ({ thread, ...place }) => inspect(place).memory.stack(thread),
    words: ({ thread, first, count, ...place }) => ({
      first,
      words: inspect(place).memory.words(thread, first, count),
    }),
    heapBlocks: (place) => {
      const core = crashes.coreAt(place);
      return describeBlocks(core, core.finding.heap);
    },
    frameCode: (place) => inspect(place).frameCode(place, sourceFolders(store)),
    codeAt: ({ address, ...place }) => inspect(place).codeAt(address, sourceFolders(store)),
    coreFile: ({ crashId, core: asked }) => {
      const { index, core } = crashes.analyse(crashId).chooseCore(asked);
      const name = `crash-${crashId}${index > 0 ? `-${index}` : ''}.core`;
      return offerDownload(uploadFolder, name, makeCoreFile(core).bytes);
    },
  };
}
