import {
  lstatSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  readlinkSync,
  realpathSync,
  writeFileSync,
} from 'node:fs';
import { dirname, join } from 'node:path';
import { onTestFinished, vi } from 'vitest';
import { IdeProject } from '../../main/workspace/ide/project.ts';
import { describeRoot } from '../../main/workspace/ide/root.ts';
import { scratch } from './run.ts';

/** A project folder, with an empty home folder beside it. A file is text, bytes, or a value to be JSON. */
export function checkout(files = {}) {
  const outer = realpathSync(scratch());
  const root = join(outer, 'my firmware');
  mkdirSync(root);
  vi.stubEnv('HOME', join(outer, 'home'));
  onTestFinished(() => void vi.unstubAllEnvs());
  const at = (...parts) => join(root, ...parts);
  const write = (more) => {
    for (const [name, content] of Object.entries(more)) {
      mkdirSync(dirname(at(name)), { recursive: true });
      const isRaw = typeof content === 'string' || content instanceof Uint8Array;
      writeFileSync(at(name), isRaw ? content : JSON.stringify(content, null, 2));
    }
  };
  write(files);
  const read = (name) => readFileSync(at(name), 'utf8');
  return {
    root,
    at,
    write,
    read,
    json: (name) => JSON.parse(read(name)),
    open: (variables = {}) => new IdeProject(describeRoot(root, null), variables),
    /** A command as GN writes it. */
    entry: (output, file = '../a.cc', compiler = 'clang++', folder = 'out') => ({
      file,
      directory: at(folder),
      command: `${compiler} -c ${file} -o ${output}`,
    }),
    /** Everything in and beside the project. */
    snapshot: () => snapshot(outer),
  };
}

function snapshot(folder, prefix = '') {
  const entries = readdirSync(folder).flatMap((name) => {
    const path = join(folder, name);
    const stats = lstatSync(path);
    if (stats.isDirectory())
      return [[prefix + name, 'folder'], ...Object.entries(snapshot(path, `${prefix}${name}/`))];
    return [
      [prefix + name, stats.isSymbolicLink() ? readlinkSync(path) : readFileSync(path, 'latin1')],
    ];
  });
  return Object.fromEntries(entries);
}

export const counts = (targets) =>
  Object.fromEntries(targets.map((target) => [target.name, target.commandCount]));
export const settingsFile = (text) => ({ '.pw_ide.yaml': `config_title: pw_ide\n${text}\n` });
