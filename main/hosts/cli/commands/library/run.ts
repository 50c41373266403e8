import { alignColumns, plural } from '../../../../../app/base/text.ts';
import { parseSize } from '../../../../../app/workspace/project/size.ts';
import { KeptBuilds } from '../../../../workspace/project/kept-builds.ts';
import { addSourceFolder, removeSourceFolder } from '../../../../firmware/library/source-files.ts';
import type { Triage } from '../../../../crash/triage/triage.ts';
import { printJson, printLines, section, tell } from '../../output.ts';
import { withTriage } from '../../with-store.ts';

interface Options {
  home?: string;
  json?: boolean;
  prefix?: string;
}

export async function list(options: Options): Promise<void> {
  const contents = await withTriage(options, ({ library }) => library.contents());
  if (options.json) return printJson(contents);
  const { files, missingBuilds, rules, sourceFolders } = contents;
  const fileRows = files.map((file) => [
    file.id,
    file.label,
    file.kind,
    file.buildId,
    plural(file.tokenCount, 'token'),
    file.contextLayout,
    file.isWatched ? 'from a project' : null,
    file.splitUnits?.missing ? `${plural(file.splitUnits.missing, '.dwo file')} missing` : null,
  ]);
  const missingRows = missingBuilds.map((build) => [
    build.buildId,
    plural(build.crashCount, 'crash', 'crashes'),
    build.version,
    build.device,
  ]);
  const lines = [
    ...section('Files', alignColumns(fileRows)),
    ...section('Builds that crashes need', alignColumns(missingRows)),
    ...section(
      'Device rules',
      alignColumns(
        rules.map(({ pattern, firmwareId }) => [
          pattern,
          `file ${firmwareId}`,
          files.find(({ id }) => id === firmwareId)?.label ?? null,
        ]),
      ),
    ),
    ...section(
      'Source folders',
      alignColumns(sourceFolders.map(({ folder, prefix }) => [folder, prefix && `for ${prefix}`])),
    ),
  ];
  if (lines.length === 0)
    tell('The library is empty. Add firmware and token databases with `snout import`.');
  else printLines(lines.slice(1));
}

async function change(options: Options, work: (triage: Triage) => void): Promise<void> {
  const count = await withTriage(options, (triage, progress) => {
    work(triage);
    return triage.reanalyse(progress);
  });
  if (count > 0) tell(`${plural(count, 'crash was', 'crashes were')} analysed again.`);
}

export const remove = (id: number, options: Options): Promise<void> =>
  change(options, ({ library }) => library.remove(id));
export const setRule = (pattern: string, firmwareId: number, options: Options): Promise<void> =>
  change(options, ({ library }) => library.setRule({ pattern, firmwareId }));
export const removeRule = (pattern: string, options: Options): Promise<void> =>
  change(options, ({ library }) => library.removeRule(pattern));
export const setLayout = (id: number, layout: string, options: Options): Promise<void> =>
  change(options, ({ library }) => library.setContextLayout(id, layout === 'auto' ? null : layout));
export const addSource = (folder: string, options: Options): Promise<void> =>
  change(options, ({ store }) => addSourceFolder(store, { folder, prefix: options.prefix ?? '' }));
export const removeSource = (folder: string, options: Options): Promise<void> =>
  change(options, ({ store }) => {
    const removed = removeSourceFolder(store, folder, options.prefix);
    if (removed.length > 1)
      tell(
        `Removed it for ${removed.map(({ prefix }) => prefix || 'any path').join(' and ')}. --prefix removes just one.`,
      );
  });
export const keep = (id: number, options: Options): Promise<void> =>
  change(options, ({ library }) => library.keep(id));

export const limit = (size: string | undefined, options: Options): Promise<void> =>
  change(options, (triage) => {
    const kept = new KeptBuilds(triage);
    const pruned = size === undefined ? 0 : kept.setLimit(parseSize(size));
    const { limit: limitBytes, usedBytes } = kept;
    if (options.json) return printJson({ limitBytes, usedBytes, pruned });
    if (pruned > 0) tell(`${plural(pruned, 'build was', 'builds were')} pruned.`);
    const [used, room] = [usedBytes, limitBytes].map((bytes) => (bytes / 2 ** 20).toFixed(1));
    printLines([`Builds from projects take ${used} of ${room} MiB.`]);
  });
