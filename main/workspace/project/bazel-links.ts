// Bazel builds outside the project, and leaves a link to its outputs. `--symlink_prefix` can give
// that link any name that ends in "out", in any folder, so it is known by where it leads.
import { readdirSync, type Dirent } from 'node:fs';
import { join } from 'node:path';
import { unlessDamaged } from '../../../app/base/error.ts';
import { NEVER_SEARCHED } from '../../../app/base/folders.ts';
import { decodeText } from '../../../app/base/text-encoding.ts';
import { readPlainFile } from '../../base/limited.ts';
import { attempt, isFolder, realPath } from '../../base/stat.ts';
import { MAX_HAND_WRITTEN_BYTES } from './list-tasks.ts';

const WORKSPACE_SIGN = /^(MODULE\.bazel|WORKSPACE(\.bazel)?)$/;
/** As in `.bazel/out` and `.cache/bazel/out`. */
const HIDDEN_DEPTH = 2;
const LINKS_OFF =
  /^[ \t]*(?:build|common)[ \t][^#\n]*?(--symlink_prefix[= ]\/|--experimental_convenience_symlinks[= ](?:ignore|clean))(?=\s|$)/m;

export const mayBeBazelLink = (entry: Dirent): boolean =>
  entry.isSymbolicLink() && entry.name.endsWith('out');

/** Where a link leads, if that is Bazel's outputs. */
export function bazelOutputsAt(path: string): string | undefined {
  const real = realPath(path) ?? '';
  return /[/\\]execroot[/\\][^/\\]+[/\\]bazel-out$/.test(real) && isFolder(real) ? real : undefined;
}

function linksBelow(root: string, folder: string, depth: number): string[] {
  const entries = attempt(() => readdirSync(join(root, folder), { withFileTypes: true })) ?? [];
  return entries.flatMap((entry) => {
    const name = `${folder}/${entry.name}`;
    if (mayBeBazelLink(entry)) return name;
    return entry.isDirectory() && depth > 1 ? linksBelow(root, name, depth - 1) : [];
  });
}

/** The likely links in a Bazel project's hidden folders, which are otherwise not searched. */
export function hiddenBazelLinks(root: string, entries: Dirent[]): string[] {
  if (!entries.some(({ name }) => WORKSPACE_SIGN.test(name))) return [];
  return entries
    .filter((one) => one.isDirectory() && one.name[0] === '.' && !NEVER_SEARCHED.has(one.name))
    .flatMap(({ name }) => linksBelow(root, name, HIDDEN_DEPTH));
}

/** Why no firmware can be found, if the project tells Bazel to make no links. */
export function linksOffProblem(root: string): string | undefined {
  const bytes = unlessDamaged(() => readPlainFile(join(root, '.bazelrc'), MAX_HAND_WRITTEN_BYTES));
  const flag = bytes && LINKS_OFF.exec(decodeText(bytes))?.[1];
  return (
    flag &&
    `.bazelrc has ${flag}, so Bazel leaves no link to its outputs, and Snout cannot find their firmware. Make a link called bazel-out to the folder that \`bazel info output_path\` prints.`
  );
}
