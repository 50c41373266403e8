// The library keeps a .dwo or .dwp file as a row of its own, whose `build_id` lists the ids of its
// units. A setting lists the ids that each ELF needs. A file stays as long as some ELF needs it.
import { memoize, once } from '../../../app/base/memoize.ts';
import type { FindSplitFiles } from '../../../app/firmware/dwarf/split-units.ts';
import { plainBytes } from '../../base/read.ts';
import type { Store } from '../../store/store.ts';
import { openSplitFile } from '../tools/split-files.ts';

export const SPLIT_KIND = 'split-dwarf';

export interface StoredSplitFile {
  id: number;
  name: string;
  source: string;
  unitIds: string[];
}

const keyOf = (firmwareId: number): string => `splitUnits:${firmwareId}`;

export class StoredSplitFiles {
  constructor(private readonly store: Store) {}

  get count(): number {
    return this.store.value('SELECT count(*) FROM library WHERE kind = ?', SPLIT_KIND)!;
  }

  /** Changes when a file is added. */
  get newestId(): number | null {
    return this.store.value('SELECT max(id) FROM library WHERE kind = ?', SPLIT_KIND) ?? null;
  }

  /** Undefined for an ELF that was never asked. */
  neededBy(firmwareId: number): string[] | undefined {
    return this.store.setting<string[]>(keyOf(firmwareId));
  }

  setNeeded(firmwareId: number, unitIds: string[]): void {
    this.store.setSetting(keyOf(firmwareId), unitIds);
  }

  /** For each unit's id, the newest file that holds it. */
  byUnit(): Map<string, StoredSplitFile> {
    return new Map(this.all().flatMap((file) => file.unitIds.map((id) => [id, file] as const)));
  }

  filesOf(firmwareId: number): StoredSplitFile[] {
    const byUnit = once(() => this.byUnit());
    return [...new Set(this.neededBy(firmwareId)?.flatMap((id) => byUnit().get(id) ?? []))];
  }

  /** Each file is read when one of its units is first needed. */
  finder(): FindSplitFiles {
    const byUnit = once(() => this.byUnit());
    const open = memoize(({ id, name }: StoredSplitFile) =>
      openSplitFile(name, () => {
        const bytes = this.store.value<Buffer>('SELECT bytes FROM library_bytes WHERE id = ?', id);
        return bytes ? plainBytes(bytes) : new Uint8Array();
      }),
    );
    return ({ id }) => {
      const file = byUnit().get(id);
      return file ? [open(file)] : [];
    };
  }

  /** Removes the files that only this ELF needed. @param others The ELFs that stay. */
  release(firmwareId: number, others: () => number[]): void {
    const wasSplit = (this.neededBy(firmwareId) ?? []).length > 0;
    this.store.run('DELETE FROM settings WHERE key = ?', keyOf(firmwareId));
    if (!wasSplit) return;
    const needed = new Set(others().flatMap((id) => this.neededBy(id) ?? []));
    for (const { id, unitIds } of this.all())
      if (!unitIds.some((unit) => needed.has(unit)))
        this.store.run('DELETE FROM library WHERE id = ?', id);
  }

  private all(): StoredSplitFile[] {
    return this.store
      .all<Omit<StoredSplitFile, 'unitIds'> & { units: string }>(
        'SELECT id, name, source, build_id AS units FROM library WHERE kind = ? ORDER BY id',
        SPLIT_KIND,
      )
      .map(({ units, ...file }) => ({ ...file, unitIds: units.split(' ') }));
  }
}
