import { untrack } from 'svelte';
import type { CrashFilter, GroupRow } from '../../../../app/crash/groups/model.ts';
import { Kept } from '../../../shell/kept.svelte.ts';
import { Query } from '../../../shell/query.svelte.ts';
import { moveNoteDraft } from './note-drafts.svelte.ts';

export interface Place {
  groupId: number;
  crashId?: number;
}

interface Listing {
  groups: GroupRow[];
  filter: CrashFilter;
}

interface Shown {
  group: GroupRow;
  crashId?: number;
  /** Where it stood in the list, and under which filter. */
  index: number;
  filter: string;
}

/**
 * Which group and crash are open. The list changes under the user as crashes arrive and groups are
 * resolved, joined or deleted, and what is open must not jump with it. Make it while a component starts.
 */
export class Selection {
  private readonly chosen = new Kept<Place | null>('crashes.chosen', null);
  /** It stays open while the chosen group is not in the list. */
  private readonly shown = new Kept<Shown | null>('crashes.shown', null);
  readonly group: GroupRow | undefined;
  /** Undefined for the group's newest. */
  readonly crashId: number | undefined;

  constructor(listing: () => Listing | undefined) {
    const find = (id: number | null | undefined): GroupRow | undefined =>
      listing()?.groups.find((group) => group.id === id);
    const listed = $derived(find(this.chosen.value?.groupId) ?? find(this.shown.value?.group.id));
    const heir = new Query('triage.follow', () => {
      const gone = listing() && !listed ? this.shown.value?.group : undefined;
      return gone ? { groups: [{ id: gone.id, crashId: gone.firstCrashId }] } : null;
    });

    this.group = $derived.by(() => {
      const [now, last] = [listing(), this.shown.value];
      if (!now || listed || !last) return listed ?? now?.groups[0];
      if (!heir.value && !heir.error) return last.group;
      const index = last.filter === JSON.stringify(now.filter) ? last.index : 0;
      return find(heir.value?.[0]) ?? now.groups[index] ?? now.groups.at(-1);
    });
    this.crashId = $derived.by(() => {
      const [chosen, shown, id] = [this.chosen.value, this.shown.value, this.group?.id];
      const own = chosen?.groupId === id ? chosen?.crashId : undefined;
      return own ?? (shown?.group.id === id ? shown?.crashId : undefined);
    });

    $effect.pre(() => {
      const [group, now] = [this.group, listing()];
      const index = now?.groups.findIndex(({ id }) => id === group?.id) ?? -1;
      if (!group || !now || index < 0) return;
      untrack(() => {
        const last = this.shown.value;
        // At once, since the user may be typing in it.
        if (last && heir.value?.[0] === group.id) moveNoteDraft(last.group.id, group);
        const crashId = last?.group.id === group.id ? last.crashId : undefined;
        this.shown.value = { group, crashId, index, filter: JSON.stringify(now.filter) };
      });
    });
  }

  choose(place: Place): void {
    this.chosen.value = place;
    if (this.shown.value?.group.id === place.groupId) this.shown.value.crashId = place.crashId;
  }

  /** Keeps the crash that is open as the newest open when others arrive. */
  pin({ groupId, crashId }: Required<Place>): void {
    if (this.shown.value?.group.id === groupId) this.shown.value.crashId ??= crashId;
  }
}
