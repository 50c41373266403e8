import type { Address } from '../../base/address.ts';
import { Reader } from '../../base/reader.ts';
import type { Core } from '../analysis/core.ts';
import { isExecutable } from '../../firmware/elf/elf-file.ts';
import type { AddressRange } from '../../firmware/elf/range-index.ts';
import { Memory } from '../unwind/memory.ts';
import { isReadOnly, TargetMemory, type Run } from '../variables/target-memory.ts';

/** A stretch of memory whose bytes are known. `code` and `constants` are the ELF's, not captured. */
export interface Area extends AddressRange {
  kind: 'stack' | 'region' | 'code' | 'constants';
  name: string;
}

export interface AddressedRun extends Run {
  address: Address;
}

const spaces = new WeakMap<Core, AddressSpace>();

/** All that is known of one core's memory. */
export class AddressSpace {
  readonly memory: TargetMemory;
  readonly wordSize: 4 | 8;
  readonly littleEndian: boolean;
  /** What was captured, in the snapshot's order, and then the ELF's sections. */
  readonly areas: Area[] = [];

  private constructor(core: Core) {
    const { threads = [], memoryRegions = [] } = core.snapshot;
    const elf = core.firmware?.elf ?? null;
    this.memory = new TargetMemory(core.snapshot, elf);
    this.wordSize = elf?.wordSize ?? 4;
    this.littleEndian = elf?.littleEndian ?? true;
    const add = (kind: Area['kind'], name: string | null, start?: Address, size = 0): void => {
      if (start !== undefined && size > 0)
        this.areas.push({ kind, name: name ?? '(unnamed)', start, end: start + size });
    };
    for (const thread of threads)
      add('stack', core.threadName(thread), thread.stackPointer, thread.rawStack?.length);
    for (const { name, address = 0, data } of memoryRegions)
      add('region', core.text(name), address, data?.length);
    for (const section of elf?.sections ?? []) {
      if (!isReadOnly(section, elf!) || !elf!.loadedSectionAt(section.address)) continue;
      add(
        isExecutable(section) ? 'code' : 'constants',
        section.name,
        section.address,
        section.size,
      );
    }
  }

  static of(core: Core): AddressSpace {
    const space = spaces.get(core) ?? new AddressSpace(core);
    spaces.set(core, space);
    return space;
  }

  /** The known parts of a range, in order. */
  runsIn(range: AddressRange): AddressedRun[] {
    const runs: AddressedRun[] = [];
    const overlapping = this.areas.filter(
      ({ start, end }) => start < range.end && end > range.start,
    );
    let address = range.start;
    for (const area of overlapping.sort((a, b) => a.start - b.start)) {
      const end = Math.min(area.end, range.end);
      for (address = Math.max(address, area.start); address < end;) {
        const run = this.memory.run(address, end - address);
        // Above 2^53, adding a few bytes no longer changes an address.
        if (!run || address + run.bytes.length === address) break;
        runs.push({ ...run, address });
        address += run.bytes.length;
      }
    }
    return runs;
  }

  /** Null for each byte that is not known. */
  bytesIn(range: AddressRange): (number | null)[] {
    const bytes = new Array<number | null>(range.end - range.start).fill(null);
    for (const run of this.runsIn(range))
      run.bytes.forEach((byte, i) => (bytes[run.address - range.start + i] = byte));
    return bytes;
  }

  /** The unbroken run of bytes at `address`, as the unwinder reads it. */
  wordsFrom(address: Address): Memory {
    const bytes = this.memory.run(address, Infinity)?.bytes ?? new Uint8Array();
    return new Memory([{ address, bytes }], this.wordSize, this.littleEndian);
  }

  word(address: Address): number | undefined {
    const bytes = new Uint8Array(this.wordSize);
    for (let done = 0; done < bytes.length;) {
      const run = this.memory.run(address + done, bytes.length - done);
      if (!run?.bytes.length) return undefined;
      bytes.set(run.bytes, done);
      done += run.bytes.length;
    }
    return new Reader(bytes, 'Memory', this.littleEndian).word(this.wordSize);
  }
}
