import { hex } from '../../../base/address.ts';
import { isHexRecords, readHexRecords } from '../../../base/codecs/hex-records.ts';
import { SnoutError } from '../../../base/error.ts';
import type { Crash, CrashContent } from '../../model/crash.ts';
import { emptyCrash, RAM_IMAGE, readRam, withRam } from '../ram-image/ram-image.ts';
import { isContainer, MAX_PARTS, packParts, unpackParts, type CrashPart } from './container.ts';
import { compareStacks, contradiction, withRegisters } from './merge.ts';

export interface PartReaders {
  crash(bytes: Uint8Array): Crash;
  registers(bytes: Uint8Array): Crash;
}

/** The format is that of the main part: the crash file, or else the RAM, or else the registers. */
export function readParts(bytes: Uint8Array, readers: PartReaders): Crash {
  const { parts, problems } = unpackParts(bytes);
  const ofKind = (kind: CrashPart['kind']): CrashPart[] =>
    parts.filter((part) => part.kind === kind);
  const [file, ...moreFiles] = ofKind('crash');
  if (parts.length === 0 || (file && isContainer(file.bytes)))
    throw new SnoutError('INVALID_ARGUMENT', 'This crash is damaged: it has no readable part.');
  if (moreFiles.length > 0) problems.push('Only the first crash of these parts is shown.');

  const images = ofKind('ram');
  const lists = ofKind('registers');
  const main: Crash = file
    ? readers.crash(file.bytes)
    : images.length > 0
      ? { ...emptyCrash(), format: { id: RAM_IMAGE.id, title: RAM_IMAGE.title } }
      : readers.registers(lists.shift()!.bytes);
  problems.push(...main.problems);
  let core = main.cores[0]!;

  for (const list of lists) {
    let printed: CrashContent;
    try {
      printed = readers.registers(list.bytes);
    } catch (error) {
      if (!(error instanceof SnoutError)) throw error;
      problems.push(`The printed registers are not used. ${error.message}`);
      continue;
    }
    const extra = printed.cores[0]!;
    const cpu = core.readCpu(core.build.family ?? extra.build.family);
    const why = contradiction(cpu, extra.readCpu(cpu.family));
    if (why) problems.push(`The printed registers are not used, because ${why}.`);
    else {
      core = withRegisters(core, extra);
      problems.push(...printed.problems);
    }
  }

  const ram = readRam(images);
  const { differsAt } = compareStacks(main.cores[0]!, ram.ranges);
  if (differsAt === undefined) {
    core = withRam(core, ram);
    problems.push(...ram.problems);
  } else {
    problems.push(
      `The RAM image is not used, because it differs from the crash's stack at ${hex(differsAt, 8)}. It is from another moment, or its address is wrong.`,
    );
  }
  return { ...main, cores: [core, ...main.cores.slice(1)], problems };
}

/** Takes a container, or a RAM image as hex records. Undamaged records become their raw blocks. */
export function storedParts(
  bytes: Uint8Array,
  storedFormOf: (crash: Uint8Array) => Uint8Array,
): Uint8Array {
  const { parts, problems } = isContainer(bytes)
    ? unpackParts(bytes)
    : { parts: [{ kind: 'ram' as const, bytes }], problems: [] };
  const stored = parts.flatMap((part): CrashPart[] => {
    if (part.kind === 'crash' && !isContainer(part.bytes))
      return [{ ...part, bytes: storedFormOf(part.bytes) }];
    const records = part.kind === 'ram' && isHexRecords(part.bytes) && readHexRecords(part.bytes);
    if (!records || records.problems.length > 0) return [part];
    return records.blocks.map((block) => ({ kind: 'ram', ...block }));
  });
  return problems.length > 0 || stored.length > MAX_PARTS ? bytes : packParts(stored);
}
