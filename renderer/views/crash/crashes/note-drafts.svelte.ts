// An unsent note belongs to a group, and a group may be joined to another. So each draft also
// remembers one of its group's crashes, and goes where that crash has gone.
import { untrack } from 'svelte';
import type { GroupRow } from '../../../../app/crash/groups/model.ts';
import { Draft } from '../../../shell/draft.ts';
import { preferences } from '../../../shell/preferences.svelte.ts';
import { Query } from '../../../shell/query.svelte.ts';

type Owner = Pick<GroupRow, 'id' | 'firstCrashId'>;

const CRASH_PREFIX = 'crashOfNote:';

const draftOf = (groupId: number): Draft => new Draft(() => `note:${groupId}`);

export const noteDraft = (groupId: number): string => draftOf(groupId).text;

export function setNoteDraft({ id, firstCrashId }: Owner, text: string): void {
  draftOf(id).text = text;
  const crashId = text === '' ? null : firstCrashId;
  if (preferences.get<number | null>(CRASH_PREFIX + id, null) !== crashId)
    preferences.set(CRASH_PREFIX + id, crashId);
}

/** What is in the box stays, before it. */
export function addToNoteDraft(owner: Owner, text: string): void {
  setNoteDraft(owner, [noteDraft(owner.id), text].filter(Boolean).join('\n'));
}

export function moveNoteDraft(from: number, to: Owner): void {
  const text = noteDraft(from);
  if (from === to.id || text === '') return;
  addToNoteDraft(to, text);
  setNoteDraft({ ...to, id: from }, '');
}

/**
 * Moves the drafts of groups that are gone, except that of the open group, which moves with the
 * selection. A deleted group's draft waits for an undo. Call it while a component starts.
 */
export function followNoteDrafts(openGroupId: () => number | undefined): void {
  const heirs = new Query('triage.follow', () => {
    const groups = preferences
      .keys(CRASH_PREFIX)
      .map((key) => ({
        id: Number(key.slice(CRASH_PREFIX.length)),
        crashId: preferences.get(key, 0),
      }))
      .filter(({ id }) => id !== openGroupId());
    return groups.length > 0 ? { groups } : null;
  });
  $effect(() => {
    const { request, value } = heirs;
    untrack(() =>
      request?.groups.forEach(({ id, crashId }, index) => {
        const heir = value?.[index];
        if (heir) moveNoteDraft(id, { id: heir, firstCrashId: crashId });
      }),
    );
  });
}
