import { naming } from '../../app/base/error.ts';
import { analyseSnapshot as analyse } from '../../app/crash/analysis/analyse.ts';
import { findCrashes } from '../../app/crash/wrappings/find-crashes.ts';
import { FirmwareCatalog } from '../../app/firmware/catalog.ts';
import type { CrashReport } from '../../app/crash/analysis/report.ts';
import { Firmware } from '../../app/firmware/firmware.ts';
import { candidateFor } from '../../app/firmware/match.ts';
import { TokenDatabase } from '../../app/firmware/tokens/database.ts';
import { requireContextLayout } from '../../app/firmware/processors/list.ts';
import { demand, isBytes, isObject, requireBytes } from './arguments.ts';
import { readInput, type TokenDatabaseInput } from './detokenizer.ts';
import * as tools from '../firmware/tools/tools.ts';

export interface AnalysisOptions {
  /** The firmware of each core, matched by build id. Each is also a token database. */
  elfs?: Uint8Array[];
  tokenDatabases?: TokenDatabaseInput[];
  /** As `--context-layout`. */
  contextLayout?: string;
}

/** The report that `snout crash --json` prints. Throws a SnoutError if an input is of another kind. */
export function analyseSnapshot(snapshot: Uint8Array, options: AnalysisOptions = {}): CrashReport {
  requireBytes(snapshot, 'A snapshot');
  demand(isObject(options), 'The options', 'an object');
  const { elfs = [], tokenDatabases = [], contextLayout } = options;
  demand(Array.isArray(elfs) && elfs.every(isBytes), 'elfs', 'an array of Uint8Arrays');
  demand(Array.isArray(tokenDatabases), 'tokenDatabases', 'an array');
  demand(
    contextLayout === undefined || typeof contextLayout === 'string',
    'contextLayout',
    'a string',
  );
  if (contextLayout !== undefined) requireContextLayout(contextLayout, null);
  const builds = elfs.map((bytes, index) =>
    naming(`elfs[${index}]`, () => new Firmware(`elfs[${index}]`, bytes, tools)),
  );
  const databases = tokenDatabases.map(readInput);
  const tokens = new TokenDatabase(builds.flatMap((build) => build.tokens().entries()));
  for (const { entries } of databases) tokens.merge(entries);
  const report = analyse(
    findCrashes(snapshot).at(-1)!,
    new FirmwareCatalog(
      { offered: builds.map(candidateFor), builds: [], rules: [] },
      tokens,
      contextLayout,
    ),
  );
  return {
    ...report,
    problems: [...report.problems, ...databases.flatMap(({ problems }) => problems)],
  };
}
