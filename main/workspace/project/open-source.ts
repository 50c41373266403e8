// Every path here may come from an ELF, a device or a build's output, so each stays in the source folders.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { realpathSync, statSync } from 'node:fs';
import { relative, sep } from 'node:path';
import { SnoutError } from '../../../app/base/error.ts';
import { decodeText, looksLikeText } from '../../../app/base/text-encoding.ts';
import { shortened } from '../../../app/base/text.ts';
import type { SourceFile } from '../../../app/workspace/project/types.ts';
import { pathParts, sharedLength } from '../../../app/base/paths.ts';
import type { EnvironmentVariables } from '../../../app/workspace/ide/types.ts';
import { editorCommand } from '../../../app/workspace/project/editor.ts';
import { isInside } from '../../base/places.ts';
import { onFile, readBytesSync } from '../../base/read.ts';
import { statsOf } from '../../base/stat.ts';
import type { Store } from '../../store/store.ts';
import {
  fileWithin,
  findSource,
  MAX_LINE_LENGTH,
  MAX_SOURCE_BYTES,
  sourceFolders,
} from '../../firmware/library/source-files.ts';
import { planLaunch } from './launch-plan.ts';
import type { Project } from './project.ts';
import { projectSettings } from './settings.ts';

export const MAX_SHOWN_LINES = 10_000;
export const MAX_CHOICES = 50;

function foldersOf(store: Store, project: Project | undefined): string[] {
  return [...(project ? [project.root] : []), ...sourceFolders(store).map(({ folder }) => folder)];
}

/** The files that `file` can mean. A log often gives only the end of a path, which several may have. */
export function locateSource(store: Store, project: Project | undefined, file: string): string[] {
  const folders = sourceFolders(store);
  const mapped = findSource(
    folders.filter(({ prefix }) => prefix !== ''),
    file,
  );
  if (mapped) return [mapped];

  const wanted = pathParts(file);
  const candidates = new Set<string>();
  for (const folder of foldersOf(store, project)) {
    const path = findSource([{ folder, prefix: '' }], file);
    if (path) candidates.add(path);
  }
  if (project && wanted.length > 0) {
    const tail = `/${wanted.join('/')}`;
    for (const name of project.inventory.names()) {
      const path = name.endsWith(tail) && fileWithin(project.root, [name]);
      if (path) candidates.add(path);
    }
  }
  // The open project wins over older checkouts that fit no better.
  const score = (path: string): number =>
    2 * sharedLength(wanted.toReversed(), pathParts(path).reverse()) +
    Number(project !== undefined && isInside(project.root, path));
  const best = [...candidates].reduce((most, path) => Math.max(most, score(path)), 0);
  if (best > 0) return [...candidates].filter((path) => score(path) === best).slice(0, MAX_CHOICES);
  throw new SnoutError(
    'NOT_FOUND',
    `${file} is in none of the source folders. Open its project, or add its folder in the library.`,
  );
}

function confine(store: Store, project: Project | undefined, given: string): string {
  const path = onFile(given, () => realpathSync(given));
  const isAllowed = foldersOf(store, project).some(
    (folder) => statsOf(folder) && isInside(realpathSync(folder), path),
  );
  if (isAllowed && statsOf(path)?.isFile()) return path;
  throw new SnoutError('PERMISSION_DENIED', `${given}: This is not a file in a source folder.`);
}

/** Of a very long file, the lines around `line`. */
export function readWholeSource(
  store: Store,
  project: Project | undefined,
  given: string,
  line = 1,
): SourceFile {
  const path = confine(store, project, given);
  if (onFile(path, () => statSync(path)).size > MAX_SOURCE_BYTES)
    throw new SnoutError('RESOURCE_EXHAUSTED', `${path}: It is larger than the viewer's 16 MiB.`);
  const bytes = readBytesSync(path);
  if (bytes.length > 0 && !looksLikeText(bytes.subarray(0, 4096)))
    throw new SnoutError('INVALID_ARGUMENT', `${path}: This is not a text file.`);
  const lines = decodeText(bytes)
    .replace(/\r?\n$/, '')
    .split(/\r\n|\r|\n/);
  const first = Math.max(0, Math.min(line - MAX_SHOWN_LINES / 2, lines.length - MAX_SHOWN_LINES));
  const isOwn = project !== undefined && isInside(project.root, path);
  return {
    path,
    name: isOwn ? relative(project.root, path).replaceAll(sep, '/') : null,
    firstLine: first + 1,
    lineCount: lines.length,
    lines: lines
      .slice(first, first + MAX_SHOWN_LINES)
      .map((text) => shortened(text, MAX_LINE_LENGTH)),
  };
}

/** The editor gets neither the project's environment nor its folder, so the project cannot choose the program. */
export async function openInEditor(
  store: Store,
  project: Project | undefined,
  given: string,
  line = 1,
): Promise<void> {
  const { editor } = projectSettings(store);
  if (!editor)
    throw new SnoutError(
      'FAILED_PRECONDITION',
      'No editor is set. Choose one in the project view, or with `snout project editor`.',
    );
  const command = editorCommand(editor, confine(store, project, given), line);
  const { program, args, options } = planLaunch(
    command,
    store.home,
    process.env as EnvironmentVariables,
  );
  try {
    const child = spawn(program, args, { ...options, stdio: 'ignore', detached: true });
    await once(child, 'spawn');
    child.unref();
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    const cause = code === 'ENOENT' ? 'it is not on the PATH' : `the system says ${code}`;
    throw new SnoutError(
      'FAILED_PRECONDITION',
      `The editor ${editor[0]} could not be started: ${cause}.`,
    );
  }
}
