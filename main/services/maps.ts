import { baseName, toSafeJson } from '../../app/base/text.ts';
import { NO_MAP } from '../../app/chips/ports/bus-protocol.ts';
import { readDump } from '../../app/chips/registers/read-dump.ts';
import type { DumpChoice, MapChoice, SavedItem } from '../../app/chips/view/model.ts';
import type { Handlers } from '../../app/contract/index.ts';
import { typedPath } from '../base/typed-path.ts';
import type { ComparedValues, MappedChip } from '../chips/mapped-chip.ts';
import { formerNames, identityOf } from '../chips/registers/map-identity.ts';
import { OverrideChoices } from '../chips/registers/override-choices.ts';
import { RegisterRecords, type SavedRecord } from '../chips/registers/records.ts';
import { listMaps, openChosen, overridesStamp, removeMap } from '../chips/view/chosen-map.ts';
import { exportText } from '../chips/view/export-text.ts';
import { csvOf, forPlot, readRecording } from '../chips/view/recordings.ts';
import { dumpSnapshot, snapshotsWithRegisters } from '../chips/view/snapshot-dumps.ts';
import { treeOf } from '../chips/view/tree.ts';
import type { ServiceContext } from './context.ts';

export default function mapsService({ store }: ServiceContext): Handlers<'maps'> {
  const records = (): RegisterRecords => new RegisterRecords(store());
  let last: { key: string; chip: MappedChip } | undefined;

  /** The map is read again whenever its overrides have changed. */
  async function opened(choice: MapChoice): Promise<MappedChip> {
    const key = JSON.stringify([choice.source, overridesStamp(store(), choice)]);
    if (last?.key === key) return last.chip;
    const chip = await openChosen(store, choice);
    last = { key, chip };
    return chip;
  }

  const valuesOf = (choice: DumpChoice): ComparedValues =>
    choice === 'reset' ? choice : readDump(records().text(choice));

  /** The names that the map has had, the present one first. */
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
      const { name, description = null, format, chip = null, problems } = index.map;
      const registerCount = index.entries.length;
      return { name, description, format, chip, problems, overrideProblems, registerCount };
    },
    overrides: ({ source }) => new OverrideChoices(store()).of(identityOf(store(), source)),
    setOverrides: async ({ source, file }) => {
      if (file) await opened({ source, overrides: file });
      new OverrideChoices(store()).set(identityOf(store(), source), file && typedPath(file));
    },
    tree: async ({ map, search, open }) => treeOf((await opened(map)).index, search, open),
    register: async ({ map, path }) => {
      const entry = (await opened(map)).index.find(path, 'inside');
      return { path: entry.path, register: entry.register, hazard: entry.hazard };
    },
    dumps: ({ map }) => saved(map, 'dump'),
    dump: ({ id }) => readDump(records().text(id)),
    compare: async ({ map, before, after }) =>
      (await opened(map)).compare(valuesOf(before), valuesOf(after)),
    snapshots: async ({ map }) => snapshotsWithRegisters(store(), await opened(map)),
    dumpSnapshot: async ({ map, id }) => {
      const dump = await dumpSnapshot(store(), await opened(map), id);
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
