import { basename, dirname, join } from 'node:path';
import { SnoutError } from '../../../app/base/error.ts';
import type { IdeSettings, IdeTarget } from '../../../app/workspace/ide/types.ts';
import { isInside } from '../../base/places.ts';
import { findGroups, GROUPS_FOLDER } from './bazel-groups.ts';
import type { IdeNotes, IdeState, TargetRecord } from './state.ts';

const NAMES_IN_A_MESSAGE = 12;

export function isEnabled({ targetsInclude, targetsExclude }: IdeSettings, name: string): boolean {
  return (
    !targetsExclude.includes(name) && (targetsInclude.length === 0 || targetsInclude.includes(name))
  );
}

/** The targets that Snout split off, and Bazel's groups, which need no splitting. */
export function listTargets(
  root: string,
  settings: IdeSettings,
  { targets: records, current_target: current }: IdeState,
): IdeTarget[] {
  const groups = findGroups(root);
  const recorded = records.map((record): IdeTarget => {
    const { name, compdb_file_path: database } = record;
    const group = groups.find((one) => one.database === database);
    const plain = isSplitOff(settings.workingDir, record) ? 'split' : 'in-place';
    return {
      name,
      displayName: group && group.displayName !== group.name ? group.displayName : name,
      origin: isInside(join(root, GROUPS_FOLDER), database) ? 'bazel' : plain,
      database,
      commandCount: record.num_commands,
      isCurrent: name === current?.name,
    };
  });
  const unread = groups
    .filter(
      (group) =>
        !recorded.some(({ name, database }) => name === group.name || database === group.database),
    )
    .map((group): IdeTarget => ({
      ...group,
      origin: 'bazel',
      commandCount: null,
      isCurrent: false,
    }));
  return [...recorded, ...unread]
    .filter(({ name }) => isEnabled(settings, name))
    .sort((a, b) => (a.name < b.name ? -1 : 1));
}

/** The target that the settings name, if it is there, and else the one with the most commands. */
export function defaultOf(
  settings: IdeSettings,
  records: TargetRecord[],
): TargetRecord | undefined {
  const enabled = records.filter(({ name }) => isEnabled(settings, name));
  return (
    enabled.find(({ name }) => name === settings.defaultTarget) ??
    enabled.toSorted((a, b) => b.num_commands - a.num_commands)[0]
  );
}

/** Keeps the chosen target. If it is gone, the default stands in until it is back. */
export function chooseTarget(
  settings: IdeSettings,
  records: TargetRecord[],
  chosen: string | null,
  displaced: IdeNotes['displaced'],
): { current: TargetRecord | null; displaced: IdeNotes['displaced'] } {
  const find = (name: string | null): TargetRecord | undefined =>
    records.find((record) => record.name === name && isEnabled(settings, name));
  const wanted = displaced?.by === chosen ? displaced.name : chosen;
  const current = find(wanted) ?? find(chosen) ?? defaultOf(settings, records) ?? null;
  const isStandIn = wanted !== null && current?.name !== wanted;
  return { current, displaced: isStandIn ? { name: wanted, by: current?.name ?? null } : null };
}

/** A build folder's target takes a longer name while another folder is called the same. */
export function presentName(chosen: TargetRecord, records: TargetRecord[]): string {
  const same =
    records.find(({ name }) => name === chosen.name) ??
    records.find((record) => record.compdb_file_path === chosen.compdb_file_path);
  return (same ?? chosen).name;
}

/** Why the current target is not the one that was asked for, if it is not. */
export function choiceWarnings(
  { defaultTarget }: IdeSettings,
  current: string,
  chosen: string | null,
  displaced: IdeNotes['displaced'],
): string[] {
  if (chosen !== null && current !== chosen && displaced)
    return [`The target ${chosen} is gone, so ${current} is the current one.`];
  if (chosen === null && defaultTarget !== null && current !== defaultTarget)
    return [
      `The default_target ${defaultTarget} is not among the targets, so ${current} is the current one.`,
    ];
  return [];
}

/** How to get a database, for a message. */
export function generationAdvice({ compdbGenCmd }: IdeSettings): string {
  return compdbGenCmd
    ? `This project makes its database with \`${compdbGenCmd}\`: run that, then \`snout ide sync\`.`
    : 'Have the build write a compile_commands.json, then run `snout ide sync`.';
}

export function noSuchTarget(
  settings: IdeSettings,
  name: string | null,
  available: string[],
): SnoutError {
  const more = available.length > NAMES_IN_A_MESSAGE ? ', …' : '.';
  const sentences = [
    name === null ? 'There are no targets.' : `There is no target "${name}".`,
    name !== null &&
      !isEnabled(settings, name) &&
      'targets_include or targets_exclude leaves it out.',
    available.length > 0 &&
      `The targets are ${available.slice(0, NAMES_IN_A_MESSAGE).join(', ')}${more}`,
    (available.length === 0 || settings.compdbGenCmd) && generationAdvice(settings),
  ];
  return new SnoutError('FAILED_PRECONDITION', sentences.filter(Boolean).join(' '));
}

/** Whether Snout or `pw ide` wrote this target's database. */
export function isSplitOff(workingDir: string, { compdb_file_path: path }: TargetRecord): boolean {
  return dirname(dirname(path)) === workingDir && !basename(dirname(path)).startsWith('.');
}
