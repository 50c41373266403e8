import type { CorePlace } from '../../app/crash/places.ts';
import type { Handlers } from '../../app/contract/index.ts';
import { makeCoreFile } from '../../app/crash/core-file/core-file.ts';
import { chooseCore } from '../../app/crash/analysis/choose-core.ts';
import type { Core } from '../../app/crash/analysis/core.ts';
import { listAround, listFrame, type ListingTools } from '../../app/crash/memory/listing.ts';
import { findAddress } from '../../app/crash/memory/find-address.ts';
import { MemoryInspector } from '../../app/crash/memory/inspector.ts';
import { machineFrameAt } from '../../app/crash/variables/frame-place.ts';
import { loadDecoder } from '../firmware/tools/capstone.ts';
import { offerDownload } from '../crash/sharing/downloads.ts';
import { sourceFolders } from '../firmware/library/source-files.ts';
import { sourceLineReader } from '../firmware/library/source-lines.ts';
import type { ServiceContext } from './context.ts';

export default function memoryService({
  triage,
  uploadFolder,
}: ServiceContext): Handlers<'memory'> {
  const { crashes, store } = triage();
  const inspectors = new WeakMap<Core, MemoryInspector>();
  const inspect = (place: CorePlace): MemoryInspector => {
    const core = crashes.coreAt(place);
    const inspector = inspectors.get(core) ?? new MemoryInspector(core);
    inspectors.set(core, inspector);
    return inspector;
  };
  const listingTools = async (): Promise<ListingTools> => ({
    decode: await loadDecoder(),
    sourceText: sourceLineReader(sourceFolders(store)),
  });
  return {
    areas: (place) => inspect(place).areas(),
    window: ({ address, length, ...place }) => inspect(place).window(address, length),
    describe: ({ address, ...place }) => inspect(place).describe(address),
    find: ({ text, ...place }) => findAddress(crashes.coreAt(place), text).address,
    stacks: (place) => inspect(place).stacks(),
    stack: ({ thread, ...place }) => inspect(place).stack(thread),
    words: ({ thread, first, count, ...place }) => ({
      first,
      words: inspect(place).words(thread, first, count),
    }),
    frameCode: async (place) => {
      const core = crashes.coreAt(place);
      const { frames, index } = machineFrameAt(core, place);
      return listFrame(core, frames[index]!, await listingTools());
    },
    codeAt: async ({ address, ...place }) =>
      listAround(crashes.coreAt(place), address, 'here', await listingTools()),
    coreFile: ({ crashId, core: asked }) => {
      const core = chooseCore(crashes.open(crashId).report, asked);
      const { bytes } = makeCoreFile(crashes.coreAt({ crashId, core }));
      return offerDownload(
        uploadFolder,
        `crash-${crashId}${core > 0 ? `-${core}` : ''}.core`,
        bytes,
      );
    },
  };
}
