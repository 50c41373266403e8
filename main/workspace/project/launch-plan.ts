import type { SpawnOptions } from 'node:child_process';
import { basename, dirname, resolve } from 'node:path';
import type { EnvironmentVariables } from '../../../app/workspace/ide/types.ts';
import { batchArguments, isBatchFile } from '../../../app/workspace/project/batch-file.ts';
import { findIn, findOnPath } from '../ide/environment.ts';

export interface LaunchPlan {
  program: string;
  args: string[];
  options: Pick<SpawnOptions, 'cwd' | 'env' | 'windowsVerbatimArguments'>;
}

/** What to give `spawn` for a task's or an editor's command. Node finds no batch file, and runs none. */
export function planLaunch(
  [program = '', ...args]: string[],
  cwd: string,
  variables: EnvironmentVariables,
): LaunchPlan {
  // With this variable, a program that is built on Electron would start as plain Node.
  const options = { cwd, env: { ...variables, ELECTRON_RUN_AS_NODE: undefined } };
  if (process.platform !== 'win32') return { program, args, options };
  const given = resolve(cwd, program);
  const path = /[\\/]/.test(program)
    ? findIn([dirname(given)], basename(given))
    : findOnPath(program, variables);
  if (path === null || !isBatchFile(path)) return { program, args, options };
  return {
    program: process.env['ComSpec'] ?? 'cmd.exe',
    args: batchArguments(path, args),
    options: { ...options, windowsVerbatimArguments: true },
  };
}
