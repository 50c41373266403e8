// Takes back what a merge, a split or a deletion did to crashes. The result is meant to be what the
// store would hold had the change never been made, whatever has arrived since. So the crashes first
// go back as they were, with their old signatures and routes. Those that have been analysed again
// since are then regrouped once more, and crashes that came later follow the routes.
import { isDeepStrictEqual } from 'node:util';
import type { Store } from '../../../store/store.ts';
import { groupsHolding, IN_LIST } from '../crash-ids.ts';
import { GroupLabels } from '../group-labels.ts';
import { Grouping, type PlacedCrash } from '../grouping.ts';
import { Resolutions } from '../resolutions.ts';
import { DeletedCrashes } from './deleted-crashes.ts';
import { placesIn, type SignatureRoute, type UndoStep } from './step.ts';

interface StoredCrash extends PlacedCrash {
  stale: number;
}

export class MoveBack {
  private readonly grouping: Grouping;
  private readonly labels: GroupLabels;
  /** The groups of the change, as they are now. */
  private readonly own: Set<number>;
  /** Other groups that have since received crashes which would have gone to the change's groups. */
  private readonly standIns = new Set<number>();
  /** Maps each group that held a deleted and reimported crash to one such crash. */
  private readonly takenFrom = new Map<number, number>();

  /** @param homes For each group before the change, the group that stands for it now. */
  constructor(
    private readonly store: Store,
    private readonly stepId: number,
    private readonly step: UndoStep,
    private readonly homes: Map<number, number>,
  ) {
    this.grouping = new Grouping(store);
    this.labels = new GroupLabels(store);
    this.own = new Set([...homes.values(), ...step.after.map(({ id }) => id)]);
  }

  run(): void {
    const movedIds = this.step.moved.flatMap(({ crashIds }) => crashIds);
    if (movedIds.length === 0) return;
    this.dropNewRoutes(movedIds);
    this.restoreRoutes();
    for (const { before, now } of this.putBack()) {
      this.grouping.regroup({ ...this.find(now.id)!, ...before }, now);
      this.store.run('UPDATE crashes SET stale = ? WHERE id = ?', now.stale, now.id);
    }
    const [home] = groupsHolding(this.store, movedIds);
    for (const { id } of this.step.after) if (!this.homes.has(id)) this.dissolve(id, home!);
    for (const id of [...this.own, ...this.standIns]) this.followRoutes(id);
    for (const [id, crashId] of this.takenFrom)
      if (placesIn(this.store, [id]).length === 0)
        this.grouping.inherit(id, this.find(crashId)!.groupId, [crashId]);
    for (const id of [...this.own, ...this.standIns, ...this.takenFrom.keys()])
      this.grouping.dropIfEmpty(id);
  }

  /** Drops the routes that the change's groups have only because of the crashes that it moved. */
  private dropNewRoutes(movedIds: number[]): void {
    const moved = new Set(movedIds);
    const stayedIds = this.step.before.flatMap(({ crashIds }) =>
      crashIds.filter((id) => !moved.has(id)),
    );
    this.store.run(
      `DELETE FROM routes WHERE group_id ${IN_LIST}
       AND signature_id IN (SELECT signature_id FROM crashes WHERE crashes.id ${IN_LIST})
       AND NOT EXISTS (SELECT 1 FROM crashes WHERE crashes.id ${IN_LIST}
         AND crashes.signature_id = routes.signature_id AND crashes.group_id = routes.group_id)`,
      ...[[...this.own], movedIds, stayedIds].map((ids) => JSON.stringify(ids)),
    );
  }

  private restoreRoutes(): void {
    const { before, after } = this.step;
    const kept = after.flatMap(({ routes }) => routes);
    for (const route of before.flatMap(({ routes }) => routes)) {
      const { signatureId, path, groupId } = route;
      const now = this.grouping.routeFor(route);
      const isKept = kept.some((other) => isDeepStrictEqual(other, route));
      if (isKept ? now !== undefined || !this.movedHad(route) : this.isTakenByChoice(route))
        continue;
      if (now !== undefined && !this.own.has(now)) this.standIns.add(now);
      this.grouping.route(signatureId, path, this.homes.get(groupId)!);
    }
  }

  private movedHad({ signatureId }: SignatureRoute): boolean {
    return this.step.moved.some((place) => place.signatureId === signatureId);
  }

  /** Whether another merge or split has claimed this route. If so, the route is left alone. */
  private isTakenByChoice({ signatureId, path }: SignatureRoute): boolean {
    const holder = this.store.value<number>(
      'SELECT id FROM routes JOIN groups ON id = group_id WHERE signature_id = ? AND path = ? AND (merged OR split)',
      signatureId,
      path,
    );
    return holder !== undefined && !this.own.has(holder);
  }

  /** Gives the crashes whose analysis has changed since, which are left with their old signature. */
  private putBack(): { before: Pick<PlacedCrash, 'signatureId' | 'path'>; now: StoredCrash }[] {
    const deleted = new DeletedCrashes(this.store);
    const changed = [];
    for (const { groupId, pinned, signatureId, path, crashIds } of this.step.moved) {
      const home = this.homes.get(groupId)!;
      for (const id of crashIds) {
        const now = this.find(id);
        if (!now) {
          deleted.restore(this.stepId, id, home);
          continue;
        }
        deleted.restoreOrigin(this.stepId, id);
        const hasChanged = now.signatureId !== signatureId || now.path !== path;
        this.store.run(
          'UPDATE crashes SET group_id = ?, pinned = ?, signature_id = ?, stale = stale OR ? WHERE id = ?',
          home,
          pinned,
          signatureId,
          Number(hasChanged),
          id,
        );
        if (!this.own.has(now.groupId)) this.takenFrom.set(now.groupId, id);
        if (hasChanged) changed.push({ before: { signatureId, path }, now });
      }
    }
    return changed.sort((a, b) => a.now.id - b.now.id);
  }

  /** Empties a group that the change had made. */
  private dissolve(id: number, home: number): void {
    if (id === home) return;
    this.store.run('UPDATE routes SET group_id = ? WHERE group_id = ?', home, id);
    const moved = this.store.all<{ id: number }>(
      'UPDATE crashes SET group_id = ? WHERE group_id = ? RETURNING id',
      home,
      id,
    );
    this.labels.inherit(id, home);
    new Resolutions(this.store).excuse(
      home,
      moved.map((crash) => crash.id),
    );
  }

  /** Moves a group's crashes to where their routes now lead. */
  private followRoutes(from: number): void {
    const { store, grouping, labels } = this;
    const places = placesIn(store, [from]).map((place) => ({
      ...place,
      to: place.pinned ? from : (grouping.routeFor(place) ?? from),
    }));
    const isEmptied = places.every(({ to }) => to !== from);
    const known = new Set(this.step.before.flatMap(({ notes }) => notes.map(({ id }) => id)));
    for (const { to, crashIds } of places) {
      if (to === from) continue;
      store.run(
        `UPDATE crashes SET group_id = ? WHERE id ${IN_LIST}`,
        to,
        JSON.stringify(crashIds),
      );
      if (isEmptied) grouping.inherit(from, to, crashIds);
      else new Resolutions(store).excuse(to, crashIds);
      // These crashes may have brought notes along when they joined.
      if (this.own.has(from))
        for (const note of labels.notes(from)) if (!known.has(note.id)) labels.attachNote(to, note);
    }
  }

  private find(id: number): StoredCrash | undefined {
    return this.store.get(
      `SELECT id, group_id AS groupId, signature_id AS signatureId, path, pinned, stale
       FROM crashes JOIN crash_texts USING (id) WHERE id = ?`,
      id,
    );
  }
}
