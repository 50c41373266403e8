import { encodeUtf8 } from '../../../app/base/bytes.ts';
import { unlessDamaged } from '../../../app/base/error.ts';
import { decodeText } from '../../../app/base/text-encoding.ts';
import { applyActions } from '../../../app/workspace/ide/actions.ts';
import { parseClangdFile } from '../../../app/workspace/ide/clangd-config.ts';
import { formatDatabase, readCommands } from '../../../app/workspace/ide/compile-commands.ts';
import {
  checkDepth,
  keepEdits,
  overlay,
  rewrite,
} from '../../../app/workspace/ide/editor-merge.ts';
import { fixGnEscapes } from '../../../app/workspace/ide/gn-escapes.ts';
import { JsonDocument } from '../../../app/workspace/ide/json.ts';
import { pigweedSections, setupPath } from '../../../app/workspace/ide/pigweed-json.ts';
import { readSettings } from '../../../app/workspace/ide/settings.ts';
import { mergeTargets, splitDatabase, targetFolders } from '../../../app/workspace/ide/split.ts';
import { ideArguments, projectCommands } from '../../../app/workspace/ide/sync-steps.ts';
import { mutateJson } from '../mutate/text.ts';
import { choiceFor, drain, type Target } from '../target.ts';
import { yamlMutator } from './registers.ts';

const VARIABLES = { PATH: '/bin', PW_ROOT: '/p/pigweed' };

export function compileCommands(): Target {
  const seed = [
    {
      directory: '/p/out',
      file: '../a.c',
      command: 'ccache X=1 ../cc -DA="b c" -c ../a.c -o m4/obj/a.o',
    },
    { directory: '.', file: 'b.cc', arguments: ['clang++', '-c', 'b.cc', '-ohost/b.o'] },
    {
      directory: 'C:\\p',
      file: 'c.c',
      command: '"C:\\a b\\cl.exe" /c c.c /Fo:x\\c.obj',
      output: 'c',
    },
  ];
  const place = { projectRoot: '/p', searchPath: '/p/out', folder: '/p/out', isCMakeTree: false };
  return {
    make: (random) => mutateJson(seed, random, ['../', '\\"', ' -o ', 'env ', '.o', '\\\\']),
    read(input) {
      const mended = encodeUtf8(fixGnEscapes(decodeText(input)));
      const { value } = new JsonDocument(mended, 'db.json');
      const commands = readCommands(Array.isArray(value) ? value : [value], {
        keep: 'compiling',
        folder: '/p/out',
        locate: (name) => `/my tools/${name}`,
      });
      const inference = choiceFor(input, ['?', '*/?', '?/?']);
      const targets = splitDatabase('db.json', commands, {
        ...place,
        inference,
        realFolder: String,
      });
      targetFolders(
        mergeTargets(targets).map(({ name }) => name),
        [],
      );
      drain(formatDatabase(commands.entries));
    },
  };
}

export function ideSettings(): Target {
  const seeds = [
    `config_title: pw_ide
working_dir: ~/\${PW_ROOT}/.pw_ide
compdb_gen_cmd: gn gen out
compdb_search_paths: [out, [build, '*/?']]
targets_exclude: [host]
cascade_targets: true
sync: [pw ide cpp --process]
editors: { vscode: false }`,
    'pw_ide:\n  target_inference: "?/?"\n  clangd_additional_query_drivers:\n    - $PATH/*',
  ];
  const context = { variables: VARIABLES, home: '/home', resolve: String, warn() {} };
  return {
    make: yamlMutator(seeds.map(encodeUtf8)),
    read(bytes) {
      unlessDamaged(() => parseClangdFile(decodeText(bytes), '.clangd'));
      const settings = readSettings([{ path: '.pw_ide.yaml', bytes }], context);
      projectCommands(settings);
      settings.sync.forEach(ideArguments);
    },
  };
}

/** pigweed.json, actions.json and an editor's settings. */
export function projectJson(): Target {
  const seed = {
    pw: { pw_env_setup: { root_variable: 'ROOT', json_file: '$pw_env{PW_ROOT}/actions.json' } },
    set: { A: 'b', C: null },
    modify: { PATH: { prepend: ['/x'], append: ['/y'], remove: ['/bin'] } },
    'clangd.arguments': ['--log=error'],
  };
  return {
    make: (random) => mutateJson(seed, random, ['/*', '//', '$pw_env{', '[', '{"a":']),
    read(input) {
      const dialect = choiceFor(input, ['json', 'jsonc', 'json5'] as const);
      const document = new JsonDocument(input, 'file.json', dialect);
      unlessDamaged(() => applyActions(document, VARIABLES, dialect === 'jsonc'));
      unlessDamaged(() => pigweedSections(document, VARIABLES, () => {}));
      unlessDamaged(() => setupPath(document, 'json_file', VARIABLES));
      checkDepth(document);
      const edited = document.objectAt([]);
      const merged = keepEdits(seed, edited, overlay(seed, { set: { D: 1 } }));
      if (dialect === 'jsonc') rewrite(document.text, edited, merged);
    },
  };
}
