import { z } from 'zod';
import type { CrashReport, DiagnosisKind, FirmwareReport } from '../crash/analysis/report.ts';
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
  /** The lowest id among its crashes, by which `triage.follow` finds the group again. */
  firstCrashId: number;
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
  /** How many crashes it has, whatever the filter. */
  totalCount: number;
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

/** A change to groups, notes or crashes, which `triage.undo` can take back. */
export interface Change {
  id: number;
  /** A sentence, such as `Resolved group 3, "Stale route".` */
  description: string;
  madeAt: string;
}

export interface UndoneChange extends Change {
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

const facet = z.enum(['version', 'device', 'tag']);
export type Facet = z.infer<typeof facet>;

const groupIds = z.array(id).min(1).max(MAX_MERGED_GROUPS);
const crashIds = z.array(id).min(1).max(MAX_SPLIT_CRASHES);
const callPath = z.string().max(100_000);

/** A request that would leave everything as it is gives null in place of a change. */
export const TRIAGE_CHANNELS = {
  'triage.groups': answers<GroupRow[]>().to({ filter }),
  'triage.facets': answers<Facets>().to({}),
  /** The values that hold the text, in any case. */
  'triage.facetValues': answers<Tally[]>().to({ facet, text: shortText }),
  'triage.group': answers<GroupDetail>().to({ id, filter: filter.optional() }),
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
  /** For each group: itself while it exists, else the group that has this crash of it, else null. */
  'triage.follow': answers<(number | null)[]>().to({
    groups: z.array(z.strictObject({ id, crashId: id })).max(MAX_MERGED_GROUPS),
  }),
  'triage.crash': answers<StoredCrash>().to({ id }),
  'triage.addNote': answers<Change>().to({
    groupId: id,
    text: z.string().max(MAX_NOTE_CHARACTERS),
  }),
  'triage.removeNote': answers<Change>().to({ groupId: id, noteId: id }),
  'triage.rename': answers<Change | null>().to({ id, title: shortText }),
  'triage.setResolved': answers<Change | null>().to({ id, resolved: z.boolean() }),
  'triage.merge': answers<Change>().to({ into: id, others: groupIds }),
  /** Splits off the given crashes, or those of a call path. `groupId` in the result is the new group. */
  'triage.split': answers<Change & { groupId: number }>().to({
    groupId: id,
    crashes: z.union([crashIds, callPath]),
  }),
  /** As `triage.split`, but both give only the new group's id. */
  'triage.splitCrashes': answers<number>().to({ groupId: id, crashIds }),
  'triage.splitPath': answers<number>().to({ groupId: id, path: callPath }),
  'triage.deleteGroups': answers<Change>().to({ ids: groupIds }),
  'triage.deleteCrashes': answers<Change>().to({ ids: crashIds }),
  'triage.removeSamples': answers<Change | null>().to({}),
  /** Takes back the given change, or else the last one. */
  'triage.undo': answers<UndoneChange>().to({ changeId: id.optional() }),
  'triage.source': answers<SourceText>().to({ file: path, line: id }),
};
