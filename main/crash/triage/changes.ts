import { plural, shortened } from '../../../app/base/text.ts';
import type { UndoableChange, UndoneChange } from '../../../app/crash/groups/model.ts';
import type { Store } from '../../store/store.ts';
import { crashIdsIn, groupsHolding } from './crash-ids.ts';
import type { Crashes } from './crashes.ts';
import type { GroupQueries } from './group-queries.ts';
import type { Grouping } from './grouping.ts';
import { reanalyseAll } from './reanalyse.ts';
import type { Library } from '../../firmware/library/library.ts';
import { removeSampleFirmware, restoreSampleFirmware, sampleCrashIds } from './samples.ts';
import { DeletedCrashes } from './undo/deleted-crashes.ts';
import { Journal } from './undo/journal.ts';
import { MoveBack } from './undo/move-back.ts';
import { revertGroups } from './undo/revert-groups.ts';
import {
  changesNothing,
  movedFrom,
  placesIn,
  statesOf,
  type MovedCrashes,
  type UndoStep,
} from './undo/step.ts';

const QUOTED_CHARACTERS = 80;

/** What a change reports to the journal, so that it can be undone. */
interface Outcome extends Pick<UndoStep, 'aspect' | 'samples'> {
  description: string;
  createdGroup?: number;
  /** Where the crashes stood before. */
  places?: MovedCrashes[];
}

interface Parts {
  store: Store;
  library: Library;
  crashes: Crashes;
  grouping: Grouping;
  groups: GroupQueries;
}

const quoted = (text: string): string =>
  `"${shortened(text.trim().replace(/\s+/g, ' '), QUOTED_CHARACTERS)}"`;
const countCrashes = (count: number): string => plural(count, 'crash', 'crashes');

/**
 * A user's changes to groups, notes and crashes, each of which can be undone. One that would leave
 * everything as it is gives null.
 */
export class Changes {
  private readonly store: Store;
  private readonly journal: Journal;

  constructor(private readonly triage: Parts) {
    this.store = triage.store;
    this.journal = new Journal(triage.store);
  }

  addNote(groupId: number, text: string): UndoableChange {
    return this.make([groupId], () => ({
      aspect: `note ${this.triage.grouping.addNote(groupId, text)}`,
      description: `Added the note ${quoted(text)} to group ${groupId}.`,
    }))!;
  }

  removeNote(groupId: number, noteId: number): UndoableChange {
    return this.make([groupId], () => {
      const text = this.store.value<string>('SELECT text FROM notes WHERE id = ?', noteId);
      this.triage.grouping.removeNote(groupId, noteId);
      return {
        aspect: `note ${noteId}`,
        description: `Removed the note ${quoted(text!)} from group ${groupId}.`,
      };
    })!;
  }

  rename(id: number, title: string): UndoableChange | null {
    return this.make([id], () => {
      const name = this.nameOf(id);
      this.triage.grouping.rename(id, title);
      const now = quoted(this.triage.groups.row(id).title);
      return { aspect: 'title', description: `Renamed ${name}, to ${now}.` };
    });
  }

  setResolved(id: number, resolved: boolean): UndoableChange | null {
    return this.make([id], () => {
      if (this.triage.groups.row(id).status !== (resolved ? 'resolved' : 'open'))
        this.triage.grouping.setResolved(id, resolved);
      const description = `${resolved ? 'Resolved' : 'Reopened'} ${this.nameOf(id)}.`;
      return { aspect: 'status', description };
    });
  }

  merge(into: number, others: number[]): UndoableChange {
    return this.move([into, ...others], () => {
      const name = this.nameOf(into);
      this.triage.grouping.merge(into, others);
      const absorbed = [...new Set(others)].filter((id) => id !== into);
      const what = absorbed.length > 1 ? plural(absorbed.length, 'group') : `group ${absorbed[0]}`;
      return { description: `Merged ${what} into ${name}.` };
    })!;
  }

  /** Takes the ids of crashes, or a call path. `groupId` in the result is the new group. */
  split(groupId: number, crashes: number[] | string): UndoableChange & { groupId: number } {
    const { grouping, groups } = this.triage;
    let createdGroup = 0;
    const change = this.move([groupId], () => {
      const name = this.nameOf(groupId);
      createdGroup =
        typeof crashes === 'string'
          ? grouping.splitPath(groupId, crashes)
          : grouping.splitCrashes(groupId, crashes);
      const description = `Split ${countCrashes(groups.row(createdGroup).count)} off ${name}.`;
      return { description, createdGroup };
    });
    return { ...change!, groupId: createdGroup };
  }

  deleteGroups(ids: number[]): UndoableChange {
    return this.move(ids, (stepId) => {
      const names = [...new Set(ids)].map((id) => this.nameOf(id));
      const crashIds = [...new Set(ids)].flatMap((id) => crashIdsIn(this.store, id));
      this.delete(stepId, crashIds);
      const what = names.length > 1 ? plural(names.length, 'group') : names[0];
      const description = `Deleted ${what}, with ${countCrashes(crashIds.length)}.`;
      return { description };
    })!;
  }

  /** A group is deleted with its last crash. */
  deleteCrashes(ids: number[]): UndoableChange {
    const crashIds = [...new Set(ids)];
    return this.store.write(() => {
      const groupIds = [...new Set(crashIds.map((id) => this.triage.crashes.groupOf(id)))];
      return this.move(groupIds, (stepId) => {
        const what = crashIds.length > 1 ? countCrashes(crashIds.length) : `crash ${crashIds[0]}`;
        const from =
          groupIds.length > 1 ? plural(groupIds.length, 'group') : this.nameOf(groupIds[0]!);
        this.delete(stepId, crashIds);
        return { description: `Deleted ${what} from ${from}.` };
      })!;
    });
  }

  async removeSamples(): Promise<UndoableChange | null> {
    const { store, library, crashes } = this.triage;
    const change = store.write(() => {
      const crashIds = sampleCrashIds(store);
      return this.move(groupsHolding(store, crashIds), (stepId) => {
        this.delete(stepId, crashIds);
        const samples = removeSampleFirmware(store, library);
        const what = `${countCrashes(crashIds.length)} and ${plural(samples.firmware.length, 'ELF')}`;
        return { description: `Removed the samples: ${what}.`, samples };
      });
    });
    await reanalyseAll(crashes);
    return change;
  }

  /** What can be undone, the newest first. */
  list(): UndoableChange[] {
    return this.journal.list();
  }

  /** Takes back the given change, or else the last one. */
  async undo(changeId?: number): Promise<UndoneChange> {
    const { store, library, crashes } = this.triage;
    const { change, step } = store.write(() => {
      const entry = this.journal.undoable(changeId);
      const { change, step } = entry;
      new MoveBack(store, change.id, step, revertGroups(store, step)).run();
      if (step.samples) restoreSampleFirmware(store, library, step.samples);
      this.journal.remove(change.id);
      store.touch();
      return entry;
    });
    if (step.aspect === 'crashes') await reanalyseAll(crashes);

    const firstCrashes = step.before.map(({ crashIds }) => crashIds[0]!);
    const holders = groupsHolding(store, firstCrashes);
    const wasMerge = step.after.some(({ crashIds }) =>
      firstCrashes.every((id) => crashIds.includes(id)),
    );
    const newNote = step.after[0]?.notes.find(({ id }) => step.aspect === `note ${id}`);
    return {
      ...change,
      crashId: firstCrashes[0] ?? null,
      groupId: groupsHolding(store, firstCrashes.slice(0, 1))[0] ?? null,
      noteText: newNote?.text ?? null,
      remark:
        wasMerge && holders.length < firstCrashes.length
          ? 'Some of these groups stay together, because their firmware now shows the same bug.'
          : null,
    };
  }

  /** Makes every change so far final, and frees the room that deleted crashes take. */
  forgetAll(): { changes: number; crashes: number } {
    return this.journal.clear();
  }

  /** As `make`, for work that moves or deletes crashes. */
  private move(
    groupIds: number[],
    work: (stepId: number) => Omit<Outcome, 'aspect'>,
  ): UndoableChange | null {
    return this.make(groupIds, (stepId) => {
      const places = placesIn(this.store, groupIds);
      return { ...work(stepId), aspect: 'crashes', places };
    });
  }

  /** Does `work`, which may change only these groups, and records how to take it back. */
  private make(groupIds: number[], work: (stepId: number) => Outcome): UndoableChange | null {
    const { store, journal } = this;
    return store.write(() => {
      const before = statesOf(store, groupIds);
      const stepId = journal.begin();
      const { description, createdGroup, places = [], ...outcome } = work(stepId);
      const after = statesOf(store, createdGroup ? [...groupIds, createdGroup] : groupIds);
      const step = { ...outcome, before, after, moved: movedFrom(places, after) };
      if (changesNothing(step)) {
        journal.remove(stepId);
        return null;
      }
      store.touch();
      return journal.end(stepId, description, step);
    });
  }

  private delete(stepId: number, crashIds: number[]): void {
    const groupIds = groupsHolding(this.store, crashIds);
    const deleted = new DeletedCrashes(this.store);
    for (const id of crashIds) deleted.delete(stepId, id);
    for (const id of groupIds) this.triage.grouping.dropIfEmpty(id);
  }

  private nameOf(groupId: number): string {
    return `group ${groupId}, ${quoted(this.triage.groups.row(groupId).title)}`;
  }
}
