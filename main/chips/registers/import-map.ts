import { SnoutError } from '../../../app/base/error.ts';
import { plural } from '../../../app/base/text.ts';
import { countRegisters } from '../../../app/chips/registers/model.ts';
import { describeProblems, readMap } from '../../../app/chips/registers/read-map.ts';
import { readBytesSync } from '../../base/read.ts';
import type { Store } from '../../store/store.ts';
import { MapLibrary } from './map-library.ts';

const MAX_WARNINGS = 10;

/** Fails, storing nothing, unless the file describes a register. */
export async function importMap(
  store: Store,
  path: string,
  source: string,
): Promise<{ id: number; isNew: boolean; warnings: string[] }> {
  const bytes = readBytesSync(path);
  const map = await readMap(bytes, source);
  const problems = describeProblems(map, source);
  if (countRegisters(map) === 0)
    throw new SnoutError(
      'INVALID_ARGUMENT',
      problems[0] ?? `${source}: This map has no registers.`,
    );
  const warnings = problems.slice(0, MAX_WARNINGS);
  if (problems.length > MAX_WARNINGS)
    warnings.push(
      `${source}: \`snout regs show\` lists ${plural(problems.length - MAX_WARNINGS, 'more fault')}.`,
    );
  return { ...new MapLibrary(store).add(bytes, source, map), warnings };
}
