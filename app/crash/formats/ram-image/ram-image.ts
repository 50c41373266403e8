// A copy of RAM, as a debugger saves it. It holds variables and stacks, but no registers.
import { hex, type Address } from '../../../base/address.ts';
import { encodeUtf8 } from '../../../base/bytes.ts';
import { isHexRecords, readHexRecords } from '../../../base/codecs/hex-records.ts';
import { SnoutError } from '../../../base/error.ts';
import { crashOfCore } from '../../model/blank.ts';
import type { CapturedCore, CapturedRange, CrashContent, MemoryPiece } from '../../model/crash.ts';
import type { CrashFormat } from '../format.ts';
import { guessAddresses } from './guess-address.ts';

export interface RamImage {
  /** Raw bytes, Intel HEX or S-records. */
  bytes: Uint8Array;
  /** Where raw bytes begin. Without it, the firmware's sections give a guess. */
  address?: Address;
}

export interface Ram {
  ranges: CapturedRange[];
  /** The images that have no address. */
  unplaced: Uint8Array[];
  problems: string[];
}

const GUESSED =
  "The address of the RAM image is a guess, from the ELF's writable sections. Without an ELF the image is not used. Give the address in Open as RAM, or as --ram FILE@ADDRESS.";

export const HOW_TO_CAPTURE_WITH_RAM: CapturedCore['howToCapture'] = {
  registers:
    "Also save the registers at the same stop, such as with GDB's `info registers`. Give them with --registers, or in Open as RAM.",
  stack: 'The stack is outside this RAM image. Save every bank of RAM, and give each with --ram.',
};

const rangeOf = (piece: MemoryPiece, name: string): CapturedRange => ({
  ...piece,
  kind: 'region',
  name: encodeUtf8(name),
});

export function readRam(images: RamImage[]): Ram {
  const ram: Ram = { ranges: [], unplaced: [], problems: [] };
  for (const { bytes, address } of images) {
    if (isHexRecords(bytes)) {
      const { blocks, problems } = readHexRecords(bytes);
      ram.ranges.push(...blocks.map((block) => rangeOf(block, 'RAM')));
      ram.problems.push(...problems);
    } else if (address === undefined) ram.unplaced.push(bytes);
    else ram.ranges.push(rangeOf({ address, bytes }, 'RAM'));
  }
  const sorted = ram.ranges.toSorted((a, b) => a.address - b.address);
  const overlap = sorted.find(({ address, bytes }, i) => {
    const before = sorted[i - 1];
    const shared = before?.bytes.subarray(address - before.address).subarray(0, bytes.length);
    return shared?.some((byte, at) => byte !== bytes[at]);
  });
  if (overlap)
    ram.problems.push(
      `Two RAM images overlap from ${hex(overlap.address, 8)}, and differ. The first one is read there.`,
    );
  const beyond = sorted.find(
    ({ address, bytes }) => address < 2 ** 32 && address + bytes.length > 2 ** 32,
  );
  if (beyond)
    ram.problems.push(
      `The RAM image at ${hex(beyond.address, 8)} runs past 0xffffffff, so its address is probably wrong.`,
    );
  if (ram.unplaced.length > 0) ram.problems.push(GUESSED);
  return ram;
}

/** What the core holds already is read first. */
export function withRam(core: CapturedCore, { ranges, unplaced }: Ram): CapturedCore {
  const memory = [...core.memory, ...ranges];
  if (unplaced.length === 0) return { ...core, memory };
  return {
    ...core,
    memory,
    placeMemory: (elf) =>
      guessAddresses(unplaced, ranges, elf).map((piece) => rangeOf(piece, 'RAM (address guessed)')),
  };
}

/** A crash of which nothing is known, to add RAM and registers to. */
export const emptyCrash = (): CrashContent =>
  crashOfCore(
    { family: null, registers: null },
    {
      isFatal: false,
      howToCapture: HOW_TO_CAPTURE_WITH_RAM,
      readCpu: (family) => ({ family, registers: null }),
    },
    [],
  );

/** Only records can stand alone, since raw bytes have nothing to recognise them by. */
export const RAM_IMAGE: CrashFormat = {
  id: 'raw-ram',
  title: 'RAM image',
  mayBegin: isHexRecords,
  read(bytes) {
    const ram = readRam([{ bytes }]);
    if (ram.ranges.length === 0)
      throw new SnoutError('INVALID_ARGUMENT', 'This file of hex records holds no readable data.');
    const empty = emptyCrash();
    return { ...empty, cores: [withRam(empty.cores[0]!, ram)], problems: ram.problems };
  },
};
