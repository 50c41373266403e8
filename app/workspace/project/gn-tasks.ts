// GN's targets are read from the Ninja files that it wrote: `gn ls` would run the project's scripts.
import { asArgument, tasksIn } from './task.ts';
import type { ProjectTask } from './types.ts';

/** A label such as `//tools/py:py.tests`, and what Ninja calls it. */
export type GnLabels = Map<string, string>;

const MAX_NAME_LENGTH = 4096;

const SUBTARGETS: Record<string, string> = {
  tests: 'Run all of its tests',
  lint: 'Run all of its static analysis',
  'lint.mypy': 'Run Mypy',
  'lint.pylint': 'Run Pylint',
  'lint.ruff': 'Run Ruff, if it is switched on',
  install: 'Install the package',
  wheel: 'Build its wheel',
};
const PACKAGE_SIGNS = ['tests', 'lint', 'install'];

/** Pigweed's templates for distributables, known by an internal target of each. The first to fit wins. */
const DISTRIBUTABLES: [sign: RegExp, description: string][] = [
  [/^(.+)\.wheels\._wheel_paths$/, 'Build a ZIP of wheels with setup scripts'],
  [/^(.+)\._wheel_paths$/, 'Collect the wheels of packages'],
  [/^(.+)\._pw_\w+_metadata_path_list\.txt$/, 'Merge packages into one source tree'],
];

const unescape = (word: string): string => word.replace(/\$([ :$])/g, '$1');

function* outputsOf(ninja: string, rules: string): Generator<string> {
  const edge = new RegExp(
    `^build ((?:\\$.|[^$ :\\r\\n]){1,${MAX_NAME_LENGTH}}): (?:${rules})(?= |\\r?$)`,
    'gm',
  );
  for (const match of ninja.matchAll(edge)) yield unescape(match[1]!);
}

/** The targets of the default toolchain, from `build.ninja`. */
export function readLabels(ninja: string): GnLabels {
  const names = [...outputsOf(ninja, 'phony')].filter((name) => name.includes(':'));
  return new Map(names.map((name) => [`//${name}`, name]));
}

/** Pigweed makes Python's targets in a toolchain of their own, where they have no short names. */
export function pythonToolchainFiles(ninja: string): string[] {
  return [...ninja.matchAll(/^subninja (\w*python\w*\/toolchain\.ninja)\r?$/gm)].map(
    (match) => match[1]!,
  );
}

/** The targets of another toolchain: stamp files, or in newer GN phony paths. */
export function readToolchainLabels(ninja: string): GnLabels {
  const labels: GnLabels = new Map();
  for (const output of outputsOf(ninja, '\\w*stamp|phony')) {
    const path = /^[^/]+\/(?:obj\/(.+)\.stamp|phony\/(.+))$/.exec(output);
    const label = (path?.[1] ?? path?.[2])?.replace(/\/?([^/]+)$/, ':$1');
    if (label && !label.endsWith('.inputdeps')) labels.set(`//${label}`, output);
  }
  return labels;
}

const isInternal = (label: string): boolean => /[:.]_[^:]*$/.test(label);

/** `//a/b` for `//a/b:b`, whose subtargets can also be named `//a/b:tests`. */
function shortForm(label: string): string | undefined {
  const [folder = '', name] = label.split(':');
  return folder.endsWith(`/${name}`) ? folder : undefined;
}

function describeDistributables(labels: GnLabels): Map<string, string> {
  const found = new Map<string, string>();
  for (const label of labels.keys()) {
    const [sign, description] = DISTRIBUTABLES.find(([one]) => one.test(label)) ?? [];
    const owner = sign?.exec(label)?.[1];
    if (owner && description && labels.has(owner)) found.set(owner, description);
  }
  return found;
}

/** The package and subtarget that a label stands for. Test files have dots in their names too. */
function subtargetOf(label: string, packages: Set<string>): [string, string] | undefined {
  for (let dot = label.indexOf('.'); dot >= 0; dot = label.indexOf('.', dot + 1)) {
    const [owner, part] = [label.slice(0, dot), label.slice(dot + 1)];
    if (packages.has(owner) && (Object.hasOwn(SUBTARGETS, part) || part.startsWith('tests.')))
      return [owner, part];
  }
  return undefined;
}

/**
 * @param labels Null for a folder that has not been generated yet.
 * @param pythonLabels Only packages and distributables are taken from these.
 */
export function gnTasks(
  folder: string,
  labels: GnLabels | null,
  pythonLabels: GnLabels = new Map(),
): ProjectTask[] {
  const task = tasksIn('gn', folder);
  const out = asArgument(folder);
  const generate = ['gn', 'gen', out, '--export-compile-commands'];
  const ninja = ['ninja', '-C', out];
  const basics = [
    task('gen', {
      kind: 'configure',
      description: 'Write the Ninja files and the compilation database',
      commands: [generate],
    }),
    task('build', {
      kind: 'build',
      description: 'Build the default targets',
      commands: labels ? [ninja] : [generate, ninja],
    }),
  ];
  if (!labels) return basics;
  return [
    ...basics,
    task('clean', {
      kind: 'clean',
      description: 'Remove what was built',
      commands: [[...ninja, '-t', 'clean']],
    }),
    ...describeLabels(labels, pythonLabels).map(({ label, target, ...details }) =>
      task(label, { ...details, commands: [[...ninja, '--', target]] }),
    ),
  ];
}

type Described = Pick<ProjectTask, 'kind' | 'description' | 'aliases' | 'pythonPackage'> & {
  label: string;
  target: string;
};

function describeLabels(labels: GnLabels, pythonLabels: GnLabels): Described[] {
  const all = new Map([...pythonLabels, ...labels]);
  const distributables = describeDistributables(all);
  const packages = new Set(
    [...all.keys()].filter((label) => PACKAGE_SIGNS.every((part) => all.has(`${label}.${part}`))),
  );
  const described = [...all].flatMap(([label, target]): Described[] => {
    if (isInternal(label)) return [];
    const short = shortForm(label);
    const base = { label, target, aliases: short ? [short] : [], pythonPackage: null };
    const wheelOf = label.replace(/\.wheel$/, '');
    if (distributables.has(wheelOf)) {
      const description = distributables.get(label) ?? 'Build a wheel of the merged packages';
      return [{ ...base, kind: 'distributable', description }];
    }
    if (packages.has(label))
      return [{ ...base, kind: 'python', description: 'Python package', pythonPackage: label }];
    const [owner, part] = subtargetOf(label, packages) ?? [];
    if (owner && part) {
      const alias = `${shortForm(owner)}:${part}`;
      const description = SUBTARGETS[part] ?? 'Run one test file';
      const aliases = all.has(alias) ? [alias] : [];
      return [{ ...base, kind: 'python', description, aliases, pythonPackage: owner }];
    }
    const isPartOfZip = distributables.has(label.replace(/\.wheels$/, ''));
    return labels.has(label) && !isPartOfZip ? [{ ...base, kind: 'target', description: '' }] : [];
  });
  const aliases = new Set(described.flatMap((one) => one.aliases));
  return described
    .filter(({ label }) => !aliases.has(label))
    .sort((a, b) => (a.label < b.label ? -1 : 1));
}
