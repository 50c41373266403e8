// `snout crash --stack`, `--disassemble` and `--memory`.
import { opendirSync } from 'node:fs';
import { hex } from '../../../../../app/base/address.ts';
import { toHex } from '../../../../../app/base/bytes.ts';
import { naming, SnoutError } from '../../../../../app/base/error.ts';
import { plural } from '../../../../../app/base/text.ts';
import type { Core } from '../../../../../app/crash/analysis/core.ts';
import { nameOfCore, withRelated } from '../../../../../app/crash/analysis/related.ts';
import { renderSection } from '../../../../../app/crash/analysis/render.ts';
import type { CrashReport } from '../../../../../app/crash/analysis/report.ts';
import { listFrame } from '../../../../../app/crash/memory/listing.ts';
import { AddressSpace, type Area } from '../../../../../app/crash/memory/address-space.ts';
import { findAddress } from '../../../../../app/crash/memory/find-address.ts';
import { hexDumpLines } from '../../../../../app/crash/memory/hex-dump.ts';
import { MemoryInspector } from '../../../../../app/crash/memory/inspector.ts';
import { describeUse, listingLines, stackLines } from '../../../../../app/crash/memory/render.ts';
import { machinePlacesOf } from '../../../../../app/crash/variables/frame-place.ts';
import { onFile } from '../../../../base/read.ts';
import { loadDecoder } from '../../../../firmware/tools/capstone.ts';
import { sourceLineReader } from '../../../../firmware/library/source-lines.ts';
import { openChosenCore } from './core.ts';
import type { AnalysedCrash } from './run.ts';
import type { CrashOptions } from './declare.ts';

const DEFAULT_DUMP_BYTES = 256;
const MAX_DUMP_BYTES = 16 << 20;

/** What a flag adds: keys for the JSON, and sections for the text. */
interface Addition {
  json: object;
  sections(): { heading: string; lines: string[] }[];
}

export async function addMemory(crash: AnalysedCrash, options: CrashOptions): Promise<void> {
  const { core, report } = openChosenCore(crash, options);
  const thread = naming(crash.name, () => findThread(report, options.thread));
  const additions: Addition[] = [];
  if (options.disassemble) additions.push(await disassembly(core, report, thread, options));
  if (options.stack) additions.push(stacks(core, thread));
  if (options.memory !== undefined) additions.push(memory(core, options.memory));
  // These sections follow the last core's report, whichever core they are about.
  const cores = withRelated(crash.report);
  const whose = cores.length > 1 ? `${nameOfCore(cores, report)}: ` : '';
  const format = options.markdown ? 'markdown' : 'text';
  for (const addition of additions) {
    Object.assign(report, addition.json);
    if (options.json) continue;
    for (const { heading, lines } of addition.sections())
      crash.appendix += renderSection(whose + heading, lines, format);
  }
}

function findThread({ threads }: CrashReport, name: string | undefined): number | undefined {
  if (name === undefined) return undefined;
  const index = threads.findIndex((thread) => thread.name === name);
  if (index >= 0) return index;
  if (/^\d+$/.test(name) && Number(name) < threads.length) return Number(name);
  const names = threads.map((thread, i) => `${i} ${thread.name ?? '(unnamed)'}`).join(', ');
  throw new SnoutError(
    'NOT_FOUND',
    `There is no thread "${name}". ${names ? `The threads are: ${names}.` : 'The snapshot has none.'}`,
  );
}

async function disassembly(
  core: Core,
  report: CrashReport,
  thread: number | undefined,
  { frame: asked, sourceDir = [] }: CrashOptions,
): Promise<Addition> {
  const places = machinePlacesOf(core, thread ?? null);
  if (asked !== undefined && asked >= places.length) {
    throw new SnoutError(
      'NOT_FOUND',
      `There is no frame ${asked}: the backtrace has ${plural(places.length, 'frame')}, counted from 0.`,
    );
  }
  // An assert's first frames are its handler's, and a bad call's has no code.
  const blamed = thread === undefined ? (report.diagnosis.frame ?? 0) : 0;
  const frame = asked ?? Math.min(blamed, places.length - 1);
  const place = places[frame];
  for (const folder of sourceDir) onFile(folder, () => opendirSync(folder).closeSync());
  const folders = sourceDir.map((folder) => ({ folder, prefix: '' }));
  const listing = place
    ? listFrame(core, place.frames[place.index]!, {
        decode: await loadDecoder(),
        sourceText: sourceLineReader(folders),
      })
    : {
        function: null,
        lines: [],
        problem: 'The backtrace has no frames, so there is no code to show.',
      };
  const whose =
    thread === undefined ? '' : ` of ${report.threads[thread]!.name ?? `thread ${thread}`}`;
  const heading = `Disassembly${place ? ` of frame ${frame}` : ''}${whose}${listing.function ? `, in ${listing.function}` : ''}`;
  return {
    json: { disassembly: { thread: thread ?? null, frame: place ? frame : null, ...listing } },
    sections: () => [{ heading, lines: listingLines(listing) }],
  };
}

function stacks(core: Core, only: number | undefined): Addition {
  const inspector = new MemoryInspector(core);
  const all = inspector
    .stacks()
    .filter(({ thread }) => only === undefined || thread === only)
    .sort((a, b) => Number(b.isFaulting) - Number(a.isFaulting))
    .map(({ thread }) => ({
      ...inspector.stack(thread),
      words: inspector.capturedWords(thread),
    }));
  const sections = (): ReturnType<Addition['sections']> =>
    all.map((stack) => ({
      heading: `Stack of ${stack.name}: ${describeUse(stack)}`,
      lines: stackLines(stack, stack.words),
    }));
  const none = [{ heading: 'Stacks', lines: ['The snapshot has neither registers nor threads.'] }];
  return { json: { stacks: all }, sections: () => (all.length > 0 ? sections() : none) };
}

function memory(core: Core, where: string | true): Addition {
  const space = AddressSpace.of(core);
  const wanted =
    where === true
      ? space.areas.filter(({ kind }) => kind === 'stack' || kind === 'region')
      : [findRange(core, where)];
  const pieces = wanted.flatMap(({ name, start, end }) => {
    const found: {
      name: string;
      address: number;
      size: number;
      source: 'captured' | 'elf' | null;
      bytes?: Uint8Array;
    }[] = [];
    let at = start;
    const skipTo = (address: number): void => {
      if (address > at) found.push({ name, address: at, size: address - at, source: null });
    };
    for (const { address, bytes, isCaptured } of space.runsIn({ start, end })) {
      skipTo(address);
      found.push({
        name,
        address,
        size: bytes.length,
        source: isCaptured ? 'captured' : 'elf',
        bytes,
      });
      at = address + bytes.length;
    }
    skipTo(end);
    return found;
  });
  const sections = (): ReturnType<Addition['sections']> =>
    pieces.map(({ name, address, size, source, bytes }) => ({
      heading: `Memory at ${hex(address, 8)}: ${name}, ${plural(size, 'byte')}${source === 'elf' ? ', read-only, from the ELF' : ''}`,
      lines: bytes ? hexDumpLines(address, bytes) : ['Not captured.'],
    }));
  return {
    json: {
      memory: pieces.map(({ bytes, ...piece }) => ({
        ...piece,
        address: hex(piece.address, 8),
        hex: bytes ? toHex(bytes) : null,
      })),
    },
    sections: () =>
      pieces.length > 0 ? sections() : [{ heading: 'Memory', lines: ['The snapshot holds none.'] }],
  };
}

/** `WHERE` or `WHERE,LENGTH`. */
function findRange(core: Core, text: string): Omit<Area, 'kind'> {
  const [, name = text, length] = /^(.*),\s*(0x[\da-f]+|\d+)$/is.exec(text) ?? [];
  const area = AddressSpace.of(core).areas.find((one) => one.name === name);
  const { address, size } = area
    ? { address: area.start, size: area.end - area.start }
    : naming('--memory', () => findAddress(core, name));
  const bytes = length === undefined ? (size ?? DEFAULT_DUMP_BYTES) : Number(length);
  if (bytes < 1 || bytes > MAX_DUMP_BYTES)
    throw new SnoutError(
      'INVALID_ARGUMENT',
      `--memory: Ask for 1 to ${plural(MAX_DUMP_BYTES, 'byte')}, as in ${name},64.`,
    );
  return { name, start: address, end: address + bytes };
}
