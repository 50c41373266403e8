import { naming, SnoutError } from '../../base/error.ts';
import { looksLikeXml } from '../../base/file-kinds/register-map.ts';
import type { RegisterMap } from './model.ts';
import { readSvd } from './svd/read-svd.ts';

/** Reads an SVD or a YAML map, whichever the content is. Fails only if it is neither. */
export async function readMap(bytes: Uint8Array, file: string): Promise<RegisterMap> {
  if (bytes.length === 0) throw new SnoutError('INVALID_ARGUMENT', `${file}: The file is empty.`);
  if (looksLikeXml(bytes)) return naming(file, () => readSvd(bytes));
  const { readYamlMap } = await import('./yaml/read-map.ts');
  return readYamlMap(bytes, file);
}

/** A sentence for each problem, beginning with its file and line. */
export function describeProblems({ problems }: RegisterMap, file: string): string[] {
  return problems.map(({ line, message }) =>
    line === null ? message : `${file}:${line}: ${message}`,
  );
}
