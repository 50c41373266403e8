#!/usr/bin/env node
// Starts the command from V8's compiled code, which the build saves beside each file. Compiling
// would take longer than a short command's work, and Node 20 has no such cache of its own.
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Script } from 'node:vm';

type Loaded = { exports: unknown };
type ModuleFunction = (
  module: Loaded,
  exports: unknown,
  load: (id: string) => unknown,
  file: string,
  folder: string,
) => void;

const scripts = new Map<string, Script>();
const modules = new Map<string, Loaded>();

/** Loads one of the build's own files, and leaves all others to Node. */
function load(id: string): unknown {
  // eslint-disable-next-line @typescript-eslint/no-require-imports
  if (!id.startsWith('./')) return require(id);
  const known = modules.get(id);
  if (known) return known.exports;

  const file = join(__dirname, id);
  const saved = `${file}.v8`;
  // The build's files are ASCII. V8 ignores code that another version of it compiled.
  const script = new Script(
    `(function (module, exports, require, __filename, __dirname) {${readFileSync(file, 'latin1')}\n})`,
    {
      filename: file,
      cachedData: existsSync(saved) ? readFileSync(saved) : undefined,
    },
  );
  scripts.set(saved, script);
  const module = { exports: {} };
  modules.set(id, module);
  (script.runInThisContext() as ModuleFunction)(module, module.exports, load, file, __dirname);
  return module.exports;
}

if (process.env['SNOUT_SAVE_COMPILED_CODE']) {
  process.on('exit', () =>
    scripts.forEach((script, path) => writeFileSync(path, script.createCachedData())),
  );
}
load('./program.cjs');
