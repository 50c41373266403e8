import type { JsonObject } from './json.ts';

export const SETTINGS_TYPES = ['settings', 'tasks', 'extensions', 'launch'] as const;
export type SettingsType = (typeof SETTINGS_TYPES)[number];

const CLANGD_EXTENSION = 'llvm-vs-code-extensions.vscode-clangd';

export interface EditorFacts {
  /** It has a pigweed.json, and so is taken to follow Pigweed's style. */
  isPigweed: boolean;
  usesGn: boolean;
  clangdCommand: string[];
  python: string | null;
  targets: string[];
}

export interface EditorDefaults {
  /** Settings that apply only where the editor's file has no value yet. */
  suggested: JsonObject;
  /** Settings such as paths that were found on this machine. They replace the ones found earlier. */
  found: JsonObject;
}

function settings({ isPigweed, clangdCommand, python }: EditorFacts): EditorDefaults {
  const hidden = [
    '.pw_ide',
    '.cache',
    ...(isPigweed ? ['environment', '.environment', 'out', 'bazel-*'] : []),
  ];
  const style = {
    'editor.detectIndentation': false,
    'editor.tabSize': 2,
    'editor.rulers': [80],
    'files.insertFinalNewline': true,
    'files.trimTrailingWhitespace': true,
    '[python]': { 'editor.tabSize': 4 },
  };
  return {
    suggested: {
      ...(isPigweed ? style : {}),
      'files.associations': { '*.inc': 'cpp' },
      'files.exclude': Object.fromEntries(hidden.map((name) => [name, true])),
      // Microsoft's engine and clangd would both report on every file.
      'C_Cpp.intelliSenseEngine': 'disabled',
      '[cpp]': { 'editor.defaultFormatter': CLANGD_EXTENSION },
    },
    found: {
      'clangd.path': clangdCommand[0],
      'clangd.arguments': clangdCommand.slice(1),
      ...(python ? { 'python.defaultInterpreterPath': python } : {}),
    },
  };
}

function tasks({ targets }: EditorFacts): EditorDefaults {
  const ide = (label: string, ...args: string[]): JsonObject => ({
    label: `Snout: ${label}`,
    type: 'process',
    command: 'snout',
    args: ['ide', ...args],
    problemMatcher: [],
  });
  const restart = {
    label: 'Snout: Restart clangd',
    command: '${command:clangd.restart}',
    problemMatcher: [],
  };
  const choose = ide(
    'Choose the C++ target, and leave clangd running',
    'cpp',
    '--set=${input:snoutTarget}',
  );
  const both = {
    label: 'Snout: Choose the C++ target',
    dependsOrder: 'sequence',
    dependsOn: [choose['label'], restart.label],
    problemMatcher: [],
  };
  return {
    suggested: {
      version: '2.0.0',
      tasks: [
        ide('Sync', 'sync'),
        ide('Show the C++ target', 'cpp', '--get'),
        ide('List the C++ targets', 'cpp', '--list'),
        both,
        choose,
        restart,
      ],
    },
    found: {
      inputs: [
        {
          id: 'snoutTarget',
          type: 'pickString',
          description: 'The target for clangd',
          options: targets,
        },
      ],
    },
  };
}

export function defaultsFor(type: SettingsType, facts: EditorFacts): EditorDefaults {
  switch (type) {
    case 'settings':
      return settings(facts);
    case 'tasks':
      return tasks(facts);
    case 'extensions': {
      const recommendations = [
        CLANGD_EXTENSION,
        ...(facts.python ? ['ms-python.python'] : []),
        ...(facts.usesGn ? ['msedge-dev.gnls'] : []),
      ];
      return {
        suggested: { recommendations, unwantedRecommendations: ['ms-vscode.cpptools'] },
        found: {},
      };
    }
    case 'launch':
      return { suggested: { version: '0.2.0', configurations: [] }, found: {} };
  }
}
