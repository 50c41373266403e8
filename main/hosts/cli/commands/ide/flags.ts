// Apart from ide.ts, because the steps of a sync are read with the same flags.
import { InvalidArgumentError, Option, type Command } from 'commander';
import type { ShellKind } from '../../../../../app/workspace/ide/shell.ts';
import type { FileState } from '../../../../../app/workspace/ide/types.ts';
import type { SettingsType } from '../../../../../app/workspace/ide/vscode-defaults.ts';

// Every command loads this file, so it takes only types from the core.
const SETTINGS_TYPES: SettingsType[] = ['settings', 'tasks', 'extensions', 'launch'];
const SYSTEMS: Record<ShellKind, string[]> = {
  sh: ['sh', 'bash', 'zsh', 'fish', 'linux', 'darwin', 'macos', 'mac', 'posix'],
  cmd: ['cmd', 'batch'],
  powershell: ['powershell', 'pwsh'],
  windows: ['windows'],
  json: ['json'],
};

export interface IdeOptions {
  root?: string;
  output?: 'stdout' | 'log';
  json?: boolean;
}

export interface CppOptions {
  list?: boolean;
  get?: boolean;
  set?: string;
  setDefault?: boolean;
  process?: boolean | string[];
  processFiles?: string[];
  clangdCommand?: boolean;
  clangdCommandFor?: ShellKind;
  files?: true | FileState;
  silenceInactive?: boolean;
}

export interface PythonOptions {
  venv?: boolean;
  installEditable?: string;
}

export interface VsCodeFlags {
  include?: SettingsType[];
  exclude?: SettingsType[];
  reset?: boolean;
  buildExtension?: boolean;
}

function parseSystem(text: string): ShellKind {
  const systems = Object.keys(SYSTEMS) as ShellKind[];
  const system = systems.find((one) => SYSTEMS[one].includes(text.toLowerCase()));
  if (!system)
    throw new InvalidArgumentError(`Choose from ${Object.values(SYSTEMS).flat().join(', ')}.`);
  return system;
}

export const outputFlag = (): Option =>
  new Option(
    '-o, --output <where>',
    'send messages to stdout too, or everything to stderr as a timed log',
  ).choices(['stdout', 'log']);

export const cppFlags = (command: Command): Command =>
  command
    .option('-l, --list', 'list the targets')
    .option('-g, --get', 'print the current target (the default)')
    .option('-s, --set <target>', 'choose the target that clangd uses')
    .addOption(
      new Option(
        '--set-default',
        'choose default_target, or else the target with the most commands',
      ).conflicts('set'),
    )
    .option(
      '-p, --process [databases...]',
      'split the compilation databases in the search paths, or these',
    )
    .option('-P, --process-files <databases...>', 'split these compilation databases')
    .option('--clangd-command', 'print the command that runs clangd for this project')
    .option(
      '--clangd-command-for <system>',
      'the same for sh, cmd, powershell, windows or json',
      parseSystem,
    )
    .addOption(
      new Option(
        '--files [state]',
        'list the source files that the current target builds, only others, or none',
      ).choices(['active', 'inactive', 'orphaned']),
    )
    .option(
      '--silence-inactive',
      'have .clangd hide diagnostics in files that the current target does not build',
    )
    .option('--no-silence-inactive', 'take that out of .clangd again');

export const pythonFlags = (command: Command): Command =>
  command
    .option('--venv', "print the path of the virtual environment's interpreter (the default)")
    .option(
      '--install-editable <module>',
      'print the command that installs a Pigweed module in editable mode',
    );

export const vsCodeFlags = (command: Command): Command =>
  command
    .addOption(new Option('--include <types...>', 'update only these').choices(SETTINGS_TYPES))
    .addOption(new Option('--exclude <types...>', 'leave these alone').choices(SETTINGS_TYPES))
    .option('--reset', 'drop the edits that were made in the merged files; the backup has them')
    .option('--build-extension', "print the commands that build Pigweed's extension from source");
