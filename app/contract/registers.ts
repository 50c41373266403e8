import { z } from 'zod';
import { busAddress, type BusList } from '../chips/bus/address.ts';
import { MAX_TEN_BIT_ADDRESS } from '../chips/bus/i2c.ts';
import type { ScanEntry } from '../chips/bus/scan.ts';
import type { Reading } from '../chips/registers/chip-link.ts';
import type { Poll } from '../chips/registers/chip-reader.ts';
import type { Difference, Dump } from '../chips/registers/dump.ts';
import type { ChipProtocol, Problem, Register } from '../chips/registers/model.ts';
import type { Hazard } from '../chips/registers/register-index.ts';
import type { LineReport } from '../chips/registers/run-script.ts';
import type { WritePlan, WriteResult } from '../chips/registers/write-plan.ts';
import type { Series } from '../chips/sensors/binding.ts';
import type { AttributeValue, Sample } from '../chips/sensors/sampler.ts';
import { answers, id, path, shortText } from './channel.ts';

export const MAX_TREE_ROWS = 20_000;
export const MAX_PINNED = 32;
/** As many as any other plot shows. */
export const PLOT_SAMPLES = 3600;
export const HISTORY_PAGE = 200;
export const MAX_TYPED_SCRIPT_CHARACTERS = 4 << 20;

/** `source` is one of `maps.list`. `overrides` is a file, in place of the one that is saved for the map. */
const map = z.strictObject({ source: path, overrides: path.optional() });
export type MapChoice = z.infer<typeof map>;

export interface ListedMap {
  source: string;
  name: string;
  isShipped: boolean;
}

export interface SavedOverrides {
  file: string;
  /** The map with the same name or file that they were chosen for. Null if it is this one. */
  chosenFor: string | null;
}

export interface MapSummary {
  name: string;
  description: string | null;
  /** Null where the registers are in memory. */
  chip: ChipProtocol | null;
  registerCount: number;
  problems: Problem[];
  /** Those of the problems that are overrides which could not be applied as written. */
  overrideProblems: string[];
}

export type TreeRow =
  | { kind: 'peripheral'; path: string; address: number; count: number; isOpen: boolean }
  | {
      kind: 'register';
      path: string;
      name: string;
      address: number;
      size: number;
      hazard: Hazard | null;
      /** The field that the search found. */
      field: string | null;
    };

export interface Tree {
  rows: TreeRow[];
  omitted: number;
  /** The path of a register that the search names in full. */
  best: string | null;
}

export interface RegisterDetail {
  path: string;
  register: Register;
  hazard: Hazard | null;
}

export interface Saved {
  id: number;
  name: string;
  savedAt: string;
}

const chipTarget = z.strictObject({
  bus: z.union([busAddress, z.strictObject({ kind: z.literal('simulated') })]),
  /** Whose bus it is, for `device-i2c`. */
  deviceId: id.optional(),
  chip: z
    .strictObject({ address: z.int().min(0).max(MAX_TEN_BIT_ADDRESS), tenBit: z.boolean() })
    .optional(),
});
export type ChipTarget = z.infer<typeof chipTarget>;

export interface ChipConnection {
  /** Every request names it, so that none meant for one chip reaches the next. */
  id: number;
  name: string;
  kind: 'i2c' | 'spi';
  map: MapChoice | null;
  target: ChipTarget;
  allowWrites: boolean;
  allowPageSelects: boolean;
  /** Changes whenever another sensor is opened on it. */
  sensorNumber: number;
}

export interface HistoryRow {
  /** From 1, since connecting. */
  number: number;
  time: number;
  durationMs: number;
  /** As a line of a script. */
  sent: string;
  received: string;
  isProbe: boolean;
  /** Null if it went well. */
  failure: string | null;
}

export interface SensorSummary {
  name: string;
  channels: Series[];
}

/** A sensor's samples, the oldest first. */
export interface Recording extends SensorSummary {
  samples: Omit<Sample, 'notices'>[];
}

const edit = z.union([
  z.strictObject({ value: shortText }),
  z.strictObject({
    mask: z.string().regex(/^0x[\da-f]{1,16}$/),
    bits: z.string().regex(/^0x[\da-f]{1,16}$/),
  }),
]);
/** A saved dump, or the map's reset values. */
const dumpChoice = z.union([id, z.literal('reset')]);
export type DumpChoice = z.infer<typeof dumpChoice>;
const script = z.string().max(MAX_TYPED_SCRIPT_CHARACTERS);

/** What needs no bus. It has a lane of its own, so that reading a large map stalls no device. */
export const MAP_CHANNELS = {
  /** The source of the map that a sensor file is bound to, or null if Snout does not have it. */
  'maps.ofSensor': answers<string | null>().to({ file: path }),
  'maps.list': answers<ListedMap[]>().to({}),
  'maps.remove': answers().to({ source: path }),
  /** Reads the overrides afresh. */
  'maps.open': answers<MapSummary>().to({ map }),
  'maps.overrides': answers<SavedOverrides | null>().to({ source: path }),
  /** Saves them for the map and its later edits. A file that cannot be used changes nothing. */
  'maps.setOverrides': answers().to({ source: path, file: path.nullable() }),
  /** The peripherals, and the registers of those that are open. A search opens all that it finds. */
  'maps.tree': answers<Tree>().to({
    map,
    search: shortText,
    open: z.array(shortText).max(MAX_TREE_ROWS),
  }),
  'maps.register': answers<RegisterDetail>().to({ map, path: shortText }),
  'maps.dumps': answers<Saved[]>().to({ map }),
  'maps.dump': answers<Dump>().to({ id }),
  'maps.compare': answers<Difference[]>().to({ map, before: dumpChoice, after: dumpChoice }),
  /** The newest stored snapshots that hold some of the map's registers. */
  'maps.snapshots': answers<{ id: number; source: string; registers: number }[]>().to({ map }),
  /** Saves those registers as a dump, and gives its id. */
  'maps.dumpSnapshot': answers<number>().to({ map, id }),
  'maps.scripts': answers<Saved[]>().to({ map: map.nullable() }),
  'maps.script': answers<string>().to({ id }),
  /** Replaces the script `id`, or else the map's newest of that name, if any. Gives its id. */
  'maps.saveScript': answers<number>().to({
    map: map.nullable(),
    name: shortText.min(1),
    script,
    id: id.optional(),
  }),
  /** The samples of the map's sensors, which are saved whenever a sensor is closed. */
  'maps.recordings': answers<Saved[]>().to({ map }),
  /** With its newest samples, for a plot. */
  'maps.recording': answers<Recording>().to({ id }),
  /** A dump, a script or a recording. */
  'maps.removeSaved': answers().to({ id }),
  /** Never replaces a file. Gives the path that was written. */
  'maps.exportScript': answers<string>().to({ path, script }),
  'maps.exportDump': answers<string>().to({ path, id }),
  'maps.exportRecording': answers<string>().to({ path, id }),
};

/** The one chip that is connected. Nothing is sent but in answer to one of these. */
export const REGISTER_CHANNELS = {
  'registers.buses': answers<BusList>().to({}),
  'registers.connection': answers<ChipConnection | null>().to({}),
  /** Ends the connection before it. The new one is read-only. */
  'registers.connect': answers<ChipConnection>().to({ map: map.nullable(), target: chipTarget }),
  'registers.disconnect': answers().to({ id }),
  /** What is left out stays as it is. */
  'registers.allow': answers<ChipConnection>().to({
    id,
    writes: z.boolean().optional(),
    pageSelects: z.boolean().optional(),
  }),
  /** Leaves out what is not safe to read. */
  'registers.poll': answers<Poll>().to({ id, paths: z.array(shortText).min(1).max(MAX_PINNED) }),
  /** A register with a side effect is read only `onPurpose`. */
  'registers.read': answers<Reading>().to({ id, path: shortText, onPurpose: z.boolean() }),
  /** Of a peripheral, or of the whole chip. */
  'registers.readAll': answers<Dump>().to({ id, peripheral: shortText.optional() }),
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
  'registers.recording': answers<Recording | null>().to({ id }),
  'registers.sample': answers<Sample>().to({ id }),
  'registers.attributes': answers<AttributeValue[]>().to({ id }),
  'registers.planAttribute': answers<WritePlan>().to({
    id,
    attribute: shortText,
    value: z.number(),
  }),
  'registers.exportSamples': answers<string>().to({ id, path }),
};

export interface RegisterEvents {
  'registers.probed': ScanEntry;
  /** The connection began, ended or changed, at the request of any window. */
  'registers.changed': ChipConnection | null;
}
