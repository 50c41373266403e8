// Where the bits of a value are: in memory, in registers, in the debug information, or in several.
import { hex, type Address } from '../../base/address.ts';
import { unsignedOf } from '../../firmware/dwarf/forms.ts';
import type { CrashMemory } from '../model/memory.ts';
import { Missing, OPTIMISED_OUT } from './missing.ts';

export type StorageSource =
  | { kind: 'memory'; address: Address }
  | { kind: 'bytes'; bytes: Uint8Array; register?: number }
  /** A pointer that was optimised out, although what it points to is known. */
  | { kind: 'pointer'; target: () => Storage }
  | { kind: 'missing'; why: Missing };

export interface StoragePiece {
  source: StorageSource;
  /** Infinite where the source holds all the rest. */
  bitSize: number;
  /** How many bits of the source come before the piece. */
  skippedBits: number;
}

export interface StorageMemory {
  memory: CrashMemory;
  littleEndian: boolean;
}

export const whole = (source: StorageSource): StoragePiece => ({
  source,
  bitSize: Infinity,
  skippedBits: 0,
});

export function bytesOf(value: bigint, size: number, littleEndian: boolean): Uint8Array {
  const bytes = Uint8Array.from({ length: size }, (_, i) =>
    Number((value >> BigInt(8 * i)) & 255n),
  );
  return littleEndian ? bytes : bytes.reverse();
}

function notInMemory({ elf }: CrashMemory, address: Address): Missing {
  const onlyInitial = elf?.loadedSectionAt(address)
    ? ' The ELF has only its value at start-up.'
    : '';
  return new Missing('not-captured', `The crash does not hold ${hex(address, 8)}.${onlyInitial}`);
}

export class Storage {
  constructor(
    private readonly medium: StorageMemory,
    readonly pieces: StoragePiece[],
  ) {}

  static at(medium: StorageMemory, address: Address): Storage {
    return new Storage(medium, [whole({ kind: 'memory', address })]);
  }

  static missing(medium: StorageMemory, why: Missing): Storage {
    return new Storage(medium, [whole({ kind: 'missing', why })]);
  }

  /** Undefined unless it is all in one run of memory. */
  get address(): Address | undefined {
    const [piece, other] = this.pieces;
    if (other || piece?.source.kind !== 'memory') return undefined;
    return piece.source.address + Math.floor(piece.skippedBits / 8);
  }

  get registers(): number[] {
    return this.pieces.flatMap(({ source }) =>
      source.kind === 'bytes' ? (source.register ?? []) : [],
    );
  }

  /** What an optimised-out pointer points to. */
  get implicitTarget(): Storage | undefined {
    const source = this.pieces[0]?.source;
    return source?.kind === 'pointer' ? source.target() : undefined;
  }

  slice(bitOffset: number, bitSize = Infinity): Storage {
    const pieces: StoragePiece[] = [];
    let start = 0;
    for (const { source, bitSize: size, skippedBits } of this.pieces) {
      const from = Math.max(start, bitOffset);
      const to = Math.min(start + size, bitOffset + bitSize);
      if (to > from)
        pieces.push({ source, bitSize: to - from, skippedBits: skippedBits + from - start });
      start += size;
    }
    return new Storage(this.medium, pieces);
  }

  /** The first bits as an unsigned number. Throws unless all are known. */
  bits(bitSize: number): bigint {
    let value = 0n;
    let done = 0;
    for (const piece of this.slice(0, bitSize).pieces) {
      const part = this.bitsOf(piece);
      value = this.medium.littleEndian
        ? value | (part << BigInt(done))
        : (value << BigInt(piece.bitSize)) | part;
      done += piece.bitSize;
    }
    if (done < bitSize) throw OPTIMISED_OUT;
    return value;
  }

  /** Undefined if any of the first bits is known. */
  whyAllMissing(bitSize: number): Missing | undefined {
    const reasons = this.slice(0, bitSize).pieces.map((piece) => this.whyMissing(piece));
    if (bitSize === 0 || reasons.includes(undefined)) return undefined;
    return reasons.find((why) => why!.state !== 'optimised-out') ?? reasons[0] ?? OPTIMISED_OUT;
  }

  private whyMissing({ source, bitSize, skippedBits }: StoragePiece): Missing | undefined {
    if (source.kind === 'missing') return source.why;
    if (source.kind === 'pointer') return undefined;
    if (source.kind === 'bytes')
      return skippedBits < 8 * source.bytes.length ? undefined : OPTIMISED_OUT;
    const { memory } = this.medium;
    const address = source.address + Math.floor(skippedBits / 8);
    const isKnown = memory.run(address, 1) ?? memory.hasCapturedAny(address, bitSize / 8);
    return isKnown ? undefined : notInMemory(memory, address);
  }

  private bitsOf({ source, bitSize, skippedBits }: StoragePiece): bigint {
    if (source.kind === 'missing') throw source.why;
    if (source.kind === 'pointer') throw OPTIMISED_OUT;
    const { memory, littleEndian } = this.medium;
    const [first, before] = [Math.floor(skippedBits / 8), skippedBits % 8];
    const size = Math.ceil((before + bitSize) / 8);
    const bytes =
      source.kind === 'memory'
        ? memory.read(source.address + first, size)
        : source.bytes.subarray(first, first + size);
    if (bytes.length < size)
      throw source.kind === 'memory'
        ? notInMemory(memory, source.address + first + bytes.length)
        : OPTIMISED_OUT;
    const below = littleEndian ? before : 8 * size - before - bitSize;
    return BigInt.asUintN(bitSize, unsignedOf(bytes, littleEndian) >> BigInt(below));
  }
}
