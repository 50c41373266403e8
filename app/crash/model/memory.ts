// The one memory of a crashed core. Unwinding, variables, the memory view and core files all read it.
// Captured bytes come first, and where two ranges overlap, the earlier one counts. The ELF's read-only
// sections fill in the rest. Its writable sections never do, since they hold only start-up values.
import type { Address } from '../../base/address.ts';
import { concatBytes, uint32At } from '../../base/bytes.ts';
import { unlessDamaged } from '../../base/error.ts';
import { once } from '../../base/memoize.ts';
import { Reader } from '../../base/reader.ts';
import { lastAtOrBefore } from '../../base/search.ts';
import {
  isExecutable,
  isLoaded,
  SHF_WRITE,
  type ElfFile,
  type Section,
} from '../../firmware/elf/elf-file.ts';
import type { AddressRange } from '../../firmware/elf/range-index.ts';
import type { WordMemory } from '../../firmware/processors/processor.ts';
import type { CapturedRange, MemoryPiece, TextReader } from './crash.ts';

/** Bytes that follow one another in one source. */
export interface MemoryRun extends MemoryPiece {
  /** False if the bytes are the ELF's. */
  isCaptured: boolean;
}

/** A stretch of memory whose bytes are known. `code` and `constants` are the ELF's, not captured. */
export interface MemoryArea extends AddressRange {
  kind: 'stack' | 'region' | 'code' | 'constants';
  name: string;
}

/** From `start` to the next part's start, `piece` is the one to read, if any. */
interface IndexPart {
  start: Address;
  piece: MemoryPiece | undefined;
}

const endOf = ({ address, bytes }: MemoryPiece): Address => address + bytes.length;
const startOf = ({ start }: IndexPart): Address => start;

/**
 * Whether a section holds on the device what it holds in the file. A linker marks code or constants
 * as writable once a script puts, say, `.init_array` among them.
 */
function isReadOnly(section: Section, { entry, sections }: ElfFile): boolean {
  if (!isLoaded(section)) return false;
  if (!(section.flags & SHF_WRITE) || /rodata|\.rel\.ro/.test(section.name)) return true;
  const isData = ({ name }: Section): boolean => /(?<!ro)data/.test(name);
  const holdsEntry = entry >= section.address && entry < section.address + section.size;
  return holdsEntry && !isData(section) && sections.some((one) => isLoaded(one) && isData(one));
}

/** Settles all overlaps once, so that a read is one binary search however many ranges there are. */
function indexOf(pieces: MemoryPiece[]): IndexPart[] {
  const edges = new Set([...pieces.map(({ address }) => address), ...pieces.map(endOf)]);
  const parts = [...edges]
    .sort((a, b) => a - b)
    .map((start): IndexPart => ({ start, piece: undefined }));
  /** For a part that is taken, a later part to try instead. */
  const skip = parts.map((_, i) => i + 1);
  for (const piece of pieces) {
    const passed: number[] = [];
    let i = lastAtOrBefore(parts, piece.address, startOf);
    for (; parts[i]!.start < endOf(piece); i = skip[i]!) {
      parts[i]!.piece ??= piece;
      passed.push(i);
    }
    for (const one of passed) skip[one] = i;
  }
  return parts;
}

export class CrashMemory implements WordMemory {
  readonly wordSize: 4 | 8;
  readonly littleEndian: boolean;
  /** Without the ELF's bytes, which no stack can lie in. */
  readonly captured: WordMemory;
  /** What was captured, without empty ranges. */
  readonly ranges: CapturedRange[];
  private readonly index: IndexPart[];

  constructor(
    ranges: CapturedRange[],
    readonly elf: ElfFile | null,
    private readonly text: TextReader['text'] = () => null,
    /** The core's other images. The main ELF's bytes come before theirs. */
    private readonly others: { name: string; elf: ElfFile }[] = [],
  ) {
    this.wordSize = elf?.wordSize ?? 4;
    this.littleEndian = elf?.littleEndian ?? true;
    this.captured = { wordSize: this.wordSize, word: (address) => this.word(address, true) };
    this.ranges = ranges.filter(({ bytes }) => bytes.length > 0);
    this.index = indexOf(this.ranges);
  }

  /** What was captured, in the crash's order, and then the ELF's sections. */
  readonly areas = once((): MemoryArea[] => [
    ...this.ranges.map((range) => ({
      kind: range.kind,
      name: this.text(range.name) ?? '(unnamed)',
      start: range.address,
      end: endOf(range),
    })),
    ...this.readOnlySections()
      .filter(({ elf, section }) => section.size > 0 && elf.loadedSectionAt(section.address))
      .map(({ name, section }): MemoryArea => ({
        kind: isExecutable(section) ? 'code' : 'constants',
        name: name ? `${section.name} of ${name}` : section.name,
        start: section.address,
        end: section.address + section.size,
      })),
  ]);

  /** The bytes from `address` that one source has, up to `maxSize`. */
  run(address: Address, maxSize: number): MemoryRun | undefined {
    const [captured, next] = pieceAt(this.index, address);
    const piece = captured ?? pieceAt(this.elfIndex(), address)[0];
    if (!piece) return undefined;
    const size = captured ? maxSize : Math.min(maxSize, next - address);
    const offset = address - piece.address;
    return { address, bytes: piece.bytes.subarray(offset, offset + size), isCaptured: !!captured };
  }

  /** The known parts of a range, in order. */
  runsIn(range: AddressRange): MemoryRun[] {
    const runs: MemoryRun[] = [];
    const overlapping = this.areas().filter(
      ({ start, end }) => start < range.end && end > range.start,
    );
    let address = range.start;
    for (const area of overlapping.sort((a, b) => a.start - b.start)) {
      const end = Math.min(area.end, range.end);
      for (address = Math.max(address, area.start); address < end;) {
        const run = this.run(address, end - address);
        // Above 2^53, adding a few bytes no longer changes an address.
        if (!run || endOf(run) === address) break;
        runs.push(run);
        address = endOf(run);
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

  /** As many of these bytes as are known without a gap, from the first on. */
  read(address: Address, size: number, onlyCaptured = false): Uint8Array {
    const parts: Uint8Array[] = [];
    for (let done = 0; done < size; done += parts.at(-1)!.length) {
      const run = this.run(address + done, size - done);
      if (!run?.bytes.length || (onlyCaptured && !run.isCaptured)) break;
      parts.push(run.bytes);
    }
    return parts.length === 1 ? parts[0]! : concatBytes(parts);
  }

  word(address: Address, onlyCaptured = false): number | undefined {
    // Unwinding reads many words, and nearly all are 32 bits within one captured range.
    const at = lastAtOrBefore(this.index, address, startOf);
    const piece = this.index[at]?.piece;
    if (piece && this.wordSize === 4 && this.littleEndian && address + 4 <= endOf(piece))
      return uint32At(piece.bytes, address - piece.address);
    const bytes = this.read(address, this.wordSize, onlyCaptured);
    if (bytes.length < this.wordSize) return undefined;
    return new Reader(bytes, 'Memory', this.littleEndian).word(this.wordSize);
  }

  hasCapturedAny(address: Address, size: number): boolean {
    const [piece, next] = pieceAt(this.index, address);
    return piece !== undefined || next < address + size;
  }

  private readOnlySections(): { name: string; elf: ElfFile; section: Section }[] {
    const images = this.elf ? [{ name: '', elf: this.elf }, ...this.others] : [];
    return images.flatMap(({ name, elf }) =>
      elf.sections.filter((one) => isReadOnly(one, elf)).map((section) => ({ name, elf, section })),
    );
  }

  private readonly elfIndex = once(() =>
    indexOf(
      this.readOnlySections().flatMap(({ elf, section }) => {
        const bytes = unlessDamaged(() => elf.data(section));
        return bytes?.length ? { address: section.address, bytes } : [];
      }),
    ),
  );
}

/** The piece to read at `address`, and the address at which that may next change. */
function pieceAt(index: IndexPart[], address: Address): [MemoryPiece | undefined, Address] {
  const at = lastAtOrBefore(index, address, startOf);
  return [index[at]?.piece, index[at + 1]?.start ?? Infinity];
}
