import { baseName, plural } from '../../base/text.ts';
import type { SourceText } from '../../firmware/library.ts';
import { chooseCore } from '../analysis/choose-core.ts';
import { hasFailed, withRelated } from '../analysis/related.ts';
import {
  describeStackUse,
  factsOf,
  factsTitleOf,
  FOUND_BY,
  hasSeveralImages,
  imageSentences,
  metricsOf,
} from '../analysis/render.ts';
import type {
  BacktraceEnd,
  CodePlace,
  CrashReport,
  Frame,
  LogReport,
  ScanGuess,
  ThreadReport,
} from '../analysis/report.ts';
import { hungThreads, stateText, waitText } from '../analysis/wait-text.ts';
import { blockLines, heapRemarks, heapSummary, heapTitle } from '../heap/text.ts';
import { variableLines } from '../variables/lines.ts';
import type { Variable } from '../variables/variable.ts';
import {
  badge,
  bar,
  code,
  facts,
  foldable,
  list,
  markup,
  muted,
  section,
  table,
  type Content,
  type Tone,
} from './markup.ts';
import { kernelObjects, waitGraph } from './waits-html.ts';

const SOURCE_CONTEXT_LINES = 5;
const NEARLY_FULL = 0.9;
const LEVEL_TONES: Partial<Record<string, Tone>> = {
  WARN: 'warning',
  ERROR: 'danger',
  CRITICAL: 'danger',
  FATAL: 'danger',
};

export interface SharedCrash {
  report: CrashReport;
  /** Plain text that follows the report, such as the project's own fields. */
  appendix?: string;
  readSource?: (file: string, line: number) => SourceText;
}

const long = (content: Content): Content => content && markup`<span class="long">${content}</span>`;

const placeOf = ({ file, line }: Pick<Frame, 'file' | 'line'>): Content =>
  file !== null && markup`<code title="${file}">${baseName(file)}${line ? `:${line}` : ''}</code>`;

const listing = (variables: Variable[]): Content =>
  variables.length > 0 &&
  markup`<pre>${variables.flatMap((one) => variableLines(one)).join('\n')}</pre>`;

function variablesOf(frames: Frame[], culprit: number | null): Content {
  return frames.map(
    ({ variables = [], variablesNote, function: name }, index) =>
      variables.length > 0 &&
      foldable(
        ['Variables of ', muted(`#${index} `), code(name ?? '??')],
        [muted(variablesNote), listing(variables)],
        index === culprit,
      ),
  );
}

function backtrace(
  frames: Frame[],
  end: BacktraceEnd,
  guesses: ScanGuess[],
  namesImages: boolean,
  culprit: number | null = null,
): Content {
  const where = (place: CodePlace): Content[] => [
    [placeOf(place), namesImages && place.image !== null && [' ', muted(place.image)]],
    code(place.address),
  ];
  const rows = frames.flatMap((frame, index) => [
    [
      muted(index),
      long([
        code(frame.function ?? '??'),
        index === culprit && [' ', badge('danger', 'look here')],
      ]),
      ...where(frame),
      muted(frame.inlined ? 'inlined into the next' : FOUND_BY[frame.foundBy]),
    ],
    ...frame.tailCalls.map((call) => [
      '',
      long([code(call.function ?? '??'), ' ', badge('neutral', 'tail call')]),
      ...where(call),
      muted(call.inlined ? 'inlined into the next' : 'the call sites'),
    ]),
  ]);
  const guessed = guesses.map((guess) => [
    code(guess.address),
    long(code(guess.function ?? '??')),
    placeOf(guess),
  ]);
  return [
    table(['#', 'Function', 'Source', 'Address', 'Found by'], rows),
    markup`<p class="muted">${end.text}</p>`,
    guesses.length > 0 &&
      foldable(
        'Stack scan (a guess: these words may be left over from earlier calls)',
        table(['Address', 'Function', 'Source'], guessed),
      ),
  ];
}

function excerpt(
  place: Pick<Frame, 'file' | 'line'> | null | undefined,
  { readSource }: SharedCrash,
): Content {
  const { file, line } = place ?? {};
  const source = file && line ? readSource?.(file, line) : undefined;
  if (!source?.found) return null;
  const lines = source.lines.flatMap((text, index) => {
    const number = source.firstLine + index;
    if (Math.abs(number - source.line) > SOURCE_CONTEXT_LINES) return [];
    const shown = [muted(String(number).padStart(5)), '  ', text];
    return [number === source.line ? markup`<mark>${shown}</mark>\n` : markup`${shown}\n`];
  });
  return markup`<p>${code(`${file}:${line}`)}</p><pre>${lines}</pre>`;
}

/** With `source`, the thread is part of the diagnosis, and is shown open. */
function thread(one: ThreadReport, namesImages: boolean, source?: Content): Content {
  const { name, waitsOn, priority, active, stackUsed, stackSize, stackOverflow, cpuPercent } = one;
  const share = stackUsed !== null && stackSize ? stackUsed / stackSize : null;
  const tone =
    stackOverflow !== null ? 'danger' : (share ?? 0) >= NEARLY_FULL ? 'warning' : 'neutral';
  const words = [
    stateText(one),
    waitsOn && waitText(waitsOn),
    priority !== null && `priority ${priority}`,
    describeStackUse(one),
    cpuPercent !== null && `CPU ${cpuPercent}%`,
  ];
  return foldable(
    markup`${share !== null && bar(share, tone)} <strong><bdi>${name ?? '(unnamed)'}</bdi></strong> ${active && badge('neutral', 'active')} ${muted(words.filter(Boolean).join(' · '))}`,
    [
      one.damage !== null && markup`<p>${one.damage}</p>`,
      backtrace(
        one.frames,
        one.end,
        one.stackScan,
        namesImages,
        source === undefined ? null : one.place?.frame,
      ),
      source,
      variablesOf(one.frames, null),
      list(one.symbolizedBacktrace.map(code)),
    ],
    source !== undefined,
  );
}

const logRow = (log: LogReport): Content[] => [
  muted(log.ticks),
  log.level && badge(LEVEL_TONES[log.level] ?? 'neutral', log.level),
  long(log.module),
  long(log.thread),
  placeOf(log),
  [
    log.dropped > 0 && muted(`(${plural(log.dropped, 'entry', 'entries')} dropped) `),
    code(log.message),
  ],
];

function core(report: CrashReport, crash: SharedCrash, level: number): Content {
  const { diagnosis, firmware, problems, activeThread } = report;
  const part = (title: string, body: Content): Content => section(level, title, body);
  const hung = hungThreads(report);
  const corrupt = report.threads.filter(({ state }) => state === 'CORRUPT');
  const others = report.threads.filter((one) => !hung.includes(one) && !corrupt.includes(one));
  return [
    markup`<div class="callout ${hasFailed(report) ? 'danger' : 'neutral'}"><p><strong>${diagnosis.summary}</strong></p>${list(diagnosis.evidence)}</div>\n`,
    markup`<p>${badge(firmware.status === 'matched' ? 'success' : 'warning', `firmware ${firmware.status}`)} ${muted(firmware.text)}</p>\n`,
    imageSentences(firmware).map((text) => markup`<p>${muted(text)}</p>\n`),
    problems.length > 0 && markup`<div class="callout warning">${list(problems)}</div>\n`,
    hung.length > 0 &&
      part('Why it hung', [
        waitGraph(report),
        hung.map((one) => thread(one, hasSeveralImages(report), excerpt(one.place, crash))),
      ]),
    part('Backtrace', [
      activeThread !== null && markup`<p>In thread <strong>${activeThread}</strong></p>`,
      backtrace(
        report.crashFrames,
        report.crashEnd,
        report.crashStackScan,
        hasSeveralImages(report),
        diagnosis.frame,
      ),
      hung.length === 0 && excerpt(report.crashFrames[diagnosis.frame ?? 0], crash),
      variablesOf(report.crashFrames, diagnosis.frame),
    ]),
    part('Threads', [
      hung.length === 0 && waitGraph(report),
      others.map((one) => thread(one, hasSeveralImages(report))),
      corrupt.length > 0 &&
        foldable(
          plural(corrupt.length, 'corrupt thread record'),
          list(corrupt.map(({ name, id, damage }) => `${name ?? id ?? '(unnamed)'}: ${damage}`)),
        ),
    ]),
    part('Kernel objects', kernelObjects(report)),
    report.heaps.map((heap) =>
      part(heapTitle(heap), [
        markup`<p>${heap.size > 0 && bar(heap.usedBytes / heap.size, 'neutral')} ${heapSummary(heap)}</p>`,
        list(heapRemarks(heap)),
        !!heap.blocks?.length &&
          foldable(
            plural(heap.blocks.length, 'block'),
            markup`<pre>${blockLines(heap).join('\n')}</pre>`,
          ),
      ]),
    ),
    part(
      'Globals',
      !!report.globals?.length &&
        foldable(plural(report.globals.length, 'variable'), listing(report.globals)),
    ),
    part(
      'Logs',
      table(['Ticks', 'Level', 'Module', 'Thread', 'Source', 'Message'], report.logs.map(logRow)),
    ),
    part(factsTitleOf(report), facts(factsOf(report))),
    part('Tags', facts(Object.entries(report.tags))),
    part('Metrics', facts(metricsOf(report))),
    part(
      'Registers',
      table(
        ['Name', 'Value', 'Meaning'],
        report.registers.map(({ name, value, meaning }) => [code(name), code(value), meaning]),
      ),
    ),
    part(
      'Memory regions',
      table(
        ['Name', 'Address', 'Size'],
        report.memoryRegions.map(({ name, address, size }) => [
          long(name),
          code(address),
          plural(size, 'byte'),
        ]),
      ),
    ),
  ];
}

/** Every core of a crash, with headings of this level. */
export function crashBody(crash: SharedCrash, level: number): Content {
  const cores = withRelated(crash.report);
  const failed = cores[chooseCore(crash.report)];
  return [
    cores.length === 1
      ? core(crash.report, crash, level)
      : cores.map((one, index) =>
          foldable(
            markup`<strong>Core ${index}</strong> ${one.device ?? one.project}`,
            core(one, crash, level),
            one === failed,
          ),
        ),
    crash.appendix?.trim() &&
      section(
        level,
        'In more detail',
        markup`<pre>${crash.appendix.replace(/^\n+|\n+$/g, '')}</pre>`,
      ),
  ];
}

export const titleOf = (report: CrashReport): string =>
  withRelated(report)[chooseCore(report)]!.signature.title;

export const looseCrashBody = (name: string, crash: SharedCrash): Content =>
  markup`<h1>${titleOf(crash.report)}</h1><p class="muted">${baseName(name)}</p>\n${crashBody(crash, 2)}`;
