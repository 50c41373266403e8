import { baseName, toSafeJson } from '../../app/base/text.ts';
import type { Handlers } from '../../app/contract/index.ts';
import type { DumpChoice, MapChoice, SavedItem } from '../../app/chips/view/model.ts';
import { diffDumps, dumpResetValues, type RegisterDump } from '../../app/chips/registers/dump.ts';
import { NO_MAP } from '../../app/chips/registers/protocol.ts';
import { readDump } from '../../app/chips/registers/read-dump.ts';
import { RegisterIndex } from '../../app/chips/registers/register-index.ts';
import { typedPath } from '../base/typed-path.ts';
import { formerNames } from '../chips/registers/map-identity.ts';
import { OverrideChoices } from '../chips/registers/override-choices.ts';
import { RegisterRecords, type SavedRecord } from '../chips/registers/records.ts';
import {
  identityOf,
  listMaps,
  loadChosen,
  overridesOf,
  overridesStamp,
  removeMap,
} from '../chips/view/chosen-map.ts';
import { exportText } from '../chips/view/export-text.ts';
import { csvOf, forPlot, readRecording } from '../chips/view/recordings.ts';
import { dumpSnapshot, snapshotsWithRegisters } from '../chips/view/snapshot-dumps.ts';
import { treeOf } from '../chips/view/tree.ts';
import type { ServiceContext } from './context.ts';

export default function mapsService({ store }: ServiceContext): Handlers<'maps'> {
  const records = (): RegisterRecords => new RegisterRecords(store());
  let last: { key: string; index: RegisterIndex; overrideProblems: string[] } | undefined;

  /** The map is read again whenever its overrides have changed. */
  async function opened(choice: MapChoice): Promise<NonNullable<typeof last>> {
    const key = JSON.stringify([choice.source, overridesStamp(overridesOf(store(), choice))]);
    if (last?.key === key) return last;
    const { map, overrideProblems } = await loadChosen(store(), choice);
    return (last = { key, index: new RegisterIndex(map), overrideProblems });
  }
  const indexOf = async (choice: MapChoice): Promise<RegisterIndex> => (await opened(choice)).index;

  /** Its present name first. */
  function namesOf(choice: MapChoice | null): [string, ...string[]] {
    if (!choice) return [NO_MAP.name];
    const map = identityOf(store(), choice.source);
    return [map.name, ...formerNames(store(), map)];
  }

  function saved(choice: MapChoice | null, kind: SavedRecord['kind']): SavedItem[] {
    return records()
      .list(...namesOf(choice))
      .filter((record) => record.kind === kind);
  }

  return {
    list: () => listMaps(store()),
    ofSensor: async ({ file }) =>
      (await import('../chips/view/sensor-map.ts')).mapOfSensor(store(), file),
    remove: ({ source }) => removeMap(store(), source),
    open: async ({ map: choice }) => {
      const { index, overrideProblems } = await opened(choice);
      const { name, description = null, chip = null, problems } = index.map;
      const registerCount = index.entries.length;
      return { name, description, chip, problems, overrideProblems, registerCount };
    },
    overrides: ({ source }) => new OverrideChoices(store()).of(identityOf(store(), source)),
    setOverrides: async ({ source, file }) => {
      if (file) await opened({ source, overrides: file });
      new OverrideChoices(store()).set(identityOf(store(), source), file && typedPath(file));
    },
    tree: async ({ map, search, open }) => treeOf(await indexOf(map), search, open),
    register: async ({ map, path }) => {
      const entry = (await indexOf(map)).find(path, 'inside');
      return { path: entry.path, register: entry.register, hazard: entry.hazard };
    },
    dumps: ({ map }) => saved(map, 'dump'),
    dump: ({ id }) => readDump(records().text(id)),
    compare: async ({ map, before, after }) => {
      const index = await indexOf(map);
      const load = (choice: DumpChoice): RegisterDump =>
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
      const same = saved(map, 'dump').find((one) => records().text(one.id) === text);
      return same?.id ?? records().save('dump', dump.map, baseName(dump.source), text);
    },
    scripts: ({ map }) => saved(map, 'script'),
    script: ({ id }) => records().text(id),
    saveScript: ({ map, name, script, id }) =>
      store().write(() => {
        const [mapName] = namesOf(map);
        const scripts = saved(map, 'script');
        const old =
          scripts.find((one) => one.id === id) ?? scripts.find((one) => one.name === name);
        if (!old) return records().save('script', mapName, name, script);
        records().replace(old.id, mapName, name, script);
        return old.id;
      }),
    recordings: ({ map }) => saved(map, 'samples'),
    recording: ({ id }) => forPlot(readRecording(records(), id)),
    removeSaved: ({ id }) => records().remove(id),
    exportScript: ({ path, script }) => exportText(path, script),
    exportDump: ({ path, id }) => exportText(path, records().text(id)),
    exportRecording: ({ path, id }) => exportText(path, csvOf(readRecording(records(), id))),
  };
}
