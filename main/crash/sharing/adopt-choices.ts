// Takes over the titles, notes, merges, splits and resolutions that came in a bundle. The
// receiver's own work is never overwritten.
import type { BundleCrash, BundleGroup } from '../../../app/crash/sharing/manifest.ts';
import { encodeUtf8 } from '../../../app/base/bytes.ts';
import { sha256, type Store } from '../../store/store.ts';
import { IN_LIST } from '../triage/crash-ids.ts';
import { Grouping, type RouteKey } from '../triage/grouping.ts';
import { Resolutions } from '../triage/resolutions.ts';

/** A crash of the bundle, as it is stored here. */
interface Arrival extends Pick<BundleCrash, 'followedBy'> {
  id: number;
  isNew: boolean;
}

interface Landing {
  id: number;
  title: string | null;
  split: number;
  /** How many crashes it has, and which of them are the bundle's. */
  count: number;
  crashIds: string;
}

export class ChoiceAdopter {
  newNotes = 0;
  readonly warnings: string[] = [];
  private readonly grouping: Grouping;

  constructor(private readonly store: Store) {
    this.grouping = new Grouping(store);
  }

  adopt(group: BundleGroup, arrivals: Arrival[]): void {
    if (arrivals.length === 0) return;
    const crashIds = arrivals.map(({ id }) => id);
    // A group that was deleted comes back as it was sent.
    const isAllNew = arrivals.every(({ isNew }) => isNew);
    this.store.write(() => {
      const hashes = group.crashes.map((crash) => crash.sha256).sort();
      /** Each choice is adopted once, so that a second import does not undo what was done since. */
      const isFirstTime = (...choice: unknown[]): boolean => {
        const text = JSON.stringify([hashes, crashIds.length, choice]);
        const key = `adopted:${sha256(encodeUtf8(text)).toString('hex')}`;
        if (this.store.setting(key) && !isAllNew) return false;
        this.store.setSetting(key, true);
        this.store.touch();
        return true;
      };
      const { title, resolvedIn, merged, split } = group;
      if ((merged || split) && isFirstTime('grouping', merged, split))
        this.regroup(group, arrivals);
      const landings = this.landingsOf(crashIds);
      if (title && isFirstTime('title', title)) for (const one of landings) this.rename(one, title);
      if (resolvedIn && isFirstTime('resolved', resolvedIn))
        for (const one of landings) this.resolve(one, resolvedIn);
      for (const note of group.notes) if (isFirstTime('note', note)) this.addNote(landings, note);
    });
  }

  private landingsOf(crashIds: number[]): Landing[] {
    return this.store.all(
      `SELECT groups.id, title, split, json_group_array(crashes.id) AS crashIds,
         (SELECT count(*) FROM crashes AS others WHERE others.group_id = groups.id) AS count
       FROM crashes JOIN groups ON groups.id = group_id
       WHERE crashes.id ${IN_LIST} GROUP BY groups.id ORDER BY title IS NULL, groups.id`,
      JSON.stringify(crashIds),
    );
  }

  private regroup(group: BundleGroup, arrivals: Arrival[]): void {
    const crashIds = arrivals.map(({ id }) => id);
    for (const landing of group.split ? this.landingsOf(crashIds) : []) {
      const own = JSON.parse(landing.crashIds) as number[];
      if (landing.split) continue;
      if (own.length < landing.count) this.grouping.splitCrashes(landing.id, own);
      else this.setApart(landing.id, arrivals);
    }
    const landings = this.landingsOf(crashIds);
    const [into, ...others] = landings.filter(({ split }) => group.split || !split);
    if (into && others.length > 0)
      this.grouping.merge(
        into.id,
        others.map(({ id }) => id),
      );
    if (landings.length > others.length + 1)
      this.warnings.push('Its sender merged crashes that you have split. They stay apart.');
  }

  /**
   * Handles a split-off group that is imported before its parent, so that the parent's crashes do
   * not join it later.
   */
  private setApart(groupId: number, arrivals: Arrival[]): void {
    const { store } = this;
    store.run('UPDATE groups SET split = 1 WHERE id = ?', groupId);
    store.run('UPDATE crashes SET pinned = 1 WHERE group_id = ?', groupId);
    store.run('DELETE FROM routes WHERE group_id = ?', groupId);
    for (const { id, followedBy } of arrivals) {
      const crash = store.get<RouteKey>(
        'SELECT signature_id AS signatureId, path FROM crashes JOIN crash_texts USING (id) WHERE id = ? AND group_id = ?',
        id,
        groupId,
      );
      if (!crash) continue;
      if (followedBy === 'signature') this.grouping.route(crash.signatureId, '', groupId);
      else if (followedBy === 'path' && crash.path !== '')
        this.grouping.route(crash.signatureId, crash.path, groupId);
    }
  }

  private rename({ id, title }: Landing, wanted: string): void {
    if (title === null) this.grouping.rename(id, wanted);
    else if (title !== wanted)
      this.warnings.push(`Its sender calls group ${id} "${wanted}". Your title stays.`);
  }

  /**
   * Resolves it for the sender's builds, so that a later crash from another build counts as a
   * return.
   */
  private resolve({ id, crashIds }: Landing, builds: string[]): void {
    const resolutions = new Resolutions(this.store);
    const hasOtherBuilds = this.store.get(
      `SELECT 1 FROM crashes WHERE group_id = ? AND NOT build ${IN_LIST}
       AND build NOT IN (SELECT build FROM crashes WHERE crashes.id ${IN_LIST})`,
      id,
      JSON.stringify(builds),
      crashIds,
    );
    if (resolutions.isResolved(id) || !hasOtherBuilds) resolutions.extend(id, builds);
    else
      this.warnings.push(
        `Its sender resolved group ${id}, but you have crashes from other builds in it. It stays open.`,
      );
  }

  private addNote(landings: Landing[], { text, writtenAt }: BundleGroup['notes'][number]): void {
    const { store } = this;
    const values = [text, Date.parse(writtenAt)];
    const known = store.value<number>(
      'SELECT id FROM notes WHERE text = ? AND written_at = ?',
      ...values,
    );
    const noteId =
      known ?? store.run('INSERT INTO notes (text, written_at) VALUES (?, ?)', ...values).id;
    if (known === undefined) this.newNotes++;
    for (const { id } of landings)
      store.run('INSERT OR IGNORE INTO group_notes VALUES (?, ?)', id, noteId);
  }
}
