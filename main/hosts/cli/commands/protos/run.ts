import { resolve } from 'node:path';
import { plural } from '../../../../../app/base/text.ts';
import { StoredProtos } from '../../../../crash/protos/stored-protos.ts';
import { printJson, printLines, tell, warn } from '../../output.ts';
import { withTriage } from '../../with-store.ts';

interface Options {
  home?: string;
  json?: boolean;
  protoPath?: string[];
}

const withProtos = <T>(options: Options, work: (protos: StoredProtos) => T): Promise<T> =>
  withTriage(options, ({ store }) => work(new StoredProtos(store)));

export async function list(options: Options): Promise<void> {
  const protos = await withProtos(options, (stored) => stored.list());
  if (options.json) return printJson(protos);
  if (protos.length === 0)
    return tell('The store has no .proto files. Add some with `snout protos add`.');
  printLines(
    protos.flatMap(({ source, imports, messages, warnings }) => [
      source,
      `  declares ${messages.join(', ') || 'no fields for a snapshot'}`,
      ...imports.map((path) => `  imports ${path}`),
      ...warnings.map((warning) => `  ${warning}`),
    ]),
  );
}

export async function add(paths: string[], options: Options): Promise<void> {
  const result = await withProtos(options, (stored) =>
    stored.add(paths, { importFolders: options.protoPath }),
  );
  const { added, duplicates, failed, warnings } = result;
  for (const message of [...failed.map(({ message }) => message), ...warnings]) warn(message);
  if (options.json) printJson(result);
  else
    printLines([
      `Stored ${plural(added, '.proto file')}${duplicates > 0 ? `; the store had ${duplicates} already` : ''}.`,
    ]);
  if (failed.length > 0) process.exitCode = 2;
}

export function remove(source: string, options: Options): Promise<void> {
  return withProtos(options, (stored) =>
    stored.remove(
      stored.list().some((proto) => proto.source === source) ? source : resolve(source),
    ),
  );
}
