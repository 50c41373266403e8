import { comparisonLines } from '../../../../../app/crash/compare/compare-text.ts';
import { compareCrashes } from '../../../../../app/crash/compare/compare.ts';
import type { CrashReport } from '../../../../../app/crash/analysis/report.ts';
import { catalogFromFiles } from '../../../../crash/triage/loose-files.ts';
import { OpenedCrash } from '../../../../crash/triage/opened-crash.ts';
import type { Triage } from '../../../../crash/triage/triage.ts';
import { readCrashInput } from '../../../../crash/wrappings/crash-input.ts';
import { hasStore } from '../../library.ts';
import { printJson, printLines, warn } from '../../output.ts';
import { withTriage } from '../../with-store.ts';
import type { CompareOptions } from './declare.ts';

const DEFAULT_WIDTH = 160;
const MIN_WIDTH = 60;

interface ComparedCrash {
  name: string;
  core: number;
  report: CrashReport;
}

/** A file whose name is a number is given as `./41`. */
const isId = (argument: string): boolean => /^\d{1,15}$/.test(argument);

function sideOf(crash: OpenedCrash, asked: number | undefined): ComparedCrash {
  const { name, report: whole } = crash;
  const { index: core, report } = crash.chooseCore(asked);
  const { status, text } = report.firmware;
  const aboutFirmware = status === 'matched' ? [] : [`Firmware ${status}: ${text}`];
  for (const problem of new Set([...whole.problems, ...report.problems, ...aboutFirmware]))
    warn(`${name}: ${problem}`);
  return { name: whole.related.length > 0 ? `${name}, core ${core}` : name, core, report };
}

async function readSides(
  given: string[],
  options: CompareOptions,
  triage?: Triage,
): Promise<ComparedCrash[]> {
  const hasOwnFiles = options.elf ?? options.tokenDb ?? options.artifactsDir;
  const catalog =
    triage && !hasOwnFiles
      ? triage.library.catalog().catalog
      : await catalogFromFiles(options, warn);
  const sides: ComparedCrash[] = [];
  const open = async (argument: string): Promise<OpenedCrash> => {
    if (triage && isId(argument)) return triage.crashes.analyse(Number(argument));
    const { name, bytes } = await readCrashInput(argument, {}, warn);
    return new OpenedCrash(name, bytes, catalog);
  };
  for (const [index, argument] of given.entries())
    sides.push(sideOf(await open(argument), index === 0 ? options.leftCore : options.rightCore));
  return sides;
}

export async function compare(
  first: string,
  second: string,
  options: CompareOptions,
): Promise<void> {
  const given = [first, second];
  // Comparing two files is no reason to create a store.
  const usesStore = given.some(isId) || hasStore(options);
  const [left, right] = (await (usesStore
    ? withTriage(options, (triage) => readSides(given, options, triage))
    : readSides(given, options))) as [ComparedCrash, ComparedCrash];
  const comparison = compareCrashes(left.report, right.report);
  const onlyDifferences = options.differences ?? false;

  if (options.json) {
    const identify = ({ name, core, report }: ComparedCrash): object => ({
      name,
      core,
      uuid: report.uuid,
    });
    const sections = comparison.sections.map((section) => ({
      ...section,
      rows: section.rows.filter(({ mark }) => !onlyDifferences || mark !== 'same'),
    }));
    return printJson({ left: identify(left), right: identify(right), ...comparison, sections });
  }
  const width = options.width ?? Math.max(MIN_WIDTH, process.stdout.columns || DEFAULT_WIDTH);
  printLines(comparisonLines(comparison, [left.name, right.name], { width, onlyDifferences }));
}
