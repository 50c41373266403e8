// Stored crashes and their groups, as the window and the command line list them.
import { z } from 'zod';
import { shortText } from '../../base/schemas.ts';
import type { CrashReport, DiagnosisKind, FirmwareReport } from '../analysis/report.ts';

/** `returned` is resolved, but seen since in a build that it had not been seen in. */
export type GroupStatus = 'open' | 'resolved' | 'returned';

/** Times are ISO 8601: the device's wall clock if it gave one, else the moment of import. */
export interface GroupRow {
  id: number;
  title: string;
  kind: DiagnosisKind;
  status: GroupStatus;
  count: number;
  versionCount: number;
  deviceCount: number;
  firstSeen: string;
  lastSeen: string;
  noteCount: number;
  /** The lowest id among its crashes, by which `triage.follow` finds the group again. */
  firstCrashId: number;
  /** How many of its crashes wait for their ELF. */
  withoutFirmware: number;
}

export interface Tally {
  value: string;
  count: number;
}

export interface GroupNote {
  id: number;
  text: string;
  writtenAt: string;
}

export interface GroupDetail extends GroupRow {
  /** How many crashes it has, whatever the filter. */
  totalCount: number;
  why: string[];
  versions: Tally[];
  devices: Tally[];
  /** The ways that its crashes came to the fault. */
  paths: Tally[];
  /** The versions, or build ids, in which a resolved group came back. */
  returnedIn: string[];
  notes: GroupNote[];
}

export interface CrashRow {
  id: number;
  uuid: string | null;
  source: string;
  seen: string;
  version: string | null;
  device: string | null;
  diagnosis: string;
  firmware: FirmwareReport['status'];
}

/** Where a crash stands in its group, from the newest. */
export interface CrashPlace {
  id: number;
  groupId: number;
  index: number;
  newer: number | null;
  older: number | null;
}

export interface StoredCrash {
  id: number;
  groupId: number;
  source: string;
  /** The last row that the device logged before it, if Snout was connected. */
  log: { captureId: number; row: number } | null;
  /** Where it was found, if it was printed in a log. `path` is a log file's, and `row` counts from 0. */
  printed: { log: string; path: string | null; row: number; linesBefore: string } | null;
  report: CrashReport;
}

/** A change to groups, notes or crashes, which `triage.undo` can take back. */
export interface UndoableChange {
  id: number;
  /** A sentence, such as `Resolved group 3, "Stale route".` */
  description: string;
  madeAt: string;
}

export interface UndoneChange extends UndoableChange {
  /** One of the crashes that it concerned, and the group that this is in now. */
  crashId: number | null;
  groupId: number | null;
  /** The text of the note that it had added. */
  noteText: string | null;
  /** Why the result is not what it was before the change. */
  remark: string | null;
}

export interface Facets {
  /** A list of this length may be cut short. `triage.facetValues` finds the rest. */
  listLimit: number;
  crashCount: number;
  /** How many of the crashes are samples. */
  sampleCount: number;
  versions: Tally[];
  devices: Tally[];
  /** As `key=value`. */
  tags: Tally[];
}

export const crashFilterSchema = z.strictObject({
  search: shortText.optional(),
  version: shortText.optional(),
  device: shortText.optional(),
  /** `key=value`, or a key alone. */
  tag: shortText.optional(),
  status: z.enum(['open', 'resolved', 'returned', 'unresolved']).optional(),
});

export type CrashFilter = z.infer<typeof crashFilterSchema>;

export const facetSchema = z.enum(['version', 'device', 'tag']);
export type Facet = z.infer<typeof facetSchema>;
