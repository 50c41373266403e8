import { homedir } from 'node:os';
import { join, resolve } from 'node:path';
import type { SettingsFile } from '../../../app/workspace/ide/settings.ts';
import { PIGWEED_JSON } from '../../../app/workspace/ide/root-marks.ts';
import { readPlainFile } from '../../base/limited.ts';
import { MAX_SETTINGS_BYTES, readIfPresent } from './disk.ts';
import { usualActionsFiles } from './environment.ts';

function yamlFiles(root: string): string[] {
  return [
    join(root, '.pw_ide.yaml'),
    join(root, '.pw_ide.user.yaml'),
    join(homedir(), '.pw_ide.yaml'),
  ];
}

/** The files in which an error can keep a project from opening. */
export function settingsFiles(root: string): string[] {
  return [join(root, PIGWEED_JSON), ...yamlFiles(root), ...usualActionsFiles(root)];
}

/** @param only Replaces the usual three. */
export function loadYaml(root: string, only: string | undefined): SettingsFile[] {
  if (only)
    return [{ path: resolve(only), bytes: readPlainFile(resolve(only), MAX_SETTINGS_BYTES) }];
  return [...new Set(yamlFiles(root))].flatMap((path) => {
    const bytes = readIfPresent(path);
    return bytes ? { path, bytes } : [];
  });
}
