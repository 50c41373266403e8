import { unlessDamaged } from '../../../app/base/error.ts';
import { decodeText } from '../../../app/base/text-encoding.ts';
import { parseJson } from '../../../app/workspace/ide/json.ts';
import { bazelTasks } from '../../../app/workspace/project/bazel-tasks.ts';
import {
  diagnosticIn,
  progressIn,
  severityIn,
} from '../../../app/workspace/project/build-output.ts';
import { presetTasks, readPresets } from '../../../app/workspace/project/cmake-presets.ts';
import { readCmakeTargets } from '../../../app/workspace/project/cmake-tasks.ts';
import {
  gnTasks,
  readLabels,
  readToolchainLabels,
} from '../../../app/workspace/project/gn-tasks.ts';
import { makeTasks } from '../../../app/workspace/project/make-tasks.ts';
import { parseSize } from '../../../app/workspace/project/size.ts';
import { MAX_OUTPUT_LINE_LENGTH } from '../../../main/workspace/project/run-commands.ts';
import { mutateJson, mutateText } from '../mutate/text.ts';
import type { Target } from '../target.ts';

export function starlark(): Target {
  const seed = `load("//tools:rules.bzl", "flash")
NAMES = ["a", 'b'] + [r"c\\d"]  # parts
cc_binary(name = "app" + "_m4", srcs = glob(["*.c"]), copts = select({"//c": ["-O2"]}))
cc_test(name = """app_test""", size = 1, deps = NAMES)
alias(name = "flash", actual = ":app_m4")`;
  const phrases = [
    '"""',
    'NAMES = NAMES + NAMES\n',
    'f(',
    ' + ',
    ' for a in ',
    '\\\n',
    'def f():\n ',
  ];
  return {
    make: (random) => mutateText(seed, random, phrases),
    read: (input) => bazelTasks(decodeText(input), 'app/BUILD.bazel'),
  };
}

/** Ninja files, Makefiles, CMake's list of targets, and the lines that a build prints. */
export function buildText(): Target {
  const seeds = [
    'build app$:app: phony obj/app/app.stamp\nbuild python/obj/py/lab.lint.stamp: stamp a $\n b',
    '.PHONY: all clean \\\n flash # goals\nall: app.elf',
    '/p/build/CMakeFiles/app.dir\n/p/build/CMakeFiles/test.dir',
    '[1,200 / 3,400] ../a.c:12:3: fatal error: b.h\nCMake Error at x/CMakeLists.txt:4 (add):',
    '1.5 GiB',
  ];
  return {
    make: (random) => mutateText(random.pick(seeds), random, ['build ', '$ ', '.PHONY:', ' from ']),
    read(input) {
      const text = decodeText(input);
      gnTasks('out', readLabels(text), readToolchainLabels(text));
      makeTasks(text);
      readCmakeTargets(text);
      unlessDamaged(() => parseSize(text));
      for (const line of text.split('\n').map((one) => one.slice(0, MAX_OUTPUT_LINE_LENGTH)))
        for (const read of [progressIn, diagnosticIn, severityIn]) read(line);
    },
  };
}

export function cmakePresets(): Target {
  const seed = {
    version: 3,
    configurePresets: [
      { name: 'base', hidden: true, binaryDir: '${sourceDir}/build/${presetName}' },
      { name: 'm4', inherits: ['base'], displayName: 'M4' },
    ],
    buildPresets: [{ name: 'm4', configurePreset: 'm4' }],
    testPresets: [{ name: 'm4', configurePreset: 'm4' }],
  };
  return {
    make: (random) => mutateJson(seed, random),
    read: (input) =>
      presetTasks(
        [readPresets(parseJson(input, 'CMakePresets.json'), 'CMakePresets.json')],
        () => false,
      ),
  };
}
