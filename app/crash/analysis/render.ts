// A report as plain text or Markdown, for a terminal or a bug tracker.
import { alignColumns, baseName, neutralise, plural } from '../../base/text.ts';
import { heapLines, heapTitle } from '../heap/text.ts';
import { variableLines } from '../variables/lines.ts';
import type {
  BacktraceEnd,
  CodePlace,
  CrashReport,
  FirmwareReport,
  FoundBy,
  Frame,
  ScanGuess,
  ThreadReport,
  TimestampReport,
} from './report.ts';
import { waitGraphOf } from './wait-graph.ts';
import { hungThreads, objectStateText, placeText, stateText, waitText } from './wait-text.ts';

export type ReportFormat = 'text' | 'markdown';

export const FOUND_BY: Record<FoundBy, string> = {
  registers: 'registers at the fault',
  'saved-context': "the thread's saved registers",
  'exception-frame': 'an exception frame',
  'register-window': 'the register windows',
  'debug-frame': '.debug_frame',
  'eh-frame': '.eh_frame',
  exidx: '.ARM.exidx',
  'code-analysis': "the function's instructions",
  'link-register': 'the link register',
  'secure-gateway': 'a call between secure and non-secure code',
  device: "the device's own backtrace",
};

const SHOWN_CORRUPT = 5;

/** Lines that keep their layout, or a heading, or a sentence. */
type Block = { heading: string; level: number } | { lines: string[] } | { sentence: string };

export function renderReport(report: CrashReport, format: ReportFormat): string {
  const render = format === 'text' ? asText : asMarkdown;
  return `${neutralise(blocksOf(report, 1, 'Crash').map(render).join('\n').trim())}\n`;
}

/** One more section, to follow a rendered report. */
export function renderSection(heading: string, lines: string[], format: ReportFormat): string {
  const render = format === 'text' ? asText : asMarkdown;
  const text = [{ heading, level: 2 }, { lines }].map(render).join('\n').trimEnd();
  return neutralise(`${format === 'text' ? '' : '\n'}${text}\n`);
}

function asText(block: Block): string {
  if ('heading' in block)
    return block.level === 1
      ? `\n${block.heading}\n${'='.repeat(block.heading.length)}`
      : `\n${oneLine(block.heading)}`;
  return ('lines' in block ? block.lines : [block.sentence])
    .map((line) => `  ${oneLine(line)}`)
    .join('\n');
}

function asMarkdown(block: Block): string {
  const escape = (text: string): string => oneLine(text).replace(/[\\`*_<>[\]|#&!~]/g, '\\$&');
  if ('heading' in block) return `${'#'.repeat(block.level + 1)} ${escape(block.heading)}\n`;
  if ('sentence' in block) return `${escape(block.sentence)}\n`;
  // No line of a device's text can close the fence, because each is indented by four spaces or has no backticks.
  return [
    '```',
    ...block.lines.map((line) => oneLine(line).replace(/^\s*```/, '    $&')),
    '```\n',
  ].join('\n');
}

const oneLine = (text: string): string => text.replace(/\n+$/, '').replaceAll('\n', '\\n');

const location = ({ file, line }: CodePlace | ScanGuess): string =>
  file === null ? '' : `${file}:${line ?? '?'}`;

function variablesOf({ variables = [], variablesNote }: Frame): string[] {
  const indent = ' '.repeat(6);
  const note = variablesNote ? [`${indent}// ${variablesNote}`] : [];
  return [...note, ...variables.flatMap((variable) => variableLines(variable, indent))];
}

/** Frames name their images only where the crash has several. */
export const hasSeveralImages = ({ firmware }: CrashReport): boolean => firmware.images.length > 0;

function backtrace(
  frames: Frame[],
  end: BacktraceEnd,
  guesses: ScanGuess[],
  namesImages: boolean,
): Block[] {
  const row = (label: string, place: CodePlace, note: string): string[] => [
    label,
    place.address,
    `${place.function ?? '??'}${place.inlined ? ' (inlined)' : ''}`,
    location(place),
    ...(namesImages ? [place.image ?? ''] : []),
    note,
  ];
  const listed = frames.flatMap((frame, index) => {
    const isUsual = frame.inlined || ['debug-frame', 'eh-frame', 'exidx'].includes(frame.foundBy);
    const note = isUsual ? '' : `[from ${FOUND_BY[frame.foundBy]}]`;
    return [
      { row: row(`#${index}`, frame, note), below: variablesOf(frame) },
      ...frame.tailCalls.map((call) => ({ row: row('', call, '[tail call]'), below: [] })),
    ];
  });
  const aligned = alignColumns(listed.map((one) => one.row));
  const lines = aligned.flatMap((line, index) => [line, ...listed[index]!.below]);
  const blocks: Block[] = [{ lines: [...lines, end.text] }];
  if (guesses.length > 0) {
    const shown = guesses.slice(0, 16);
    const more = guesses.length > shown.length ? [`and ${guesses.length - shown.length} more`] : [];
    const rows = alignColumns(
      shown.map((guess) => ['?', guess.address, guess.function ?? '??', location(guess)]),
    );
    blocks.push(
      { sentence: 'Stack scan (a guess: these words may be left over from earlier calls):' },
      { lines: [...rows, ...more] },
    );
  }
  return blocks;
}

export function describeStackUse({
  stackUsed,
  stackPeak,
  stackSize,
  stackOverflow,
}: ThreadReport): string {
  if (stackUsed === null) return 'stack use not captured';
  const share = stackSize
    ? ` of ${plural(stackSize, 'byte')} (${Math.round((100 * stackUsed) / stackSize)}%)`
    : ' bytes';
  const peak = stackPeak === null ? '' : `, peak ${stackPeak}`;
  return `stack ${stackUsed}${share}${peak}${stackOverflow === null ? '' : `, OVERFLOWED by ${stackOverflow}`}`;
}

function describeTime({ date, seconds, ticks, epoch }: TimestampReport): string {
  if (seconds === null) return `${ticks} ticks of an unknown length`;
  if (date !== null)
    return epoch === 'UTC_WALL_CLOCK' ? date : `${date.slice(0, -1)} ${epoch.slice(0, 3)}`;
  return `${seconds} s${epoch === 'TIME_SINCE_BOOT' ? ' since boot' : ''}`;
}

export const factsTitleOf = ({ format }: CrashReport): string =>
  format === 'pigweed' ? 'Snapshot' : 'Details';

/** The facts of a report that fit a table of names and values. */
export function factsOf(report: CrashReport): [name: string, value: string][] {
  const facts: [string, string | null][] = [
    ['Format', report.formatTitle],
    ['Reason', report.reason],
    ['Reason from', [report.reasonModule, report.reasonFile].filter(Boolean).join(', ') || null],
    ['Reason token', report.reasonToken],
    ['Fatal', report.fatal ? 'yes' : 'no'],
    ['Project', report.project],
    ['Version', report.version],
    ['Device', report.device],
    ['Architecture', report.architecture],
    ['Kernel', report.kernel?.name ?? null],
    ['Build id', report.buildId],
    ['Build origin', report.buildOrigin],
    ['Snapshot id', report.uuid],
    ...report.timestamps.map((time): [string, string] => [time.name ?? 'Time', describeTime(time)]),
    ['Trace data', report.traceData && plural(report.traceData.size, 'byte')],
  ];
  return facts.filter((fact): fact is [string, string] => fact[1] !== null);
}

export function metricsOf({ metrics }: CrashReport): [name: string, value: string][] {
  return metrics.map(({ path, value }) => [path.join('/'), String(value ?? 'not captured')]);
}

function threadBlocks(thread: ThreadReport, level: number, namesImages: boolean): Block[] {
  const facts = [
    stateText(thread),
    thread.waitsOn && waitText(thread.waitsOn),
    thread.priority !== null && `priority ${thread.priority}`,
    describeStackUse(thread),
    thread.cpuPercent !== null && `CPU ${thread.cpuPercent}%`,
    thread.contextLayout && `saved as by ${thread.contextLayout.title}`,
  ];
  return [
    { heading: `Thread ${thread.name ?? '(unnamed)'}${thread.active ? ' (active)' : ''}`, level },
    { sentence: facts.filter(Boolean).join('; ') },
    ...(thread.damage ? [{ sentence: thread.damage }] : []),
    ...backtrace(thread.frames, thread.end, thread.stackScan, namesImages),
    ...(thread.symbolizedBacktrace.length > 0
      ? [{ sentence: 'As the device named them:' }, { lines: thread.symbolizedBacktrace }]
      : []),
  ];
}

function corruptLines({ threads }: CrashReport): string[] {
  const lines = threads
    .filter(({ state }) => state === 'CORRUPT')
    .map(({ name, id, damage }) => `${name ?? id ?? '(unnamed)'}: ${damage}`);
  const more = lines.length - SHOWN_CORRUPT;
  return [...lines.slice(0, SHOWN_CORRUPT), ...(more > 0 ? [`and ${more} more`] : [])];
}

function waitLines(report: CrashReport): string[] {
  const { rows, objects, omitted } = waitGraphOf(report);
  if (objects.length === 0) return [];
  const lines = rows.map((index) => {
    const thread = report.threads[index]!;
    const { name, deadlocked, waitsOn } = thread;
    const doing = waitsOn ? waitText(waitsOn) : `is ${stateText(thread)}`;
    return [deadlocked ? '[cycle]' : '', name ?? '(unnamed)', doing, placeText(thread)];
  });
  const more = omitted > 0 ? [`and ${omitted} more, each alone at what it waits on`] : [];
  return [...alignColumns(lines), ...more];
}

const objectLines = ({ kernel }: CrashReport): string[] =>
  alignColumns(
    (kernel?.objects ?? []).map((one) => [one.kind, one.name, one.address, objectStateText(one)]),
  );

/** What there is to say of the ELFs other than the main one. */
export const imageSentences = ({ images, unused }: FirmwareReport): string[] =>
  [...images, ...unused].map(({ text }) => text);

function fitBlocks({ fits, crashKey }: FirmwareReport): Block[] {
  const lines = fits.map(({ text, libraryId }) =>
    libraryId === null
      ? `- ${text}`
      : `- ${text} To use it: snout library rule ${crashKey} ${libraryId}`,
  );
  return lines.length > 0 ? [{ lines }] : [];
}

function blocksOf(report: CrashReport, level: number, title: string): Block[] {
  const section = (heading: string, lines: string[]): Block[] =>
    lines.length > 0 ? [{ heading, level: level + 1 }, { lines }] : [];
  const logs = report.logs.map((log) => [
    log.ticks,
    log.level,
    log.module,
    log.thread,
    log.file && `${baseName(log.file)}${log.line ? `:${log.line}` : ''}`,
    [log.dropped > 0 && `(${plural(log.dropped, 'entry', 'entries')} dropped)`, log.message]
      .filter(Boolean)
      .join(' '),
  ]);
  const hung = hungThreads(report);
  const blocksOfThread = (thread: ThreadReport): Block[] =>
    threadBlocks(thread, level + 1, hasSeveralImages(report));
  const waits = section('Waits', waitLines(report));
  const evidence = report.diagnosis.evidence.map((line) => `- ${line}`);
  return [
    { heading: title, level },
    { sentence: report.diagnosis.summary },
    ...(evidence.length > 0 ? [{ lines: evidence }] : []),
    { heading: `Firmware: ${report.firmware.status}`, level: level + 1 },
    { sentence: report.firmware.text },
    ...fitBlocks(report.firmware),
    ...imageSentences(report.firmware).map((sentence) => ({ sentence })),
    ...section('Problems', report.problems),
    ...(hung.length > 0 ? [...waits, ...hung.flatMap(blocksOfThread)] : []),
    {
      heading: `Backtrace${report.activeThread === null ? '' : ` of ${report.activeThread}`}`,
      level: level + 1,
    },
    ...backtrace(
      report.crashFrames,
      report.crashEnd,
      report.crashStackScan,
      hasSeveralImages(report),
    ),
    ...section('Next time', report.advice === null ? [] : [report.advice]),
    ...report.heaps.flatMap((heap) => section(heapTitle(heap), heapLines(heap))),
    ...section(factsTitleOf(report), alignColumns(factsOf(report))),
    ...(hung.length > 0 ? [] : waits),
    ...section('Kernel objects', objectLines(report)),
    ...report.threads
      .filter((thread) => thread.state !== 'CORRUPT' && !hung.includes(thread))
      .flatMap(blocksOfThread),
    ...section('Corrupt thread records', corruptLines(report)),
    ...section(
      'Registers',
      alignColumns(report.registers.map(({ name, value, meaning }) => [name, value, meaning])),
    ),
    ...section('Globals', report.globals?.flatMap((global) => variableLines(global)) ?? []),
    ...section('Logs', alignColumns(logs)),
    ...section('Tags', alignColumns(Object.entries(report.tags))),
    ...section('Metrics', alignColumns(metricsOf(report))),
    ...section(
      'Memory regions',
      alignColumns(
        report.memoryRegions.map(({ name, address, size }) => [
          name,
          address,
          plural(size, 'byte'),
        ]),
      ),
    ),
    ...report.related.flatMap((related) =>
      blocksOf(
        related,
        level,
        `Related snapshot${related.device === null ? '' : `: ${oneLine(related.device)}`}`,
      ),
    ),
  ];
}
