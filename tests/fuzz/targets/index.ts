import { once } from '../../../app/base/memoize.ts';
import type { Target } from '../target.ts';

/** For each file here, its targets and their shares of the inputs. Slow readers get fewer. */
const SHARES = [
  [
    () => import('./firmware.ts'),
    {
      elf: 40,
      packedSections: 5,
      dwarf: 50,
      unwindTables: 10,
      variables: 4,
      types: 10,
      snapshot: 12,
      memory: 4,
      mangledName: 20,
    },
  ],
  [
    () => import('./tokens.ts'),
    {
      textDatabase: 50,
      binaryDatabase: 30,
      elfDatabase: 30,
      printf: 100,
      base64: 60,
      pythonRegex: 20,
    },
  ],
  [() => import('./wire.ts'), { hdlc: 80, rpc: 30, capture: 20 }],
  [() => import('./logs.ts'), { textLog: 50, logFilter: 20 }],
  [() => import('./codecs.ts'), { byteNotation: 40, byteInspector: 10 }],
  [
    () => import('./registers.ts'),
    { svd: 30, yamlMap: 4, sensor: 5, script: 30, registerDump: 10, registerValue: 20 },
  ],
  [() => import('./ide.ts'), { compileCommands: 30, ideSettings: 10, projectJson: 20 }],
  [() => import('./flash.ts'), { flash: 20, bundle: 20 }],
  [() => import('./outputs.ts'), { elfOutputs: 10, linkerMap: 15, linkerScript: 25 }],
  [() => import('./project.ts'), { starlark: 20, buildText: 20, cmakePresets: 10 }],
  [() => import('./project-data.ts'), { trace: 20, traceToken: 10, projectFields: 10 }],
] as const;

export const TARGETS: Record<string, { share: number; load: () => Promise<Target> }> =
  Object.fromEntries(
    SHARES.flatMap(([open, targets]) =>
      Object.entries(targets).map(([name, share]) => [
        name,
        { share, load: once(async () => (await open())[name]()) },
      ]),
    ),
  );
