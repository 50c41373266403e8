import { dirname, join, resolve } from 'node:path';
import { SnoutError, unlessDamaged } from '../../../app/base/error.ts';
import {
  changedKeys,
  checkDepth,
  isEqual,
  keepEdits,
  overlay,
  rewrite,
  yieldToOwn,
} from '../../../app/workspace/ide/editor-merge.ts';
import type { JsonDialect, JsonDocument, JsonObject } from '../../../app/workspace/ide/json.ts';
import {
  defaultsFor,
  SETTINGS_TYPES,
  type EditorDefaults,
  type EditorFacts,
  type SettingsType,
} from '../../../app/workspace/ide/vscode-defaults.ts';
import { PIGWEED_JSON } from '../../../app/workspace/ide/root-marks.ts';
import { makeFolder } from '../../base/folders.ts';
import { isFile } from '../../base/stat.ts';
import { replaceFileSync } from '../../base/write.ts';
import { backUp, readJsonIfPresent, refuseLinks } from './disk.ts';
import { findOnPath } from './environment.ts';
import type { IdeProject } from './project.ts';
import { EDITOR_NOTES_FILE } from './state.ts';

export interface VsCodeOptions {
  types?: readonly SettingsType[];
  /** Builds each file from the three levels alone, without the edits that were made in it. */
  reset?: boolean;
}

export interface VsCodeChange {
  type: SettingsType;
  path: string;
  outcome: 'created' | 'updated' | 'unchanged';
  backup: string | null;
  /** The keys that were added, changed or removed. */
  changed: string[];
}

function readLevel(path: string, dialect: JsonDialect): JsonDocument | null {
  const document = readJsonIfPresent(path, dialect);
  if (document) checkDepth(document);
  document?.objectAt([]);
  return document;
}

export const vsCodeFolder = ({ settings }: IdeProject): string =>
  join(settings.workspaceRoot, '.vscode');

function readVsCodeFiles(
  project: IdeProject,
  type: SettingsType,
): { path: string; active: JsonDocument | null; levels: JsonDocument[] } {
  const folder = vsCodeFolder(project);
  const path = join(folder, `${type}.json`);
  const levels = ['project', 'user'].flatMap(
    (level) => readLevel(join(folder, `pw_${level}_${type}.json`), 'json5') ?? [],
  );
  return { path, active: readLevel(path, 'jsonc'), levels };
}

function generate({ suggested, found }: EditorDefaults, levels: JsonDocument[]): unknown {
  return levels.reduce(
    (lower, level) =>
      overlay(lower, level.value, (path) => {
        throw level.errorAt(
          path,
          `"${path.join('.')}" is another kind of value in the settings beneath this file.`,
        );
      }),
    overlay(suggested, found),
  );
}

/** Whether a setting names a program that exists here. A path with VS Code's variables cannot be checked. */
function namesProgram({ settings, environment }: IdeProject, path: string): boolean {
  return (
    /^~|\$\{/.test(path) ||
    isFile(resolve(settings.workspaceRoot, path)) ||
    findOnPath(path, environment.variables) !== null
  );
}

function factsOf(project: IdeProject, clangdCommand: string[]): EditorFacts {
  return {
    isPigweed: isFile(join(project.root, PIGWEED_JSON)),
    usesGn: project.place.buildSystems.includes('gn'),
    clangdCommand,
    python: project.environment.python,
    targets: project.targets().map(({ name }) => name),
  };
}

/** Fails if a file could not be merged. It writes nothing. */
export function checkVsCode(project: IdeProject): void {
  const facts = factsOf(project, ['clangd']);
  for (const type of SETTINGS_TYPES)
    generate(defaultsFor(type, facts), readVsCodeFiles(project, type).levels);
}

/** Merges the default, project and user settings into VS Code's own files. */
export function updateVsCode(
  project: IdeProject,
  { types = SETTINGS_TYPES, reset = false }: VsCodeOptions = {},
): VsCodeChange[] {
  if (!project.settings.editors['vscode'])
    throw new SnoutError(
      'FAILED_PRECONDITION',
      'VS Code is switched off under "editors" in .pw_ide.yaml or .pw_ide.user.yaml.',
    );
  const facts = factsOf(project, project.clangdCommand());
  // The result of the last merge. Anything in the editor's file that differs from it is the user's edit.
  const notesFile = join(project.working.path, EDITOR_NOTES_FILE);
  const noted = unlessDamaged(() => readLevel(notesFile, 'json')?.objectAt([])) ?? {};
  const generated = { ...noted };

  const plans = types.map((type) => {
    const { path, active, levels } = readVsCodeFiles(project, type);
    const defaults = defaultsFor(type, facts);
    const fresh = (generated[type] = generate(defaults, levels));
    const before = active?.objectAt([]) ?? {};
    let after = fresh;
    if (active?.value && !reset) {
      const firstTime = [
        defaults.suggested,
        before,
        yieldToOwn(defaults.found, before, (path) => namesProgram(project, path)),
        ...levels.map(({ value }) => value),
      ];
      after = noted[type]
        ? keepEdits(noted[type], before, fresh)
        : firstTime.reduce((lower, upper) => overlay(lower, upper));
    }
    const changed = changedKeys(before, after as JsonObject);
    if (changed.length > 0) refuseLinks(path);
    return {
      type,
      path,
      active,
      changed,
      text: rewrite(reset ? '' : (active?.text ?? ''), before, after as JsonObject),
    };
  });

  refuseLinks(notesFile);
  const changes = plans.map(({ type, path, active, changed, text }): VsCodeChange => {
    if (changed.length === 0) return { type, path, outcome: 'unchanged', backup: null, changed };
    const backup = active && backUp(path);
    makeFolder(dirname(path));
    replaceFileSync(path, text);
    return { type, path, outcome: active ? 'updated' : 'created', backup, changed };
  });
  if (!isEqual(noted, generated)) {
    makeFolder(project.working.path);
    replaceFileSync(notesFile, `${JSON.stringify(generated, null, 2)}\n`);
  }
  return changes;
}
