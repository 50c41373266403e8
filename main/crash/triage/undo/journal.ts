import { SnoutError } from '../../../../app/base/error.ts';
import type { UndoableChange } from '../../../../app/crash/groups/model.ts';
import { isoTime, type Store } from '../../../store/store.ts';
import { buildsOn, type UndoStep } from './step.ts';

export const MAX_UNDO_STEPS = 100;

interface Entry {
  change: UndoableChange;
  step: UndoStep;
}

/** The changes that can be undone. It is in the store, so all windows and commands share it. */
export class Journal {
  constructor(private readonly store: Store) {}

  /** The newest first. */
  list(): UndoableChange[] {
    return this.store
      .all<Omit<UndoableChange, 'madeAt'> & { madeAt: number }>(
        'SELECT id, description, made_at AS madeAt FROM undo_steps ORDER BY id DESC',
      )
      .map((row) => ({ ...row, madeAt: isoTime(row.madeAt) }));
  }

  /** Gives the id of a new step, which deleted crashes can refer to. End it in the same transaction. */
  begin(): number {
    const sql = "INSERT INTO undo_steps (made_at, description, record) VALUES (?, '', '')";
    return this.store.run(sql, Date.now()).id;
  }

  end(id: number, description: string, step: UndoStep): UndoableChange {
    const { store } = this;
    store.run(
      'UPDATE undo_steps SET description = ?, record = ? WHERE id = ?',
      description,
      JSON.stringify(step),
      id,
    );
    store.run(
      `DELETE FROM undo_steps WHERE id NOT IN (SELECT id FROM undo_steps ORDER BY id DESC LIMIT ${MAX_UNDO_STEPS})`,
    );
    return this.list()[0]!;
  }

  /** The given change, or else the last one. It fails, and says why, if that cannot be undone now. */
  undoable(id?: number): Entry {
    const all = this.list();
    const change = all.find((one) => id === undefined || one.id === id);
    if (!change)
      throw new SnoutError(
        'FAILED_PRECONDITION',
        id === undefined
          ? 'There is nothing to undo.'
          : `This change cannot be undone: it was undone already, it is not among the last ${MAX_UNDO_STEPS}, or the store has been compacted since.`,
      );
    const step = this.stepOf(change.id);
    const later = all.find((one) => one.id > change.id && buildsOn(this.stepOf(one.id), step));
    if (later)
      throw new SnoutError(
        'FAILED_PRECONDITION',
        `This change cannot be undone yet, because a later one builds on it. Undo that one first: ${later.description}`,
      );
    return { change, step };
  }

  /** The crashes that the step deleted are then gone for good. */
  remove(id: number): void {
    this.store.run('DELETE FROM undo_steps WHERE id = ?', id);
  }

  /** Gives how many steps and how many deleted crashes are now gone for good. */
  clear(): { changes: number; crashes: number } {
    const { store } = this;
    return store.write(() => {
      const crashes = store.value<number>(
        'SELECT count(DISTINCT crash_id) FROM deleted_crashes WHERE crash_id NOT IN (SELECT id FROM crashes)',
      )!;
      return { changes: store.run('DELETE FROM undo_steps').changes, crashes };
    });
  }

  private stepOf(id: number): UndoStep {
    return JSON.parse(
      this.store.value<string>('SELECT record FROM undo_steps WHERE id = ?', id)!,
    ) as UndoStep;
  }
}
