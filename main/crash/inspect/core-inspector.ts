import type { Core } from '../../../app/crash/core/core.ts';
import { findAddress } from '../../../app/crash/memory/find-address.ts';
import { MemoryInspector } from '../../../app/crash/memory/inspector.ts';
import { listAround, listFrame, type ListingTools } from '../../../app/crash/memory/listing.ts';
import type { FramePlace } from '../../../app/crash/places.ts';
import { machineFrameAt } from '../../../app/crash/variables/frame-place.ts';
import type { SourceFolder } from '../../../app/firmware/library.ts';
import { sourceLineReader } from '../../firmware/library/source-lines.ts';
import { loadDecoder } from '../../firmware/tools/capstone.ts';

const inspectors = new WeakMap<Core, CoreInspector>();

/** The memory, stacks and code of one core of a crash, for the window's panes and a report's sections. */
export class CoreInspector {
  readonly memory: MemoryInspector;

  static of(core: Core): CoreInspector {
    if (!inspectors.has(core)) inspectors.set(core, new CoreInspector(core));
    return inspectors.get(core)!;
  }

  private constructor(readonly core: Core) {
    this.memory = new MemoryInspector(core);
  }

  /** `text` is an address, a register or a symbol. */
  find(text: string): ReturnType<typeof findAddress> {
    return findAddress(this.core, text);
  }

  async frameCode(
    place: Pick<FramePlace, 'thread' | 'frame'>,
    folders: SourceFolder[],
  ): Promise<ReturnType<typeof listFrame>> {
    const { frames, index } = machineFrameAt(this.core, place);
    return listFrame(this.core, frames[index]!, await listingTools(folders));
  }

  async codeAt(address: number, folders: SourceFolder[]): Promise<ReturnType<typeof listFrame>> {
    return listAround(this.core, address, 'here', await listingTools(folders));
  }
}

async function listingTools(folders: SourceFolder[]): Promise<ListingTools> {
  return { decode: await loadDecoder(), sourceText: sourceLineReader(folders) };
}
