import { baseName, toSafeJson } from '../../app/base/text.ts';
import type { Handlers } from '../../app/contract/index.ts';
import type { DumpChoice, MapChoice, Saved } from '../../app/contract/registers.ts';
import { diffDumps, dumpResetValues, type Dump } from '../../app/registers/dump.ts';
import { NO_MAP } from '../../app/registers/protocol.ts';
import { readDump } from '../../app/registers/read-dump.ts';
import { RegisterIndex } from '../../app/registers/register-index.ts';
import { newFilePath } from '../files/typed-path.ts';
import { replaceFileSync } from '../files/write.ts';
import { MapLibrary } from '../registers/map-library.ts';
import { RegisterRecords, type SavedRecord } from '../registers/records.ts';
import { listMaps, loadChosen, storedId } from '../registers/window/chosen-map.ts';
import { dumpSnapshot, snapshotsWithRegisters } from '../registers/window/snapshot-dumps.ts';
import { treeOf } from '../registers/window/tree.ts';
import type { ServiceContext } from './context.ts';

function exportText(typed: string, text: string): string {
  const path = newFilePath(typed);
  replaceFileSync(path, text);
  return path;
}

export default function mapsService({ store }: ServiceContext): Handlers<'maps'> {
  const records = (): RegisterRecords => new RegisterRecords(store());
  let last: { key: string; index: RegisterIndex } | undefined;

  async function indexOf(choice: MapChoice, afresh = false): Promise<RegisterIndex> {
    const key = JSON.stringify([choice.source, choice.overrides]);
    if (afresh || last?.key !== key)
      last = { key, index: new RegisterIndex(await loadChosen(store(), choice)) };
    return last.index;
  }

  const nameOf = async (choice: MapChoice | null): Promise<string> =>
    (choice ? (await indexOf(choice)).map : NO_MAP).name;

  async function saved(choice: MapChoice | null, kind: SavedRecord['kind']): Promise<Saved[]> {
    return records()
      .list(await nameOf(choice))
      .filter((record) => record.kind === kind);
  }

  return {
    list: () => listMaps(store()),
    remove: ({ source }) => new MapLibrary(store()).remove(storedId(source)),
    open: async ({ map: choice }) => {
      const { map, entries } = await indexOf(choice, true);
      const { name, description = null, chip = null, problems } = map;
      return { name, description, chip, problems, registerCount: entries.length };
    },
    tree: async ({ map, search, open }) => treeOf(await indexOf(map), search, open),
    register: async ({ map, path }) => {
      const entry = (await indexOf(map)).find(path);
      return { path: entry.path, register: entry.register, hazard: entry.hazard };
    },
    dumps: ({ map }) => saved(map, 'dump'),
    dump: ({ id }) => readDump(records().text(id)),
    compare: async ({ map, before, after }) => {
      const index = await indexOf(map);
      const load = (choice: DumpChoice): Dump =>
        choice === 'reset' ? dumpResetValues(index) : readDump(records().text(choice));
      const differences = diffDumps(index, load(before), load(after));
      // A snapshot holds few of a map's registers, and the rest would bury what did change.
      return before === 'reset' || after === 'reset'
        ? differences.filter(({ changedBits }) => changedBits !== null)
        : differences;
    },
    snapshots: async ({ map }) => snapshotsWithRegisters(store(), await indexOf(map)),
    dumpSnapshot: async ({ map, id }) => {
      const dump = dumpSnapshot(store(), await indexOf(map), id);
      const text = toSafeJson(dump);
      const same = (await saved(map, 'dump')).find((one) => records().text(one.id) === text);
      return same?.id ?? records().save('dump', dump.map, baseName(dump.source), text);
    },
    scripts: ({ map }) => saved(map, 'script'),
    script: ({ id }) => records().text(id),
    saveScript: async ({ map, name, script }) =>
      void records().save('script', await nameOf(map), name, script),
    removeSaved: ({ id }) => records().remove(id),
    exportScript: ({ path, script }) => exportText(path, script),
    exportDump: ({ path, id }) => exportText(path, records().text(id)),
  };
}
