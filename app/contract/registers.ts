import { z } from 'zod';
import { id, path, shortText } from '../base/schemas.ts';
import type { BusList } from '../chips/bus/address.ts';
import type { ScanEntry } from '../chips/bus/scan.ts';
import type { RegisterReading } from '../chips/session/chip-link.ts';
import type { PollResult } from '../chips/session/chip-reader.ts';
import type { RegisterDifference, RegisterDump } from '../chips/registers/dump.ts';
import type { LineReport } from '../chips/session/run-script.ts';
import type { WritePlan, WriteResult } from '../chips/session/write-plan.ts';
import type { AttributeValue, Sample } from '../chips/sensors/sampler.ts';
import {
  chipTarget,
  dumpChoice,
  mapChoice,
  MAX_PINNED,
  MAX_TREE_ROWS,
  MAX_TYPED_SCRIPT_CHARACTERS,
  type ChipConnection,
  type HistoryRow,
  type ListedMap,
  type MapSummary,
  type SensorRecording,
  type RegisterDetail,
  type SavedItem,
  type SavedOverrides,
  type SensorSummary,
  type SnapshotWithRegisters,
  type RegisterListing,
} from '../chips/view/model.ts';
import { answers } from './channel.ts';

const edit = z.union([
  z.strictObject({ value: shortText }),
  z.strictObject({
    mask: z.string().regex(/^0x[\da-f]{1,16}$/),
    bits: z.string().regex(/^0x[\da-f]{1,16}$/),
  }),
]);
const script = z.string().max(MAX_TYPED_SCRIPT_CHARACTERS);

/**
 * The channels that need no bus. They have a lane of their own, so that reading a large map stalls
 * no device.
 */
export const MAP_CHANNELS = {
  /** The source of the map that a sensor file is bound to, or null if Snout does not have it. */
  'maps.ofSensor': answers<string | null>().to({ file: path }),
  'maps.list': answers<ListedMap[]>().to({}),
  'maps.remove': answers().to({ source: path }),
  /** Reads the overrides afresh. */
  'maps.open': answers<MapSummary>().to({ map: mapChoice }),
  'maps.overrides': answers<SavedOverrides | null>().to({ source: path }),
  /** Saves them for the map and its later edits. A file that cannot be used changes nothing. */
  'maps.setOverrides': answers().to({ source: path, file: path.nullable() }),
  /** The peripherals, and the registers of those that are open. A search opens all that it finds. */
  'maps.tree': answers<RegisterListing>().to({
    map: mapChoice,
    search: shortText,
    open: z.array(shortText).max(MAX_TREE_ROWS),
  }),
  'maps.register': answers<RegisterDetail>().to({ map: mapChoice, path: shortText }),
  'maps.dumps': answers<SavedItem[]>().to({ map: mapChoice }),
  'maps.dump': answers<RegisterDump>().to({ id }),
  'maps.compare': answers<RegisterDifference[]>().to({
    map: mapChoice,
    before: dumpChoice,
    after: dumpChoice,
  }),
  /** The newest stored snapshots that hold some of the map's registers. */
  'maps.snapshots': answers<SnapshotWithRegisters[]>().to({ map: mapChoice }),
  /** Saves those registers as a dump, and gives its id. */
  'maps.dumpSnapshot': answers<number>().to({ map: mapChoice, id }),
  'maps.scripts': answers<SavedItem[]>().to({ map: mapChoice.nullable() }),
  'maps.script': answers<string>().to({ id }),
  /** Replaces the script `id`, or else the map's newest of that name, if any. Returns its id. */
  'maps.saveScript': answers<number>().to({
    map: mapChoice.nullable(),
    name: shortText.min(1),
    script,
    id: id.optional(),
  }),
  /** The samples of the map's sensors, which are saved whenever a sensor is closed. */
  'maps.recordings': answers<SavedItem[]>().to({ map: mapChoice }),
  /** With its newest samples, for a plot. */
  'maps.recording': answers<SensorRecording>().to({ id }),
  /** A dump, a script or a recording. */
  'maps.removeSaved': answers().to({ id }),
  /** Never replaces a file. Returns the path that was written. */
  'maps.exportScript': answers<string>().to({ path, script }),
  'maps.exportDump': answers<string>().to({ path, id }),
  'maps.exportRecording': answers<string>().to({ path, id }),
};

/** The one chip that is connected. Nothing is sent but in answer to one of these. */
export const REGISTER_CHANNELS = {
  'registers.buses': answers<BusList>().to({}),
  'registers.connection': answers<ChipConnection | null>().to({}),
  /** Ends the connection before it. The new one is read-only. */
  'registers.connect': answers<ChipConnection>().to({
    map: mapChoice.nullable(),
    target: chipTarget,
  }),
  'registers.disconnect': answers().to({ id }),
  /** What is left out stays as it is. */
  'registers.allow': answers<ChipConnection>().to({
    id,
    writes: z.boolean().optional(),
    pageSelects: z.boolean().optional(),
  }),
  /** Leaves out what is not safe to read. */
  'registers.poll': answers<PollResult>().to({
    id,
    paths: z.array(shortText).min(1).max(MAX_PINNED),
  }),
  /** A register with a side effect is read only `onPurpose`. */
  'registers.read': answers<RegisterReading>().to({ id, path: shortText, onPurpose: z.boolean() }),
  /** Of a peripheral, or of the whole chip. */
  'registers.readAll': answers<RegisterDump>().to({ id, peripheral: shortText.optional() }),
  /** Reads the whole chip, and gives the id of the dump. */
  'registers.saveDump': answers<number>().to({ id, name: shortText.min(1) }),
  'registers.plan': answers<WritePlan>().to({ id, path: shortText, edit }),
  'registers.commit': answers<WriteResult>().to({ id, planId: id }),
  /** Progress comes as `registers.probed`. */
  'registers.scan': answers<ScanEntry[]>().to({ id, skip: z.array(z.int()).max(128) }),
  'registers.run': answers<LineReport[]>().to({ id, script }),
  /** Stops the scans and scripts that are under way. */
  'registers.cancel': answers().to({ id }),
  /** The newest first. */
  'registers.history': answers<{ rows: HistoryRow[]; kept: number; total: number }>().to({
    id,
    offset: z.int().nonnegative(),
  }),
  /** Of the transactions numbered `from` and later. */
  'registers.historyScript': answers<string>().to({ id, from: id }),
  /** Without `file`, the sensor that comes with the map, if any. It sends nothing. */
  'registers.openSensor': answers<SensorSummary | null>().to({ id, file: path.optional() }),
  /** The open sensor and its newest samples. If none is open, it opens the one of the map. */
  'registers.recording': answers<SensorRecording | null>().to({ id }),
  'registers.sample': answers<Sample>().to({ id }),
  'registers.attributes': answers<AttributeValue[]>().to({ id }),
  'registers.planAttribute': answers<WritePlan>().to({
    id,
    attribute: shortText,
    value: z.number(),
  }),
  'registers.exportSamples': answers<string>().to({ id, path }),
};
