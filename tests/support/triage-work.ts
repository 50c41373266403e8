import { altered } from './snapshots.ts';
import { openTriage } from './triage.ts';

/** A crash of the same build and bug as the corpus case. Each `serial` gives other bytes. */
export const crashLike = (name, serial) =>
  altered(name, ({ metadata }) => (metadata.snapshotUuid = Uint8Array.of(7, serial)));

/** A store with these files, and then a crash like each of the corpus cases. Their ids count from 1. */
export async function storeOf(names, ...files) {
  const triage = openTriage();
  await triage.add(...files);
  for (const [index, name] of names.entries()) await triage.add(crashLike(name, index + 1));
  const groupOf = (crashId) => triage.crashes.groupOf(crashId);
  return Object.assign(triage, { groupOf, view: () => viewOf(triage) });
}

/** What a user sees of every group, without the ids of groups. Crashes go by their serials. */
export const viewOf = ({ groups }) =>
  groups
    .list({})
    .map(({ id }) => {
      const { title, status, notes } = groups.detail(id);
      const serials = groups.crashes(id, {}).map(({ uuid }) => parseInt(uuid.slice(-2), 16));
      return {
        crashes: serials.sort((a, b) => a - b),
        title,
        status,
        notes: notes.map(({ text }) => text),
      };
    })
    .sort((a, b) => a.crashes[0] - b.crashes[0]);
