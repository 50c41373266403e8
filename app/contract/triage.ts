import { z } from 'zod';
import { id, path, shortText } from '../base/schemas.ts';
import {
  facetSchema,
  crashFilterSchema,
  type UndoableChange,
  type CrashPlace,
  type CrashRow,
  type Facets,
  type GroupDetail,
  type GroupRow,
  type StoredCrash,
  type Tally,
  type UndoneChange,
} from '../crash/groups/model.ts';
import type { SourceText } from '../firmware/library.ts';
import { answers } from './channel.ts';

const MAX_NOTE_CHARACTERS = 100_000;
const MAX_MERGED_GROUPS = 10_000;
const MAX_SPLIT_CRASHES = 100_000;

const groupIds = z.array(id).min(1).max(MAX_MERGED_GROUPS);
const crashIds = z.array(id).min(1).max(MAX_SPLIT_CRASHES);
const callPath = z.string().max(100_000);

/** A request that would leave everything as it is gives null in place of a change. */
export const TRIAGE_CHANNELS = {
  'triage.groups': answers<GroupRow[]>().to({ filter: crashFilterSchema }),
  'triage.facets': answers<Facets>().to({}),
  /** The values that hold the text, in any case. */
  'triage.facetValues': answers<Tally[]>().to({ facet: facetSchema, text: shortText }),
  'triage.group': answers<GroupDetail>().to({ id, filter: crashFilterSchema.optional() }),
  'triage.crashes': answers<CrashRow[]>().to({
    groupId: id,
    filter: crashFilterSchema,
    offset: z.int().nonnegative(),
    limit: z.int().min(1).max(1000),
  }),
  /** Of the given crash if it is there, else of the newest. */
  'triage.place': answers<CrashPlace | null>().to({
    groupId: id,
    filter: crashFilterSchema,
    crashId: id.optional(),
  }),
  /** The group that a crash is in now. */
  'triage.locate': answers<{ crashId: number; groupId: number }>().to({ crashId: id }),
  /** For each group: itself while it exists, else the group that has this crash of it, else null. */
  'triage.follow': answers<(number | null)[]>().to({
    groups: z.array(z.strictObject({ id, crashId: id })).max(MAX_MERGED_GROUPS),
  }),
  'triage.crash': answers<StoredCrash>().to({ id }),
  'triage.addNote': answers<UndoableChange>().to({
    groupId: id,
    text: z.string().max(MAX_NOTE_CHARACTERS),
  }),
  'triage.removeNote': answers<UndoableChange>().to({ groupId: id, noteId: id }),
  'triage.rename': answers<UndoableChange | null>().to({ id, title: shortText }),
  'triage.setResolved': answers<UndoableChange | null>().to({ id, resolved: z.boolean() }),
  'triage.merge': answers<UndoableChange>().to({ into: id, others: groupIds }),
  /** Splits off the given crashes, or those of a call path. `groupId` in the result is the new group. */
  'triage.split': answers<UndoableChange & { groupId: number }>().to({
    groupId: id,
    crashes: z.union([crashIds, callPath]),
  }),
  /** As `triage.split`, but both give only the new group's id. */
  'triage.splitCrashes': answers<number>().to({ groupId: id, crashIds }),
  'triage.splitPath': answers<number>().to({ groupId: id, path: callPath }),
  'triage.deleteGroups': answers<UndoableChange>().to({ ids: groupIds }),
  'triage.deleteCrashes': answers<UndoableChange>().to({ ids: crashIds }),
  'triage.removeSamples': answers<UndoableChange | null>().to({}),
  /** Takes back the given change, or else the last one. */
  'triage.undo': answers<UndoneChange>().to({ changeId: id.optional() }),
  'triage.source': answers<SourceText>().to({ file: path, line: id }),
};
