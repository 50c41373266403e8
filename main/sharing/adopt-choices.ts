// What the sender of a bundle said about a group. The receiver's own work is never overwritten.
import type { BundleGroup } from '../../app/sharing/manifest.ts';
import { encodeUtf8 } from '../../app/base/bytes.ts';
import { sha256, type Store } from '../store/store.ts';
import { Grouping } from '../triage/grouping.ts';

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

  adopt(group: BundleGroup, crashIds: number[]): void {
    if (crashIds.length === 0) return;
    this.store.write(() => {
      const hashes = group.crashes.map((crash) => crash.sha256).sort();
      /** Each choice is adopted once, so that a second import does not undo what was done since. */
      const isFirstTime = (...choice: unknown[]): boolean => {
        const text = JSON.stringify([hashes, crashIds.length, choice]);
        const key = `adopted:${sha256(encodeUtf8(text)).toString('hex')}`;
        if (this.store.setting(key)) return false;
        this.store.setSetting(key, true);
        this.store.touch();
        return true;
      };
      const { title, resolvedIn, merged, split } = group;
      if ((merged || split) && isFirstTime('grouping', merged, split))
        this.regroup(group, crashIds);
      const landings = this.landingsOf(crashIds);
      if (title && isFirstTime('title', title)) for (const one of landings) this.rename(one, title);
      if (resolvedIn && isFirstTime('resolved', resolvedIn))
        for (const { id } of landings) this.resolve(id, resolvedIn);
      for (const note of group.notes) if (isFirstTime('note', note)) this.addNote(landings, note);
    });
  }

  private landingsOf(crashIds: number[]): Landing[] {
    return this.store.all(
      `SELECT groups.id, title, split, json_group_array(crashes.id) AS crashIds,
         (SELECT count(*) FROM crashes AS others WHERE others.group_id = groups.id) AS count
       FROM crashes JOIN groups ON groups.id = group_id
       WHERE crashes.id IN (SELECT value FROM json_each(?)) GROUP BY groups.id ORDER BY title IS NULL, groups.id`,
      JSON.stringify(crashIds),
    );
  }

  private regroup(group: BundleGroup, crashIds: number[]): void {
    for (const landing of group.split ? this.landingsOf(crashIds) : []) {
      const own = JSON.parse(landing.crashIds) as number[];
      if (!landing.split && own.length < landing.count) this.grouping.splitCrashes(landing.id, own);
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

  private rename({ id, title }: Landing, wanted: string): void {
    if (title === null) this.grouping.rename(id, wanted);
    else if (title !== wanted)
      this.warnings.push(`Its sender calls group ${id} "${wanted}". Your title stays.`);
  }

  /** With the sender's builds, so that a crash here from any other shows that the bug is back. */
  private resolve(id: number, builds: string[]): void {
    this.store.run('UPDATE groups SET resolved = 1 WHERE id = ?', id);
    for (const build of builds)
      this.store.run('INSERT OR IGNORE INTO resolved_builds VALUES (?, ?)', id, build);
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
