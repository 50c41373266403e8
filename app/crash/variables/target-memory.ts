import { hex, type Address } from '../../base/address.ts';
import { concatBytes } from '../../base/bytes.ts';
import { unlessDamaged } from '../../base/error.ts';
import { lastAtOrBefore } from '../../base/search.ts';
import { isLoaded, SHF_WRITE, type ElfFile, type Section } from '../../firmware/elf/elf-file.ts';
import { RangeIndex, type AddressRange } from '../../firmware/elf/range-index.ts';
import type { Snapshot } from '../snapshot/schema.ts';
import { Missing } from './missing.ts';

export interface Run {
  bytes: Uint8Array;
  /** False if the bytes are the ELF's. */
  isCaptured: boolean;
}

interface Block extends AddressRange, Run {
  /** Where blocks overlap, the lowest rank is read. */
  rank: number;
}

/**
 * Whether a section holds on the device what it holds in the file. A linker marks code or constants
 * as writable once a script puts, say, `.init_array` among them.
 */
export function isReadOnly(section: Section, { entry, sections }: ElfFile): boolean {
  if (!isLoaded(section)) return false;
  if (!(section.flags & SHF_WRITE) || /rodata|\.rel\.ro/.test(section.name)) return true;
  const isData = ({ name }: Section): boolean => /(?<!ro)data/.test(name);
  const holdsEntry = entry >= section.address && entry < section.address + section.size;
  return holdsEntry && !isData(section) && sections.some((one) => isLoaded(one) && isData(one));
}

/** What is known of memory at the crash: the captured bytes, then the ELF's read-only sections. */
export class TargetMemory {
  private readonly blocks: RangeIndex<Block>;
  private readonly capturedStarts: Address[];

  constructor(
    { threads = [], memoryRegions = [] }: Snapshot,
    private readonly elf: ElfFile | null,
  ) {
    const blocks: Block[] = [];
    const add = (start?: Address, bytes?: Uint8Array, isCaptured = true): void => {
      if (start === undefined || !bytes?.length) return;
      blocks.push({ start, end: start + bytes.length, bytes, isCaptured, rank: blocks.length });
    };
    for (const { stackPointer, rawStack } of threads) add(stackPointer, rawStack);
    for (const { address = 0, data } of memoryRegions) add(address, data);
    this.capturedStarts = blocks.map(({ start }) => start).sort((a, b) => a - b);
    for (const section of elf?.sections ?? []) {
      if (!isReadOnly(section, elf!)) continue;
      const bytes = unlessDamaged(() => elf!.data(section));
      add(section.address, bytes, false);
    }
    this.blocks = new RangeIndex(blocks);
  }

  /** The bytes from `address` that one source has, up to `maxSize`. */
  run(address: Address, maxSize: number): Run | undefined {
    const [block] = this.blocks.at(address).sort((a, b) => a.rank - b.rank);
    if (!block) return undefined;
    const limit = block.isCaptured ? Infinity : this.nextCapturedAfter(address);
    const end = Math.min(block.end, address + maxSize, limit);
    const bytes = block.bytes.subarray(address - block.start, end - block.start);
    return { bytes, isCaptured: block.isCaptured };
  }

  /** Throws unless every byte is known. */
  read(address: Address, size: number): Uint8Array {
    const parts: Uint8Array[] = [];
    for (let at = address; at < address + size; at += parts.at(-1)!.length) {
      const run = this.run(at, address + size - at);
      if (!run) throw this.whyMissing(at);
      parts.push(run.bytes);
    }
    return parts.length === 1 ? parts[0]! : concatBytes(parts);
  }

  hasCapturedAny(address: Address, size: number): boolean {
    return (
      this.run(address, 1)?.isCaptured === true || this.nextCapturedAfter(address) < address + size
    );
  }

  whyMissing(address: Address): Missing {
    const onlyInitial = this.elf?.loadedSectionAt(address)
      ? ' The ELF has only its value at start-up.'
      : '';
    const sentence = `The snapshot does not hold ${hex(address, 8)}.`;
    return new Missing('not-captured', sentence + onlyInitial);
  }

  private nextCapturedAfter(address: Address): Address {
    return (
      this.capturedStarts[lastAtOrBefore(this.capturedStarts, address, Number) + 1] ?? Infinity
    );
  }
}
