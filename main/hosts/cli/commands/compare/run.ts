import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { naming } from '../../../../../app/base/error.ts';
import { comparisonLines } from '../../../../../app/crash/compare/compare-text.ts';
import { compareCrashes } from '../../../../../app/crash/compare/compare.ts';
import { analyseSnapshot } from '../../../../../app/crash/analysis/analyse.ts';
import { chooseCore } from '../../../../../app/crash/analysis/choose-core.ts';
import { withRelated } from '../../../../../app/crash/analysis/related.ts';
import type { CrashReport } from '../../../../../app/crash/analysis/report.ts';
import { findHome } from '../../../../base/places.ts';
import { readBytesSync } from '../../../../base/read.ts';
import { STORE_FILE } from '../../../../store/store.ts';
import { knowledgeFromFiles } from '../../../../crash/triage/loose-files.ts';
import type { Triage } from '../../../../crash/triage/triage.ts';
import { printJson, printLines, warn } from '../../output.ts';
import { withTriage } from '../../with-store.ts';
import type { CompareOptions } from './declare.ts';

const DEFAULT_WIDTH = 160;
const MIN_WIDTH = 60;

interface Side {
  name: string;
  core: number;
  report: CrashReport;
}

/** A file whose name is a number is given as `./41`. */
const isId = (argument: string): boolean => /^\d{1,15}$/.test(argument);

function sideOf(name: string, whole: CrashReport, asked: number | undefined): Side {
  const cores = withRelated(whole);
  const core = naming(name, () => chooseCore(whole, asked));
  const report = cores[core]!;
  const { status, text } = report.firmware;
  const aboutFirmware = status === 'matched' ? [] : [`Firmware ${status}: ${text}`];
  for (const problem of new Set([...whole.problems, ...report.problems, ...aboutFirmware]))
    warn(`${name}: ${problem}`);
  return { name: cores.length > 1 ? `${name}, core ${core}` : name, core, report };
}

async function readSides(
  given: string[],
  options: CompareOptions,
  triage?: Triage,
): Promise<Side[]> {
  const hasOwnFiles = options.elf ?? options.tokenDb ?? options.artifactsDir;
  const knowledge =
    triage && !hasOwnFiles
      ? triage.library.knowledge().knowledge
      : await knowledgeFromFiles(options, warn);
  return given.map((argument, index) => {
    const core = index === 0 ? options.leftCore : options.rightCore;
    if (triage && isId(argument))
      return sideOf(`Crash ${argument}`, triage.crashes.open(Number(argument)).report, core);
    const bytes = readBytesSync(argument);
    return sideOf(
      argument,
      naming(argument, () => analyseSnapshot(bytes, knowledge)),
      core,
    );
  });
}

export async function compare(
  first: string,
  second: string,
  options: CompareOptions,
): Promise<void> {
  const given = [first, second];
  // Comparing two files is no reason to create a store.
  const usesStore = given.some(isId) || existsSync(join(findHome(options.home), STORE_FILE));
  const [left, right] = (await (usesStore
    ? withTriage(options, (triage) => readSides(given, options, triage))
    : readSides(given, options))) as [Side, Side];
  const comparison = compareCrashes(left.report, right.report);
  const onlyDifferences = options.differences ?? false;

  if (options.json) {
    const identify = ({ name, core, report }: Side): object => ({ name, core, uuid: report.uuid });
    const sections = comparison.sections.map((section) => ({
      ...section,
      rows: section.rows.filter(({ mark }) => !onlyDifferences || mark !== 'same'),
    }));
    return printJson({ left: identify(left), right: identify(right), ...comparison, sections });
  }
  const width = options.width ?? Math.max(MIN_WIDTH, process.stdout.columns || DEFAULT_WIDTH);
  printLines(comparisonLines(comparison, [left.name, right.name], { width, onlyDifferences }));
}
