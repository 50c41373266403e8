// A merge records each group that went into it as a part: its crashes, its title and its notes.
// When a split takes all of a part's crashes, its title and notes go with them.
import type { Store } from '../../store/store.ts';
import { crashIdsIn } from './crash-ids.ts';
import { GroupLabels, noteForTitle } from './group-labels.ts';

export interface MergedPart {
  title: string | null;
  noteIds: number[];
  crashIds: number[];
}

/** The newest first, since a title that was given to a merged group covers its parts. */
const titlesOf = (parts: MergedPart[]): string[] =>
  parts.flatMap(({ title }) => title ?? []).reverse();
const noteIdsOf = (parts: MergedPart[]): Set<number> =>
  new Set(parts.flatMap(({ noteIds }) => noteIds));

export class MergedParts {
  private readonly labels: GroupLabels;

  constructor(private readonly store: Store) {
    this.labels = new GroupLabels(store);
  }

  /** The oldest first. */
  of(groupId: number): MergedPart[] {
    const rows = this.store.all<{ title: string | null; notes: string; crashes: string }>(
      'SELECT title, note_ids AS notes, crash_ids AS crashes FROM merged_parts WHERE group_id = ? ORDER BY rowid',
      groupId,
    );
    return rows.map(({ title, notes, crashes }) => ({
      title,
      noteIds: JSON.parse(notes) as number[],
      crashIds: JSON.parse(crashes) as number[],
    }));
  }

  set(groupId: number, parts: MergedPart[]): void {
    this.store.run('DELETE FROM merged_parts WHERE group_id = ?', groupId);
    for (const { title, noteIds, crashIds } of parts)
      this.store.run(
        'INSERT INTO merged_parts VALUES (?, ?, ?, ?)',
        groupId,
        title,
        JSON.stringify(noteIds),
        JSON.stringify(crashIds),
      );
  }

  /** Call it before the groups become one. */
  record(into: number, others: number[]): void {
    this.set(
      into,
      [into, ...others].flatMap((id) => this.withWhole(id)),
    );
  }

  /** Call it after crashes have moved from one group to a new one. */
  divide(from: number, to: number): void {
    const { labels, store } = this;
    const parts = this.of(from);
    if (parts.length === 0) return;
    const partsIn = (groupId: number): MergedPart[] => {
      const ids = new Set(crashIdsIn(store, groupId));
      return parts.filter(({ crashIds }) => crashIds.some((id) => ids.has(id)));
    };
    const staying = partsIn(from);
    const leaving = partsIn(to).filter((part) => !staying.includes(part));

    const [goes, stays] = [noteIdsOf(leaving), noteIdsOf(staying)];
    for (const note of labels.notes(from).filter(({ id }) => goes.has(id))) {
      labels.attachNote(to, note);
      if (!stays.has(note.id)) labels.removeNote(from, note.id);
    }

    const kept = titlesOf(staying);
    for (const title of titlesOf(leaving)) {
      labels.offerTitle(to, title);
      if (!kept.includes(title)) labels.withdrawTitle(from, title);
    }
    const next = kept.find((title) => labels.hasTitle(from, title));
    if (next !== undefined) labels.offerTitle(from, next);

    this.set(from, staying.length > 1 ? staying : []);
    this.set(to, leaving.length > 1 ? leaving : []);
  }

  /**
   * The parts of a group, followed by the group itself with the title and notes that belong to no
   * part.
   */
  private withWhole(groupId: number): MergedPart[] {
    const parts = this.of(groupId);
    const [titles, noteIds] = [titlesOf(parts), noteIdsOf(parts)];
    const titleNotes = titles.map(noteForTitle);
    const title = this.labels.title(groupId);
    const whole = {
      title: title !== null && titles.includes(title) ? null : title,
      noteIds: this.labels
        .notes(groupId)
        .flatMap(({ id, text }) => (noteIds.has(id) || titleNotes.includes(text) ? [] : id)),
      crashIds: crashIdsIn(this.store, groupId),
    };
    const saysNothing = parts.length > 0 && whole.title === null && whole.noteIds.length === 0;
    return saysNothing ? parts : [...parts, whole];
  }
}
