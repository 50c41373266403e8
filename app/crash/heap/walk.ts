// Walks a heap whose blocks lie end to end, and whose free blocks are linked in address order.
// That gives two accounts of it: the sizes lead from each block to the next, and the links from each
// free block to the next. The walk follows both and compares them. After a header that is damaged or
// was not captured, it goes on only from one that something else vouches for. Both accounts only
// move upwards, so no damage can make the walk loop.
import { hex, type Address } from '../../base/address.ts';
import type { CrashMemory } from '../model/memory.ts';
import { alignUp, blockAt, endOf, type Block, type BlockState, type Flaw } from './heap.ts';

export const MAX_HEAP_BLOCKS = 200_000;

export interface Header {
  /** Undefined if no block can have this header. */
  size: number | undefined;
  data: Address;
  /** The next free block, if this one is free. */
  link: Address | undefined;
  /** Undefined where only the free list says. */
  isUsed?: boolean;
  /** For a block outside the free list: the allocator does not leave a header like this. */
  isUnfinished?: boolean;
}

export interface HeapLayout {
  start: Address;
  end: Address;
  alignment: number;
  headerSize: number;
  /** Whether a header says that its block is in use. Such a header can be recognised by itself. */
  marksUse: boolean;
  firstLink: Address;
  /** What the last free block links to. */
  lastLink: Address;
  /** Undefined if it was not captured. */
  headerAt(address: Address): Header | undefined;
  /** Whether anything but the size of the block before shows that a block begins here. */
  isEvident(address: Address): boolean;
}

export interface Walk {
  blocks: Block[];
  flaws: Flaw[];
  notes: string[];
}

export function walkHeap(layout: HeapLayout, memory: CrashMemory): Walk {
  const walker = new Walker(layout, memory);
  walker.followLinks();
  walker.followSizes();
  walker.compare();
  const { blocks, flaws, notes } = walker;
  return { blocks, flaws, notes };
}

class Walker implements Walk {
  readonly blocks: Block[] = [];
  readonly flaws: Flaw[] = [];
  readonly notes: string[] = [];
  /** The places to which the free list leads, whose headers are those of free blocks. */
  private readonly listed = new Set<Address>();
  /** The link at which the free list could not be followed. */
  private brokenLink: Address | undefined;
  private isListWhole = false;

  constructor(
    private readonly layout: HeapLayout,
    private readonly memory: CrashMemory,
  ) {}

  followLinks(): void {
    const { layout, listed } = this;
    let [link, lowest]: [Address | undefined, Address] = [layout.firstLink, layout.start];
    while (link !== layout.lastLink) {
      if (link === undefined || listed.size === MAX_HEAP_BLOCKS) return;
      const isPlace: boolean = link >= lowest && link < layout.end && link % layout.alignment === 0;
      const header: Header | undefined = isPlace ? layout.headerAt(link) : undefined;
      if (isPlace && !header) return;
      if (!header?.size || header.isUsed) return void (this.brokenLink = link);
      listed.add(link);
      [link, lowest] = [header.link, link + 1];
    }
    this.isListWhole = true;
  }

  followSizes(): void {
    const { layout, blocks } = this;
    for (let at = layout.start; at < layout.end; at = endOf(blocks.at(-1)!)) {
      const header = layout.headerAt(at);
      if (blocks.length === MAX_HEAP_BLOCKS) {
        this.notes.push(`Only the first ${MAX_HEAP_BLOCKS} blocks were read.`);
        this.add(at, layout.end, 'unknown');
      } else if (!header) this.add(at, this.resumeAfter(at), 'not-captured');
      else if (header.size) this.add(at, at + header.size, this.stateOf(at, header));
      else this.addDamaged(at);
    }
  }

  /** Where the two accounts differ. A damaged header explains any difference beyond it. */
  compare(): void {
    const { layout, blocks, flaws, brokenLink } = this;
    const links = [...this.listed, ...(brokenLink === undefined ? [] : [brokenLink])];
    for (const [index, link] of links.entries()) {
      const block = blockAt(blocks, link);
      if (block?.state === 'damaged' || block?.state === 'not-captured') continue;
      if (block?.address === link && link !== brokenLink) continue;
      if (block && this.isListWhole && block.state === 'used') {
        const text = `The size in the header at ${hex(block.address, 8)} covers the free block at ${hex(link, 8)}.`;
        return this.condemn(block, { kind: 'header', text, isLasting: false });
      }
      return this.blameLink(links[index - 1], link);
    }
    const odd = flaws.length === 0 && blocks.find((one) => this.isUnfinished(one));
    if (!odd) return;
    const isHeader = layout.headerAt(odd.address)!.isUsed === true;
    const text = isHeader
      ? `The block at ${hex(odd.address, 8)} is in use, but its header has a link.`
      : `The block at ${hex(odd.address, 8)} is not in the free list, and its header is not that of a block in use.`;
    flaws.push({ kind: isHeader ? 'header' : 'records', block: odd, text, isLasting: false });
  }

  private isUnfinished({ address, state }: Block): boolean {
    const isSettled = state !== 'used' && (state !== 'free' || !this.isListWhole);
    return !isSettled && !this.listed.has(address) && !!this.layout.headerAt(address)?.isUnfinished;
  }

  private blameLink(holder: Address | undefined, link: Address): void {
    const block = holder === undefined ? undefined : blockAt(this.blocks, holder);
    const where = `${hex(link, 8)}, where no later free block begins`;
    if (!block) {
      this.flaws.push({
        kind: 'records',
        text: `The free list begins at ${where}.`,
        isLasting: false,
      });
    } else if (block.state === 'free') {
      const kind = this.layout.marksUse ? 'header' : 'freed-data';
      const text = `The free block at ${hex(block.address, 8)} links to ${where}.`;
      this.condemn(block, { kind, text, isLasting: false });
    }
    if (this.layout.marksUse) return;
    for (const later of this.blocks)
      if (later.address > (holder ?? -1) && ['used', 'free'].includes(later.state))
        later.state = 'unknown';
  }

  private condemn(block: Block, flaw: Flaw): void {
    block.state = 'damaged';
    this.flaws.push({ ...flaw, block });
  }

  private stateOf(at: Address, { isUsed }: Header): BlockState {
    if (this.listed.has(at)) return 'free';
    if (isUsed !== undefined) return isUsed ? 'used' : 'free';
    this.lastListed ??= [...this.listed].at(-1) ?? -1;
    return this.isListWhole || at < this.lastListed ? 'used' : 'unknown';
  }

  private lastListed: Address | undefined;

  private add(address: Address, end: Address, state: BlockState): Block {
    const data = this.layout.headerAt(address)?.data ?? address + this.layout.headerSize;
    const block = { address, size: end - address, data, state };
    this.blocks.push(block);
    return block;
  }

  private isVouchedFor(at: Address): boolean {
    return this.listed.has(at) || at === this.brokenLink || this.layout.isEvident(at);
  }

  /** No block can begin at `reached`. Its header is damaged, or else a size that led there is. */
  private addDamaged(reached: Address): void {
    const { layout, blocks } = this;
    const isVouchedFor = this.isVouchedFor(reached);
    // The link that leads here is sound, so it passes over no free block.
    for (
      let i = blocks.length - 1;
      reached === this.brokenLink && blocks[i]?.state === 'unknown';
      i--
    )
      blocks[i]!.state = 'used';
    // heap_4 splits a free block whose size was overwritten, and links to the bad header that it makes.
    const culprit = isVouchedFor && !layout.marksUse ? undefined : this.takeBackWrongSize(reached);
    const at = culprit ?? reached;
    const before = blocks.at(-1);
    const block = this.add(at, this.resumeAfter(at), 'damaged');
    const words = [0, 1]
      .slice(0, layout.marksUse ? 2 : 1)
      .map((i) => hex(this.memory.word(at + i * this.memory.wordSize) ?? 0, 8));
    const which = at === reached ? 'no block can have' : 'does not lead to the next block';
    const isAfterUsed = before?.state === 'used' && !this.isUnfinished(before);
    const isSure = layout.marksUse || isVouchedFor;
    this.flaws.push({
      kind: 'header',
      block,
      text: `The header at ${hex(at, 8)} holds ${words.join(' and ')}, which ${which}.`,
      isLasting: isAfterUsed && at === reached && isSure,
      doubt:
        isSure || at !== reached || !before
          ? undefined
          : `Nothing points to a block at ${hex(at, 8)}, so the size of the block before it may be what was overwritten.`,
    });
  }

  /**
   * An overwritten size can still look right, and lead the walk into some block's data. If there is a
   * sign of that, this drops the blocks from that header on, and gives its address.
   */
  private takeBackWrongSize(reached: Address): Address | undefined {
    const { blocks, layout } = this;
    const index = blocks.findLastIndex(
      ({ address, state }, i) =>
        layout.marksUse ||
        state !== 'used' ||
        blocks[i - 1]?.state !== 'used' ||
        this.isVouchedFor(address),
    );
    const last = blocks[index];
    if (!last || last.state === 'damaged' || last.state === 'not-captured') return undefined;
    const isWrong =
      this.isUnfinished(last) ||
      (last.state === 'free' && !this.listed.has(last.address) && this.isListWhole) ||
      // The end of a string, one byte too far, clears the low byte of a size that comes first.
      (!layout.marksUse && last.state === 'used' && last.size % 256 === 0) ||
      this.findHeader(last.address, reached) !== undefined ||
      index < blocks.length - 1;
    if (!isWrong) return undefined;
    blocks.length = index;
    return last.address;
  }

  /** The next header that is certain, or the heap's end. */
  private resumeAfter(at: Address): Address {
    const { layout } = this;
    const isCertain = (one: Address): boolean =>
      layout.marksUse || (this.isListWhole && this.listed.has(one));
    let found = this.findHeader(at, layout.end, isCertain);
    // Data can pass for a header, but then its block covers true ones.
    while (found !== undefined && !this.listed.has(found)) {
      const inner = this.findHeader(found, found + layout.headerAt(found)!.size!, isCertain);
      if (inner === undefined) break;
      found = inner;
    }
    return found ?? layout.end;
  }

  /** The first header between two addresses that is vouched for, and leads to another. */
  private findHeader(
    after: Address,
    end: Address,
    isWanted: (at: Address) => boolean = () => true,
  ): Address | undefined {
    const { layout } = this;
    const { alignment } = layout;
    for (const { address, bytes } of this.memory.runsIn({ start: after + 1, end }))
      for (let at = alignUp(address, alignment); at < address + bytes.length; at += alignment) {
        const size = isWanted(at) && this.isVouchedFor(at) && layout.headerAt(at)?.size;
        if (!size) continue;
        const isListed = this.isListWhole && this.listed.has(at);
        if (isListed || at + size === layout.end || layout.headerAt(at + size)?.size) return at;
      }
    return undefined;
  }
}
