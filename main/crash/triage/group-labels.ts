import type { Store } from '../../store/store.ts';

export interface StoredNote {
  id: number;
  text: string;
  writtenAt: number;
}

/** A group has one title, so a second one is kept as this note, where a search still finds it. */
export const noteForTitle = (title: string): string => `Also titled "${title}".`;
export const titleInNote = (text: string): string | undefined =>
  /^Also titled "(.+)"\.$/s.exec(text)?.[1];

/** What users typed about groups: titles and notes. Two groups that were once one share their notes. */
export class GroupLabels {
  constructor(private readonly store: Store) {}

  /** Null unless the user gave it one. */
  title(groupId: number): string | null {
    return this.store.value<string>('SELECT title FROM groups WHERE id = ?', groupId) ?? null;
  }

  setTitle(groupId: number, title: string | null): void {
    this.store.run('UPDATE groups SET title = ? WHERE id = ?', title, groupId);
  }

  /** Sets the title if the group has none, and otherwise keeps the text as a note. */
  offerTitle(groupId: number, title: string | null): void {
    const own = this.title(groupId);
    if (title === null || title === own) return;
    const note = this.titleNote(groupId, title);
    if (own === null) this.setTitle(groupId, title);
    if (own === null && note) this.removeNote(groupId, note.id);
    else if (own !== null && !note) this.addNote(groupId, noteForTitle(title));
  }

  /** Takes a title away, whether the group has it as its title or as a note. */
  withdrawTitle(groupId: number, title: string | null): void {
    if (title === null) return;
    if (this.title(groupId) === title) this.setTitle(groupId, null);
    const note = this.titleNote(groupId, title);
    if (note) this.removeNote(groupId, note.id);
  }

  /** Whether the group has it as its title or as a note. */
  hasTitle(groupId: number, title: string): boolean {
    return this.title(groupId) === title || this.titleNote(groupId, title) !== undefined;
  }

  notes(groupId: number): StoredNote[] {
    return this.store.all(
      'SELECT id, text, written_at AS writtenAt FROM notes JOIN group_notes ON note_id = id WHERE group_id = ? ORDER BY id',
      groupId,
    );
  }

  /** Gives the note's id. */
  addNote(groupId: number, text: string, writtenAt = Date.now()): number {
    const sql = 'INSERT INTO notes (text, written_at) VALUES (?, ?)';
    const { id } = this.store.run(sql, text, writtenAt);
    this.attachNote(groupId, { id, text, writtenAt });
    return id;
  }

  /** Gives a group a note that another has, or one that was removed. */
  attachNote(groupId: number, { id, text, writtenAt }: StoredNote): void {
    this.store.run('INSERT OR IGNORE INTO notes VALUES (?, ?, ?)', id, text, writtenAt);
    this.store.run('INSERT OR IGNORE INTO group_notes VALUES (?, ?)', groupId, id);
  }

  /** Gives whether the group had it. */
  removeNote(groupId: number, noteId: number): boolean {
    const { changes } = this.store.run(
      'DELETE FROM group_notes WHERE group_id = ? AND note_id = ?',
      groupId,
      noteId,
    );
    this.store.run(
      'DELETE FROM notes WHERE id = @noteId AND NOT EXISTS (SELECT 1 FROM group_notes WHERE note_id = @noteId)',
      { noteId },
    );
    return changes > 0;
  }

  inherit(from: number, to: number): void {
    this.store.run(
      'INSERT OR IGNORE INTO group_notes SELECT ?, note_id FROM group_notes WHERE group_id = ?',
      to,
      from,
    );
    this.offerTitle(to, this.title(from));
  }

  private titleNote(groupId: number, title: string): { id: number } | undefined {
    return this.store.get(
      'SELECT id FROM notes JOIN group_notes ON note_id = id WHERE group_id = ? AND text = ?',
      groupId,
      noteForTitle(title),
    );
  }
}
