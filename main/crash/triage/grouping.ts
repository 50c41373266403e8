// Decides which group a crash belongs to. The table `routes` maps a signature, or one call path of a
// signature, to a group, and a new crash follows its route. Merges and splits change the routes.
// A crash that the user has moved is pinned: it stays in its group, whatever the routes say.
import { SnoutError } from '../../../app/base/error.ts';
import type { Store } from '../../store/store.ts';
import { crashIdsIn } from './crash-ids.ts';
import { GroupLabels } from './group-labels.ts';
import { MergedParts } from './merged-parts.ts';
import { Resolutions } from './resolutions.ts';

export interface RouteKey {
  signatureId: number;
  path: string;
}

export interface PlacedCrash extends RouteKey {
  id: number;
  groupId: number;
  pinned: number;
}

interface ManualGrouping {
  merged: number;
  split: number;
}

const countSignatures = (crashes: RouteKey[]): number =>
  new Set(crashes.map(({ signatureId }) => signatureId)).size;

/** Nothing here can be undone. A user's changes go through `Changes`, which records them. */
export class Grouping {
  private readonly labels: GroupLabels;
  private readonly parts: MergedParts;
  private readonly resolutions: Resolutions;

  constructor(private readonly store: Store) {
    this.labels = new GroupLabels(store);
    this.parts = new MergedParts(store);
    this.resolutions = new Resolutions(store);
  }

  /** The group for a new crash. */
  place(crash: RouteKey): number {
    return this.routeFor(crash) ?? this.route(crash.signatureId, '', this.newGroup());
  }

  /**
   * Gives a signature and its alias one group, if only one of them has a group so far. Two
   * signatures may share an alias, as two asserts on one line of two builds do, and they stay apart.
   */
  joinAlias(signatureId: number, aliasId: number): void {
    const [own, alias] = [signatureId, aliasId].map((id) =>
      this.routeFor({ signatureId: id, path: '' }),
    );
    if (own !== undefined && alias === undefined) this.route(aliasId, '', own);
    if (own !== undefined || alias === undefined) return;
    const isTaken = this.store.get(
      'SELECT 1 FROM routes WHERE group_id = ? AND signature_id != ?',
      alias,
      aliasId,
    );
    if (!isTaken) this.route(signatureId, '', alias);
  }

  /** Moves a crash whose analysis has changed. Its group's title, notes and resolution go with it. */
  regroup(before: PlacedCrash, now: RouteKey): void {
    const { store } = this;
    const from = before.groupId;
    const to =
      before.signatureId === now.signatureId && before.path === now.path
        ? from
        : this.successor(before, now);
    store.run(
      'UPDATE crashes SET group_id = ?, signature_id = ? WHERE id = ?',
      to,
      now.signatureId,
      before.id,
    );
    if (to !== from) {
      this.inherit(from, to, [before.id]);
      this.dropIfEmpty(from);
    }
    if (!store.get('SELECT 1 FROM crashes WHERE signature_id = ?', before.signatureId)) {
      store.run('DELETE FROM routes WHERE signature_id = ?', before.signatureId);
    }
  }

  merge(into: number, others: number[]): void {
    this.edit([into, ...others], () => {
      const absorbed = [...new Set(others)].filter((id) => id !== into);
      if (absorbed.length === 0)
        throw new SnoutError('INVALID_ARGUMENT', 'Merging needs two different groups.');
      // The merged group is resolved only if all of it was.
      const allResolved = [into, ...absorbed].every((id) => this.resolutions.isResolved(id));
      this.absorb(into, absorbed);
      if (!allResolved) this.resolutions.reopen(into);
    });
  }

  /** Moves crashes into a new group, and gives its id. */
  splitCrashes(groupId: number, crashIds: number[]): number {
    const { store } = this;
    return this.edit([groupId], () => {
      const created = this.newGroup();
      for (const id of new Set(crashIds)) {
        const moved = store.run(
          'UPDATE crashes SET group_id = ?, pinned = 1 WHERE id = ? AND group_id = ?',
          created,
          id,
          groupId,
        );
        if (moved.changes === 0)
          throw new SnoutError('NOT_FOUND', `Group ${groupId} has no crash ${id}.`);
      }
      if (!store.get('SELECT 1 FROM crashes WHERE group_id = ?', groupId)) {
        throw new SnoutError(
          'INVALID_ARGUMENT',
          `That is all of group ${groupId}. A split leaves some crashes behind.`,
        );
      }
      store.run('UPDATE groups SET split = 1 WHERE id = ?', created);
      this.parts.divide(groupId, created);
      // If all crashes of a signature or of a call path have moved, later ones go to the new group
      // too.
      const [staying, leaving] = [this.placementsIn(groupId), this.placementsIn(created)];
      for (const { signatureId, path } of leaving) {
        const kin = staying.filter((other) => other.signatureId === signatureId);
        if (kin.length === 0)
          store.run(
            'UPDATE routes SET group_id = ? WHERE signature_id = ? AND group_id = ?',
            created,
            signatureId,
            groupId,
          );
        else if (path !== '' && !kin.some((other) => other.path === path))
          this.route(signatureId, path, created);
      }
      // A group stops counting as merged only when the split takes out what the merge brought in.
      if (countSignatures(staying) === 1 && countSignatures([...staying, ...leaving]) > 1)
        store.run('UPDATE groups SET merged = 0 WHERE id = ?', groupId);
      return created;
    });
  }

  splitPath(groupId: number, path: string): number {
    return this.edit([groupId], () => {
      const rows = this.store.all<{ id: number }>(
        'SELECT id FROM crashes JOIN crash_texts USING (id) WHERE group_id = ? AND path = ?',
        groupId,
        path,
      );
      if (rows.length === 0)
        throw new SnoutError('NOT_FOUND', `No crash of group ${groupId} has this call path.`);
      return this.splitCrashes(
        groupId,
        rows.map(({ id }) => id),
      );
    });
  }

  /** Resolving records the builds seen so far; a crash from any other flags the group. */
  setResolved(id: number, resolved: boolean): void {
    this.edit([id], () => (resolved ? this.resolutions.resolve(id) : this.resolutions.reopen(id)));
  }

  /** An empty title goes back to the signature's. */
  rename(id: number, title: string): void {
    this.edit([id], () => this.labels.setTitle(id, title.trim() || null));
  }

  /** Gives the note's id. */
  addNote(groupId: number, text: string): number {
    if (text.trim() === '') throw new SnoutError('INVALID_ARGUMENT', 'The note is empty.');
    return this.edit([groupId], () => this.labels.addNote(groupId, text.trim()));
  }

  removeNote(groupId: number, noteId: number): void {
    this.edit([groupId], () => {
      if (!this.labels.removeNote(groupId, noteId))
        throw new SnoutError('NOT_FOUND', `Group ${groupId} has no note ${noteId}.`);
    });
  }

  /**
   * Copies the title, notes and resolution of `from` to `to`, after the crashes `movedIds` moved
   * there.
   */
  inherit(from: number, to: number, movedIds: number[]): void {
    this.labels.inherit(from, to);
    this.resolutions.inherit(from, to, movedIds);
  }

  dropIfEmpty(id: number): void {
    if (this.store.get('SELECT 1 FROM crashes WHERE group_id = ?', id)) return;
    for (const note of this.labels.notes(id)) this.labels.removeNote(id, note.id);
    this.store.run('DELETE FROM groups WHERE id = ?', id);
  }

  routeFor({ signatureId, path }: RouteKey): number | undefined {
    return this.store.value(
      "SELECT group_id FROM routes WHERE signature_id = ? AND path IN (?, '') ORDER BY path DESC",
      signatureId,
      path,
    );
  }

  route(signatureId: number, path: string, groupId: number): number {
    this.store.run('INSERT OR REPLACE INTO routes VALUES (?, ?, ?)', signatureId, path, groupId);
    return groupId;
  }

  private successor(before: PlacedCrash, now: RouteKey): number {
    const from = before.groupId;
    const routed = this.routeFor(now);
    if (before.pinned) {
      this.carryRoute(before, now, routed);
      return from;
    }
    if (routed === from) return from;
    const { merged } = this.choicesFor(from);
    if (routed === undefined) {
      // The first crash to be analysed again keeps the group, and others that now differ leave.
      const isTaken = this.store.get(
        'SELECT 1 FROM crashes WHERE group_id = ? AND signature_id != ? AND NOT stale AND NOT pinned',
        from,
        now.signatureId,
      );
      return this.route(now.signatureId, '', merged || !isTaken ? from : this.newGroup());
    }
    if (!merged) return routed;
    // The user merged these crashes as one bug, so the group of the new signature joins that merge.
    if (this.choicesFor(routed).split)
      this.store.run('UPDATE crashes SET pinned = 1 WHERE id = ?', before.id);
    else this.absorb(from, [routed]);
    return from;
  }

  /** Moves the route of a pinned crash to its new signature, so that later crashes still join it. */
  private carryRoute(before: PlacedCrash, now: RouteKey, routed: number | undefined): void {
    const ownsSignature = this.routeFor({ ...before, path: '' }) === before.groupId;
    if (ownsSignature && routed === undefined) this.route(now.signatureId, '', before.groupId);
    else if (!ownsSignature && this.routeFor(before) === before.groupId && now.path !== '')
      this.route(now.signatureId, now.path, before.groupId);
  }

  private absorb(into: number, others: number[]): void {
    const { store } = this;
    this.parts.record(into, others);
    for (const other of others) {
      const movedIds = crashIdsIn(store, other);
      store.run('UPDATE crashes SET group_id = ? WHERE group_id = ?', into, other);
      store.run('UPDATE routes SET group_id = ? WHERE group_id = ?', into, other);
      this.inherit(other, into, movedIds);
      this.dropIfEmpty(other);
    }
    store.run('UPDATE groups SET merged = 1 WHERE id = ?', into);
  }

  private placementsIn(groupId: number): RouteKey[] {
    return this.store.all(
      'SELECT DISTINCT signature_id AS signatureId, path FROM crashes JOIN crash_texts USING (id) WHERE group_id = ?',
      groupId,
    );
  }

  private newGroup(): number {
    return this.store.run('INSERT INTO groups DEFAULT VALUES').id;
  }

  private choicesFor(id: number): ManualGrouping {
    const choices = this.store.get<ManualGrouping>(
      'SELECT merged, split FROM groups WHERE id = ?',
      id,
    );
    if (!choices) throw noSuchGroup(id);
    return choices;
  }

  private edit<T>(groupIds: number[], work: () => T): T {
    return this.store.write(() => {
      for (const id of groupIds) this.choicesFor(id);
      this.store.touch();
      return work();
    });
  }
}

export function noSuchGroup(id: number): SnoutError {
  return new SnoutError(
    'NOT_FOUND',
    `There is no group ${id}. It may have been merged into another, or deleted.`,
  );
}
