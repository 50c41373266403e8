import { z } from 'zod';
import type { CrashReport, DiagnosisKind, FirmwareReport } from '../crash/report.ts';
import { answers, id, path, shortText } from './channel.ts';

const MAX_NOTE_CHARACTERS = 100_000;
const MAX_MERGED_GROUPS = 10_000;
const MAX_SPLIT_CRASHES = 100_000;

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
  /** How many of its crashes wait for their ELF. */
  withoutFirmware: number;
}

export interface Tally {
  value: string;
  count: number;
}

export interface Note {
  id: number;
  text: string;
  writtenAt: string;
}

export interface GroupDetail extends GroupRow {
  why: string[];
  versions: Tally[];
  devices: Tally[];
  /** The ways that its crashes came to the fault. */
  paths: Tally[];
  /** The versions, or build ids, in which a resolved group came back. */
  returnedIn: string[];
  notes: Note[];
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
  report: CrashReport;
}

export interface Facets {
  crashCount: number;
  versions: Tally[];
  devices: Tally[];
  /** As `key=value`. */
  tags: Tally[];
}

export type SourceText =
  | { found: true; path: string; line: number; firstLine: number; lines: string[] }
  | { found: false; message: string };

const filter = z.strictObject({
  search: shortText.optional(),
  version: shortText.optional(),
  device: shortText.optional(),
  /** `key=value`, or a key alone. */
  tag: shortText.optional(),
  status: z.enum(['open', 'resolved', 'returned', 'unresolved']).optional(),
});

export type CrashFilter = z.infer<typeof filter>;

export const TRIAGE_CHANNELS = {
  'triage.groups': answers<GroupRow[]>().to({ filter }),
  'triage.facets': answers<Facets>().to({}),
  'triage.group': answers<GroupDetail>().to({ id }),
  'triage.crashes': answers<CrashRow[]>().to({
    groupId: id,
    filter,
    offset: z.int().nonnegative(),
    limit: z.int().min(1).max(1000),
  }),
  /** Of the given crash if it is there, else of the newest. */
  'triage.place': answers<CrashPlace | null>().to({ groupId: id, filter, crashId: id.optional() }),
  /** The group that a crash is in now. */
  'triage.locate': answers<{ crashId: number; groupId: number }>().to({ crashId: id }),
  'triage.crash': answers<StoredCrash>().to({ id }),
  'triage.addNote': answers().to({ groupId: id, text: z.string().max(MAX_NOTE_CHARACTERS) }),
  'triage.removeNote': answers().to({ groupId: id, noteId: id }),
  'triage.rename': answers().to({ id, title: shortText }),
  'triage.setResolved': answers().to({ id, resolved: z.boolean() }),
  'triage.merge': answers().to({ into: id, others: z.array(id).min(1).max(MAX_MERGED_GROUPS) }),
  /** Both give the new group's id. */
  'triage.splitCrashes': answers<number>().to({
    groupId: id,
    crashIds: z.array(id).min(1).max(MAX_SPLIT_CRASHES),
  }),
  'triage.splitPath': answers<number>().to({ groupId: id, path: z.string().max(100_000) }),
  'triage.source': answers<SourceText>().to({ file: path, line: id }),
};
