// What the Registers view and its two services exchange, as plain JSON.
import { z } from 'zod';
import { id, path } from '../../base/schemas.ts';
import { busAddress } from '../bus/address.ts';
import { MAX_TEN_BIT_ADDRESS } from '../bus/i2c.ts';
import type { ScanEntry } from '../bus/scan.ts';
import type { PortKind } from '../ports/port.ts';
import type { ChipProtocol, MapProblem, Register, RegisterMap } from '../registers/model.ts';
import type { Hazard } from '../registers/register-index.ts';
import type { Series } from '../sensors/binding.ts';
import type { Sample } from '../sensors/sampler.ts';

export const MAX_TREE_ROWS = 20_000;
export const MAX_PINNED = 32;
/** The same number as in the plots of other views. */
export const PLOT_SAMPLES = 3600;
export const HISTORY_PAGE = 200;
/** In bits. */
export const ADDRESS_WIDTHS = [8, 16, 24, 32] as const;
export const MAX_TYPED_SCRIPT_CHARACTERS = 4 << 20;

/**
 * `source` is one of `maps.list`. `overrides` is a file, in place of the one that is saved for the
 * map.
 */
export const mapChoice = z.strictObject({ source: path, overrides: path.optional() });
export type MapChoice = z.infer<typeof mapChoice>;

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
  format: RegisterMap['format'];
  /** Null where the registers are in memory. */
  chip: ChipProtocol | null;
  registerCount: number;
  problems: MapProblem[];
  /** A sentence for each override that could not be applied as it is written. */
  overrideProblems: string[];
}

export type RegisterTreeRow =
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

export interface RegisterListing {
  rows: RegisterTreeRow[];
  omitted: number;
  /** The path of a register that the search names in full. */
  best: string | null;
}

export interface RegisterDetail {
  path: string;
  register: Register;
  hazard: Hazard | null;
}

export interface SavedItem {
  id: number;
  name: string;
  savedAt: string;
}

export const chipTarget = z.strictObject({
  bus: z.union([busAddress, z.strictObject({ kind: z.literal('simulated') })]),
  /** The device that has the bus, for `device-i2c`. */
  deviceId: id.optional(),
  chip: z
    .strictObject({ address: z.int().min(0).max(MAX_TEN_BIT_ADDRESS), tenBit: z.boolean() })
    .optional(),
  /** The width of a register's address, where an SVD describes an I2C chip. */
  addressBits: z.literal(ADDRESS_WIDTHS).optional(),
});
export type ChipTarget = z.infer<typeof chipTarget>;

export interface ChipConnection {
  /** Every request has this id, so a late request for one chip cannot reach the next chip. */
  id: number;
  name: string;
  kind: PortKind;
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
export interface SensorRecording extends SensorSummary {
  samples: Omit<Sample, 'notices'>[];
}

/** A saved dump, or the map's reset values. */
export const dumpChoice = z.union([id, z.literal('reset')]);
export type DumpChoice = z.infer<typeof dumpChoice>;

export interface RegisterEvents {
  'registers.probed': ScanEntry;
  /** The connection began, ended or changed, at the request of any window. */
  'registers.changed': ChipConnection | null;
}

/** A stored snapshot that captured this many of a map's registers. */
export interface SnapshotWithRegisters {
  id: number;
  source: string;
  registers: number;
}
