import { SnoutError } from '../../../../../app/base/error.ts';
import { alignColumns } from '../../../../../app/base/text.ts';
import type { FileState } from '../../../../../app/workspace/ide/types.ts';
import { EDITOR_PRESETS } from '../../../../../app/workspace/project/editor.ts';
import { showCommand } from '../../../../../app/workspace/project/task.ts';
import { fileStates } from '../../../../workspace/ide/source-files.ts';
import { locateSource, openInEditor } from '../../../../workspace/project/open-source.ts';
import { projectSettings, setEditor } from '../../../../workspace/project/settings.ts';
import { printJson, printLines, tell } from '../../output.ts';
import { withTriage } from '../../with-store.ts';
import { withProject } from './with-project.ts';
import type { ProjectOptions } from './declare.ts';

export const files = (options: ProjectOptions & { only?: FileState }): Promise<void> =>
  withProject(options, ({ intelligence }) => {
    const rows = fileStates(intelligence.load(), options.only).map(({ path, state }) => ({
      name: path,
      state,
    }));
    if (options.json) printJson(rows);
    else
      printLines(alignColumns(rows.map(({ name, state }) => [options.only ? null : state, name])));
  });

export const source = (
  place: string,
  options: ProjectOptions & { edit?: boolean },
): Promise<void> =>
  withProject(options, async (project, { store }) => {
    const [, file = place, digits] = /^(.+?):([1-9]\d{0,8})(?::\d+)?$/.exec(place) ?? [];
    const line = digits ? Number(digits) : undefined;
    await project.search();
    const paths = locateSource(store, project, file);
    if (options.json) printJson(paths.map((path) => ({ path, line: line ?? null })));
    else printLines(paths.map((path) => (line ? `${path}:${line}` : path)));
    if (!options.edit) return;
    if (paths.length > 1)
      throw new SnoutError('INVALID_ARGUMENT', `${file} can be any of these files. Name one.`);
    await openInEditor(store, project, paths[0]!, line);
  });

export const editor = (words: string[], options: ProjectOptions): Promise<void> =>
  withTriage(options, ({ store }) => {
    const name = words.length === 1 ? words[0]! : '';
    if (name === 'none') setEditor(store, null);
    else if (Object.hasOwn(EDITOR_PRESETS, name)) setEditor(store, EDITOR_PRESETS[name]!.command);
    else if (words.length > 0) setEditor(store, words);
    const { editor: command } = projectSettings(store);
    if (options.json) printJson({ editor: command });
    else if (command) printLines([showCommand(command)]);
    else tell('No editor is set, so source opens in Snout.');
  });
