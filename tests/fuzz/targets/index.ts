import { once } from '../../../app/base/memoize.ts';
import type { Target } from '../target.ts';

/** For each file here, its targets and their shares of the inputs. Slow readers get fewer. */
const SHARES = [
  [
    () => import('./firmware.ts'),
    {
      elf: 25,
      packedSections: 2,
      dwarf: 45,
      splitDwarf: 10,
      unwindTables: 6,
      variables: 2,
      types: 6,
      snapshot: 8,
      memory: 2,
      mangledName: 50,
    },
  ],
  [
    () => import('./tokens.ts'),
    {
      textDatabase: 50,
      binaryDatabase: 50,
      elfDatabase: 50,
      printf: 130,
      base64: 110,
      pythonRegex: 20,
    },
  ],
  [
    () => import('./dumps.ts'),
    { coreFile: 5, binaryDump: 6, printedDump: 4, faultText: 6, espDumps: 6 },
  ],
  [() => import('./wrappings.ts'), { wrapping: 4, crashParts: 3, hexRecords: 3, archive: 5 }],
  [() => import('./heaps.ts'), { heap: 4 }],
  [() => import('./kernels.ts'), { kernel: 4 }],
  [() => import('./wire.ts'), { hdlc: 130, rpc: 15, capture: 15 }],
  [() => import('./logs.ts'), { textLog: 30, logFilter: 20 }],
  [() => import('./codecs.ts'), { byteNotation: 50, byteInspector: 5 }],
  [
    () => import('./registers.ts'),
    { svd: 15, yamlMap: 2, sensor: 3, script: 50, registerDump: 20, registerValue: 40 },
  ],
  [() => import('./ide.ts'), { compileCommands: 40, ideSettings: 8, projectJson: 10 }],
  [() => import('./flash.ts'), { flash: 15, bundle: 25 }],
  [() => import('./outputs.ts'), { elfOutputs: 4, linkerMap: 8, vendorMap: 10, linkerScript: 35 }],
  [() => import('./project.ts'), { starlark: 30, buildText: 30, cmakePresets: 20 }],
  [() => import('./project-data.ts'), { trace: 10, traceToken: 6, projectFields: 4 }],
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
