// ESP-IDF's core dump, as the device writes it to flash, or as the bare ELF inside it.
import { uint32At } from '../../../base/bytes.ts';
import { unlessDamaged } from '../../../base/error.ts';
import { plural } from '../../../base/text.ts';
import { EM_RISCV, EM_XTENSA } from '../../../firmware/elf/elf-file.ts';
import type { AddressRange } from '../../../firmware/elf/range-index.ts';
import type { CrashContent } from '../../model/crash.ts';
import { isElfCore, readElfCore } from '../core-file/elf-notes.ts';
import type { CrashFormat } from '../format.ts';
import { elfPartEnds, NOTE, readBinaryBody, readElfBody, type DumpBody } from './bodies.ts';
import { crashOfBody } from './crash-of-body.ts';
import { checksumProblem, familyOfChip, readHeader, type DumpHeader } from './header.ts';

export const ESP_IDF: CrashFormat = {
  id: 'esp-idf',
  title: 'ESP-IDF core dump',
  mayBegin: (head) => readHeader(head) !== undefined || isBareDump(head),
  read(bytes) {
    const header = readHeader(bytes);
    if (header) return readDump(bytes.subarray(0, header.length), header);
    const body = readElfBody(bytes);
    return crashOfBody(body, body.problems);
  },
  lengthOf(bytes) {
    const length =
      readHeader(bytes)?.length ?? elfPartEnds(bytes).reduce((a, b) => Math.max(a, b), 0);
    return Math.min(length, bytes.length);
  },
};

/** No other core that Snout reads is of Xtensa. One of RISC-V is known by Espressif's notes. */
function isBareDump(bytes: Uint8Array): boolean {
  if (!isElfCore(bytes)) return false;
  const machine = uint32At(bytes, 16) >>> 16;
  if (machine !== EM_RISCV) return machine === EM_XTENSA;
  const notes = unlessDamaged(() => readElfCore(bytes).notes) ?? [];
  return notes.some(({ type }) => type === NOTE.info || type === NOTE.extra);
}

/** The offsets at which the parts of a dump end. The device begins a new line of Base64 at each. */
export function partEnds(dump: Uint8Array, header: DumpHeader): number[] {
  if (!header.hasElfBody) return readBinaryBody(dump, header).ends;
  const ends = unlessDamaged(() => elfPartEnds(dump.subarray(header.size))) ?? [];
  return ends.map((end) => header.size + end);
}

/** `lost` is a range of offsets whose bytes are unknown. The caller says why. */
export function readDump(dump: Uint8Array, header: DumpHeader, lost?: AddressRange): CrashContent {
  const { length, size, checksumSize, chip } = header;
  let hasChecksum = true;
  let body: DumpBody | undefined;
  if (header.hasElfBody) {
    const elf = dump.subarray(size, length - checksumSize);
    const inElf = lost && { start: lost.start - size, end: lost.end - size };
    body = unlessDamaged(() => readElfBody(elf, inElf));
  } else {
    // Each task's header leads to the next, so nothing after a gap can be found.
    const { ends, ...binary } = readBinaryBody(dump.subarray(0, lost?.start), header);
    // The first version has no checksum when it is printed.
    hasChecksum = header.version !== 1 || ends.at(-1) !== length;
    body = binary;
  }
  const missing = length - dump.length;
  const problems = lost
    ? []
    : missing > 0
      ? [`The core dump is cut short: it lacks the last ${plural(missing, 'byte')} of ${length}.`]
      : [...(hasChecksum ? checksumProblem(dump, header) : []), ...(body?.problems ?? [])];
  if (!body?.tasks.length) problems.push('No task of the core dump is readable.');
  body ??= { family: familyOfChip(chip), tasks: [], memory: [], problems: [] };
  return crashOfBody({ ...body, chip }, problems);
}
