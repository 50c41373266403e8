import { alignColumns, plural } from '../../../../../app/base/text.ts';
import {
  FOUND_KINDS,
  FOUND_TITLES,
  OUTPUT_STATES,
  type BuildArtifact,
} from '../../../../../app/workspace/project/types.ts';
import type { Project } from '../../../../workspace/project/project.ts';
import { printJson, printLines, section, warn } from '../../output.ts';

/** `--json` has them all. */
const MAX_LISTED = 20;

function listed(lines: string[]): string[] {
  const more = lines.length - MAX_LISTED;
  return more > 0 ? [...lines.slice(0, MAX_LISTED), `and ${more} more`] : lines;
}

export function describeKept({ name, buildId, tokenCount }: BuildArtifact): string {
  const facts = [buildId && `build ${buildId}`, plural(tokenCount ?? 0, 'token')];
  return `Stored ${name}: ${facts.filter(Boolean).join(', ')}.`;
}

/** What stands in the way of its search, its outputs or its targets. */
export function problemsOf({ inventory, keeper, intelligence }: Project): string[] {
  const { status, message, warnings } = intelligence.refreshed;
  return [
    ...inventory.problems,
    ...warnings,
    ...keeper.outputs().map(({ problem }) => problem),
    status === 'failed' ? message : null,
  ].filter((problem) => problem !== null);
}

export function printProject(project: Project, json = false): void {
  const summary = project.summary();
  const outputs = project.keeper.outputs();
  const files = project.found().filter(({ kind }) => kind !== 'firmware' && kind !== 'tokens');
  const { root, buildSystems, environment, isBootstrap, isTrusted, targets, refresh } = summary;
  problemsOf(project).forEach((problem) => warn(problem));
  if (refresh.status === 'failed') process.exitCode = 1;
  if (json) return printJson({ ...summary, outputs, files });

  const rowsOf = (wanted: string): (string | null)[][] => [
    ...outputs
      .filter(({ kind }) => kind === wanted)
      .map(({ name, state, buildId, tokenCount }) => [
        name,
        OUTPUT_STATES[state],
        buildId,
        tokenCount === null ? null : plural(tokenCount, 'token'),
      ]),
    ...files.filter(({ kind }) => kind === wanted).map(({ name }) => [name]),
  ];
  const targetRows = targets.map(({ displayName, commandCount, isCurrent }) => [
    displayName,
    commandCount === null ? null : plural(commandCount, 'command'),
    isCurrent ? 'current' : null,
  ]);
  printLines([
    ...alignColumns([
      ['Root', root],
      ['Build systems', buildSystems.join(', ') || 'none of Bazel, GN and CMake'],
      ...(environment || isBootstrap
        ? [['Environment', environment ?? 'not bootstrapped yet']]
        : []),
      ['Trusted', isTrusted ? 'yes' : 'no, so no task runs'],
    ]),
    ...section('Targets', listed(alignColumns(targetRows))),
    ...FOUND_KINDS.flatMap((kind) =>
      section(FOUND_TITLES[kind], listed(alignColumns(rowsOf(kind)))),
    ),
  ]);
}
