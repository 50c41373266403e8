// The sections of a report that show one core's code, stacks and memory.
import { opendirSync } from 'node:fs';
import { hex } from '../../../app/base/address.ts';
import { toHex } from '../../../app/base/bytes.ts';
import { naming, SnoutError } from '../../../app/base/error.ts';
import { plural } from '../../../app/base/text.ts';
import { nameOfCore, withRelated } from '../../../app/crash/analysis/related.ts';
import { renderSection } from '../../../app/crash/analysis/render.ts';
import type { CrashReport } from '../../../app/crash/analysis/report.ts';
import type { MemoryArea } from '../../../app/crash/model/memory.ts';
import { hexDumpLines } from '../../../app/crash/memory/hex-dump.ts';
import { describeUse, listingLines, stackLines } from '../../../app/crash/memory/render.ts';
import { machinePlacesOf } from '../../../app/crash/variables/frame-place.ts';
import type { SourceFolder } from '../../../app/firmware/library.ts';
import { onFile } from '../../base/read.ts';
import { sourceFolders } from '../../firmware/library/source-files.ts';
import type { OpenedCrash } from '../triage/opened-crash.ts';
import { CoreInspector } from './core-inspector.ts';
import type { ReportRequest, ReportSources } from './full-report.ts';

const DEFAULT_DUMP_BYTES = 256;
const MAX_DUMP_BYTES = 16 << 20;

/** What one part adds: keys for the JSON, and sections for the text. */
interface Addition {
  json: object;
  sections(): { heading: string; lines: string[] }[];
}

/** Adds the parts to the report of the chosen core, and gives them as text unless JSON is wanted. */
export async function addMemory(
  crash: OpenedCrash,
  request: ReportRequest,
  { triage }: ReportSources,
): Promise<string> {
  const { core, report } = crash.chooseCore(request.coreIndex);
  const inspector = CoreInspector.of(core);
  const thread = naming(crash.name, () => findThread(report, request.thread));
  const additions: Addition[] = [];
  if (request.disassemble) {
    const stored = triage ? sourceFolders(triage.store) : [];
    additions.push(await disassembly(inspector, report, thread, request, stored));
  }
  if (request.stack) additions.push(stacks(inspector, thread));
  if (request.memory !== undefined) additions.push(memory(inspector, request.memory));
  for (const { json } of additions) Object.assign(report, json);
  if (request.json) return '';
  // These sections follow the last core's report, whichever core they are about.
  const cores = withRelated(crash.report);
  const whose = cores.length > 1 ? `${nameOfCore(cores, report)}: ` : '';
  const format = request.markdown ? 'markdown' : 'text';
  return additions
    .flatMap((addition) => addition.sections())
    .map(({ heading, lines }) => renderSection(whose + heading, lines, format))
    .join('');
}

function findThread({ threads }: CrashReport, name: string | undefined): number | undefined {
  if (name === undefined) return undefined;
  const index = threads.findIndex((thread) => thread.name === name);
  if (index >= 0) return index;
  if (/^\d+$/.test(name) && Number(name) < threads.length) return Number(name);
  const names = threads.map((thread, i) => `${i} ${thread.name ?? '(unnamed)'}`).join(', ');
  throw new SnoutError(
    'NOT_FOUND',
    `There is no thread "${name}". ${names ? `The threads are: ${names}.` : 'The crash has none.'}`,
  );
}

async function disassembly(
  inspector: CoreInspector,
  report: CrashReport,
  thread: number | undefined,
  { frame: asked, sourceDir = [] }: ReportRequest,
  storedFolders: SourceFolder[],
): Promise<Addition> {
  const places = machinePlacesOf(inspector.core, thread ?? null);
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
  const folders = [...sourceDir.map((folder) => ({ folder, prefix: '' })), ...storedFolders];
  const listing = place
    ? await inspector.frameCode({ thread: thread ?? null, frame }, folders)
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

function stacks({ memory: inspector }: CoreInspector, only: number | undefined): Addition {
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
  const none = [{ heading: 'Stacks', lines: ['The crash has neither registers nor threads.'] }];
  return { json: { stacks: all }, sections: () => (all.length > 0 ? sections() : none) };
}

function memory(inspector: CoreInspector, where: string | true): Addition {
  const space = inspector.core.memory;
  const wanted =
    where === true
      ? space.areas().filter(({ kind }) => kind === 'stack' || kind === 'region')
      : [findRange(inspector, where)];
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
      pieces.length > 0 ? sections() : [{ heading: 'Memory', lines: ['The crash holds none.'] }],
  };
}

/** `WHERE` or `WHERE,LENGTH`. */
function findRange(inspector: CoreInspector, text: string): Omit<MemoryArea, 'kind'> {
  const [, name = text, length] = /^(.*),\s*(0x[\da-f]+|\d+)$/is.exec(text) ?? [];
  const area = inspector.core.memory.areas().find((one) => one.name === name);
  const { address, size } = area
    ? { address: area.start, size: area.end - area.start }
    : naming('--memory', () => inspector.find(name));
  const bytes = length === undefined ? (size ?? DEFAULT_DUMP_BYTES) : Number(length);
  if (bytes < 1 || bytes > MAX_DUMP_BYTES)
    throw new SnoutError(
      'INVALID_ARGUMENT',
      `--memory: Ask for 1 to ${plural(MAX_DUMP_BYTES, 'byte')}, as in ${name},64.`,
    );
  return { name, start: address, end: address + bytes };
}
