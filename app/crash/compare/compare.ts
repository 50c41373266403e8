// Two crash reports as rows of two cells, with what differs marked.
import { baseName, plural } from '../../base/text.ts';
import { describeStackUse, factsOf, factsTitleOf } from '../analysis/render.ts';
import type { CrashReport, Frame, LogReport, ThreadReport } from '../analysis/report.ts';
import { objectStateText, stateText, waitText } from '../analysis/wait-text.ts';
import { isSameBuild } from '../../firmware/match.ts';
import { alignByName, alignInOrder, closeGaps, type Pair } from './align.ts';

export const MAX_COMPARED_LOGS = 100;

export interface ComparisonCell {
  text: string;
  /** Shown beside the text, and not compared: an address that moves with every build, or a time. */
  aside: string | null;
  stack?: { used: number | null; peak: number | null; size: number | null };
}

export interface ComparisonRow {
  name: string;
  /** `left` and `right` say which crash alone has it. */
  mark: 'same' | 'changed' | 'left' | 'right';
  left: ComparisonCell | null;
  right: ComparisonCell | null;
}

export interface ComparisonSection {
  id:
    | 'diagnosis'
    | 'firmware'
    | 'backtrace'
    | 'registers'
    | 'threads'
    | 'thread'
    | 'objects'
    | 'tags'
    | 'metrics'
    | 'logs'
    | 'snapshot';
  title: string;
  rows: ComparisonRow[];
  differences: number;
}

export interface Comparison {
  /** Both have one signature, which is what groups crashes. */
  sameSignature: boolean;
  /** Null if a snapshot records no build id. */
  sameBuild: boolean | null;
  summary: string;
  sections: ComparisonSection[];
}

type Item = ComparisonCell & { name: string };
type Both<T> = [left: T, right: T];

const FIRMWARE_FACTS = ['Project', 'Version', 'Architecture', 'Build id', 'Build origin'];

const both = <From, To>([left, right]: Both<From>, change: (one: From) => To): Both<To> => [
  change(left),
  change(right),
];

function rowOf([left, right]: Pair<Item>): ComparisonRow {
  const cell = (item: Item | undefined): ComparisonCell | null =>
    item ? { text: item.text, aside: item.aside, ...(item.stack && { stack: item.stack }) } : null;
  const mark = !right ? 'left' : !left ? 'right' : left.text === right.text ? 'same' : 'changed';
  return { name: (left ?? right)!.name, mark, left: cell(left), right: cell(right) };
}

const namedRows = (lists: Both<Item[]>): ComparisonRow[] => alignByName(...lists).map(rowOf);

const itemsOf = (facts: [string, string | null][]): Item[] =>
  facts.flatMap(([name, text]) => (text === null ? [] : { name, text, aside: null }));

const orderedRows = (lists: Both<(Item & { key: string })[]>): ComparisonRow[] =>
  closeGaps(alignInOrder(...lists, ({ key }) => key)).map(rowOf);

/** Frames pair up by function, so that one which moved to another line shows as changed, not as new. */
function frameItems(frames: Frame[]): (Item & { key: string })[] {
  return frames.map(({ function: name, file, line, address, inlined }, index) => ({
    name: '',
    key: name ?? address,
    text: [name ?? address, file && `${baseName(file)}:${line ?? '?'}`].filter(Boolean).join('  '),
    aside: `#${index} ${address}${inlined ? ' inlined' : ''}`,
  }));
}

/** Lines pair up by their words, whatever numbers they print. */
function logItems(logs: LogReport[]): (Item & { key: string })[] {
  return logs.slice(-MAX_COMPARED_LOGS).map(({ ticks, level, module, message, dropped }) => {
    const lost = dropped > 0 && `(${plural(dropped, 'entry', 'entries')} dropped)`;
    const text = [level, module, lost, message].filter(Boolean).join(' ');
    const key = text.replace(/-?\b(0x)?[\da-f]*\d[\da-f]*(\.\d+)?/gi, '#');
    return { name: '', key, text, aside: ticks === null ? null : `tick ${ticks}` };
  });
}

function threadItem(thread: ThreadReport): Item {
  const {
    name,
    active,
    waitsOn,
    priority,
    stackUsed: used,
    stackPeak: peak,
    stackSize: size,
    cpuPercent,
  } = thread;
  return {
    name: name ?? '(unnamed)',
    text: [
      `${stateText(thread)}${active ? ', active' : ''}`,
      // The time that is left differs in every crash, and an address in every build.
      waitsOn && waitText({ ...waitsOn, ticksLeft: null, address: null }),
      priority !== null && `priority ${priority}`,
      describeStackUse(thread),
    ]
      .filter(Boolean)
      .join('; '),
    aside: cpuPercent === null ? null : `CPU ${cpuPercent}%`,
    stack: { used, peak, size },
  };
}

const objectItems = ({ kernel }: CrashReport): Item[] =>
  (kernel?.objects ?? []).map((object) => ({
    name: object.name ?? object.address,
    text: [object.kind, objectStateText(object)].filter(Boolean).join(', '),
    aside: null,
  }));

function diagnosisItems(report: CrashReport): Item[] {
  return itemsOf([
    ['Kind', report.diagnosis.kind.replaceAll('-', ' ')],
    ['Summary', report.diagnosis.summary],
    ['Reason', report.reason],
    ['Fault flags', report.faultFlags.join(' ') || null],
    ['Fault address', report.faultAddress],
    ['Active thread', report.activeThread],
  ]);
}

function firmwareItems(report: CrashReport): Item[] {
  const { name, status } = report.firmware;
  const facts = factsOf(report).filter(([fact]) => FIRMWARE_FACTS.includes(fact));
  return itemsOf([...facts, ['ELF', name === null ? status : `${name}, ${status}`]]);
}

function metricRows(reports: Both<CrashReport>): ComparisonRow[] {
  const rows = namedRows(
    both(reports, ({ metrics }) =>
      itemsOf(
        metrics.map(({ path, value }) => [path.join(' / '), String(value ?? 'not captured')]),
      ),
    ),
  );
  for (const { left, right, mark } of rows) {
    if (mark !== 'changed') continue;
    const areWhole = [left!, right!].every(({ text }) => /^-?\d+$/.test(text));
    const change = areWhole
      ? BigInt(right!.text) - BigInt(left!.text)
      : Number((Number(right!.text) - Number(left!.text)).toPrecision(7));
    if (!Number.isNaN(change)) right!.aside = `${change > 0 ? '+' : ''}${change}`;
  }
  return rows;
}

function backtraceRows(reports: Both<CrashReport>): ComparisonRow[] {
  return [
    ...orderedRows(both(reports, ({ crashFrames }) => frameItems(crashFrames))),
    ...namedRows(both(reports, ({ crashEnd }) => itemsOf([['End', crashEnd.text]]))),
  ];
}

function summarise(
  reports: Both<CrashReport>,
  sameSignature: boolean,
  sameBuild: boolean | null,
): string {
  const bug = sameSignature ? 'These look like the same bug' : 'These have different signatures';
  const build =
    sameBuild === null ? '' : sameBuild ? ', in the same build' : ', in different builds';
  const doubt = reports.every(({ firmware }) => firmware.used)
    ? ''
    : ' Without the ELF of each, frames can be compared only by address.';
  return `${bug}${build}.${doubt}`;
}

/** Compares one core of each. Sections that neither has are left out. */
export function compareCrashes(left: CrashReport, right: CrashReport): Comparison {
  const reports: Both<CrashReport> = [left, right];
  const named = (itemsIn: (report: CrashReport) => Item[]): ComparisonRow[] =>
    namedRows(both(reports, itemsIn));
  const threads = alignByName(left.threads, right.threads).flatMap(
    ([a, b]): [ComparisonSection['id'], string, ComparisonRow[]][] =>
      // The active thread's frames are the crash's own.
      a && b && !(a.active && b.active)
        ? [
            [
              'thread',
              `Backtrace of thread ${a.name ?? '(unnamed)'}`,
              orderedRows([frameItems(a.frames), frameItems(b.frames)]),
            ],
          ]
        : [],
  );
  const parts: [ComparisonSection['id'], string, ComparisonRow[]][] = [
    ['diagnosis', 'Diagnosis', named(diagnosisItems)],
    ['backtrace', 'Backtrace', backtraceRows(reports)],
    ['firmware', 'Firmware', named(firmwareItems)],
    ['threads', 'Threads and stacks', named((report) => report.threads.map(threadItem))],
    ...threads,
    ['objects', 'Kernel objects', named(objectItems)],
    [
      'registers',
      'Registers',
      named(({ registers }) =>
        registers.map(({ name, value, meaning }) => ({ name, text: value, aside: meaning })),
      ),
    ],
    ['tags', 'Tags', named(({ tags }) => itemsOf(Object.entries(tags)))],
    ['metrics', 'Metrics', metricRows(reports)],
    // Aligned from the crash backwards, so that the last of several equal lines pair up.
    [
      'logs',
      'Last logs',
      orderedRows(both(reports, ({ logs }) => logItems(logs).reverse())).reverse(),
    ],
    [
      'snapshot',
      factsTitleOf(reports[0]),
      named((report) =>
        itemsOf(
          factsOf(report).filter(([name]) => name !== 'Reason' && !FIRMWARE_FACTS.includes(name)),
        ),
      ),
    ],
  ];
  const sections = parts
    .filter(([, , rows]) => rows.length > 0)
    .map(([id, title, rows]) => ({
      id,
      title,
      rows,
      differences: rows.filter(({ mark }) => mark !== 'same').length,
    }));
  const sameSignature = left.signature.key === right.signature.key;
  const sameBuild = left.buildId && right.buildId ? isSameBuild(left.buildId, right.buildId) : null;
  return {
    sameSignature,
    sameBuild,
    summary: summarise(reports, sameSignature, sameBuild),
    sections,
  };
}
