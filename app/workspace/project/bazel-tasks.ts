import { splitWords } from '../ide/shell.ts';
import { readCalls, type StarlarkCall, type StarlarkValue } from './starlark.ts';
import { tasksIn } from './task.ts';
import type { ProjectTask, TaskList } from './types.ts';

const GENERATORS = ['refresh_compile_commands', 'pw_compile_commands_generator'];
const task = tasksIn('bazel', 'bazel');

interface Member {
  pattern: string;
  flags: string[];
}

const isStrings = (value: StarlarkValue | undefined): value is string[] =>
  Array.isArray(value) && value.every((item) => typeof item === 'string');

/** A group is a target, or a list of targets, each perhaps with its flags. */
function readMembers(group: StarlarkValue): Member[] | undefined {
  const members: Member[] = [];
  for (const item of Array.isArray(group) ? group : [group]) {
    const words = typeof item === 'string' ? [item] : item;
    if (!isStrings(words) || !words[0]) return undefined;
    members.push({
      pattern: words[0],
      flags: words.slice(1).flatMap((text) => splitWords(text, 'posix')),
    });
  }
  return members;
}

/** A group that is computed has no members. */
function groupsOf(name: string, { attributes }: StarlarkCall): [string, Member[] | undefined][] {
  const groups = attributes.get('target_groups');
  if (groups instanceof Map) return [...groups].map(([key, value]) => [key, readMembers(value)]);
  if (groups !== undefined) return [[name, undefined]];

  const lists = ['target_patterns', 'rust_target_patterns'].map((key) => attributes.get(key) ?? []);
  const [platform, config] = ['platform', 'config'].map((key) => attributes.get(key) ?? '');
  if (!lists.every(isStrings) || typeof platform !== 'string' || typeof config !== 'string')
    return [[name, undefined]];
  const flags = [config && `--config=${config}`, platform && `--platforms=${platform}`];
  return [[name, lists.flat().map((pattern) => ({ pattern, flags: flags.filter(Boolean) }))]];
}

/** Targets with the same flags share a command. */
function commandsFor(verb: string, members: Member[]): string[][] {
  const commands = new Map<string, string[]>();
  for (const { pattern, flags } of members) {
    const key = JSON.stringify(flags);
    if (!commands.has(key)) commands.set(key, ['bazelisk', verb, ...flags, '--']);
    commands.get(key)!.push(pattern);
  }
  return [...commands.values()];
}

function groupTasks(group: string, members: Member[]): ProjectTask[] {
  const description = members.map(({ pattern }) => pattern).join(' ');
  return (['build', 'test'] as const).map((kind) =>
    task(`${kind}:${group}`, {
      kind,
      description,
      aliases: kind === 'build' ? [group] : [],
      commands: commandsFor(kind, members),
    }),
  );
}

/** What any Bazel project can do. */
export const BAZEL_BASICS: ProjectTask[] = (['build', 'test'] as const).map((kind) =>
  task(kind, { kind, description: 'Every target', commands: [['bazelisk', kind, '--', '//...']] }),
);

/** The compilation database generators and target groups of the root's BUILD file. */
export function bazelTasks(text: string, file: string): TaskList {
  const list: TaskList = { tasks: [], problems: [] };
  const generators = readCalls(text, file).filter(({ rule }) => GENERATORS.includes(rule));
  const merged = generators.flatMap(({ attributes }) => attributes.get('deps') ?? []);
  for (const call of generators) {
    const name = call.attributes.get('name');
    const leaveOut = (what: string): unknown =>
      list.problems.push(
        `${file}:${call.line}: ${what} is not listed, because it is not written as plain strings and lists.`,
      );
    if (typeof name !== 'string') {
      leaveOut(`This ${call.rule}`);
      continue;
    }
    list.tasks.push(
      task(`//:${name}`, {
        // A generator that another one merges should not run alone: it would overwrite the merged
        // databases.
        kind: merged.includes(`:${name}`) || merged.includes(`//:${name}`) ? 'target' : 'configure',
        description: 'Write the compilation databases',
        commands: [['bazelisk', 'run', `//:${name}`]],
      }),
    );
    for (const [group, members] of groupsOf(name, call)) {
      if (!members) leaveOut(`The target group "${group}"`);
      else if (members.length > 0) list.tasks.push(...groupTasks(group, members));
    }
  }
  return list;
}
