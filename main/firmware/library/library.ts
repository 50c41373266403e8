import { naming, SnoutError, unlessDamaged } from '../../../app/base/error.ts';
import { memoize, once } from '../../../app/base/memoize.ts';
import { baseName } from '../../../app/base/text.ts';
import type {
  BuildUse,
  LibraryContents,
  LibraryFile,
  StoredRule,
} from '../../../app/firmware/library.ts';
import { FirmwareCatalog } from '../../../app/firmware/catalog.ts';
import type { SplitFile } from '../../../app/firmware/dwarf/split-file.ts';
import type { AddressRange } from '../../../app/firmware/elf/range-index.ts';
import { Firmware } from '../../../app/firmware/firmware.ts';
import { isBuildOf } from '../../../app/firmware/digest-match.ts';
import { ANY_BUILD, type BuildCandidate } from '../../../app/firmware/match.ts';
import { labelled } from '../../../app/firmware/namesakes.ts';
import { writeCsvDatabase } from '../../../app/firmware/tokens/csv-database.ts';
import {
  TokenDatabase,
  type TokenEntry,
  type TokenSource,
} from '../../../app/firmware/tokens/database.ts';
import { familyOf, requireContextLayout } from '../../../app/firmware/processors/list.ts';
import { plainBytes } from '../../base/read.ts';
import { isoTime, sha256, type Store } from '../../store/store.ts';
import { describeDamage, repairBytes, repairCount } from '../../store/stored-bytes.ts';
import { sourceFolders } from './source-files.ts';
import { storedCores } from './stored-cores.ts';
import { SPLIT_KIND, StoredSplitFiles } from './stored-split-files.ts';
import * as tools from '../tools/tools.ts';

/** Loaded builds are kept for the next crash, the most recently used first, up to this size. */
const MAX_LOADED_BYTES = 256 << 20;

/** A file is one value in SQLite, and better-sqlite3 limits a row to 24 bytes less than 512 MiB. */
export const MAX_LIBRARY_FILE_BYTES = 511 << 20;

export function requireStorable(source: string, size: number): void {
  if (size <= MAX_LIBRARY_FILE_BYTES) return;
  throw new SnoutError(
    'RESOURCE_EXHAUSTED',
    `${source}: The file is larger than the store's limit of ${MAX_LIBRARY_FILE_BYTES >> 20} MiB. \`objcopy --compress-debug-sections\` makes an ELF smaller, and \`snout crash --elf\` reads one without storing it.`,
  );
}

/** The store's firmware, token databases and device rules. */
export class Library {
  readonly splitFiles: StoredSplitFiles;
  private readonly codeRanges = new Map<string, AddressRange[]>();
  private readonly loaded = new Map<number, Firmware>();
  /** The store's count of repairs, and its newest .dwo file, when those were loaded. */
  private loadedWith = '';
  private current?: { revision: number; catalog: FirmwareCatalog };

  constructor(private readonly store: Store) {
    this.splitFiles = new StoredSplitFiles(store);
  }

  /** Changes whenever an analysis could come out differently. */
  get revision(): number {
    return this.store.setting<number>('libraryRevision') ?? 0;
  }

  files(): LibraryFile[] {
    const rows = this.store.all<Omit<LibraryFile, 'importedAt' | 'label'> & { importedAt: number }>(
      `SELECT id, kind, name, source, size, imported_at AS importedAt, token_count AS tokenCount,
         build_id AS buildId, sha256, family, detail, context_layout AS contextLayout
       FROM library WHERE kind != ? ORDER BY id DESC`,
      SPLIT_KIND,
    );
    return labelled(rows.map((row) => ({ ...row, importedAt: isoTime(row.importedAt) })));
  }

  rules(): StoredRule[] {
    return this.store.all(
      'SELECT pattern, firmware_id AS firmwareId FROM device_rules ORDER BY rowid DESC',
    );
  }

  contents(): LibraryContents {
    const files = this.files();
    const builds = this.store.all<BuildUse>(
      `SELECT build_id AS buildId, count(*) AS crashCount,
         max(iif(build = build_id, version, NULL)) AS version, max(iif(build = build_id, device, NULL)) AS device
       FROM crash_builds JOIN crashes ON id = crash_id WHERE build_id NOT IN ('', ?) GROUP BY 1 ORDER BY 2 DESC`,
      ANY_BUILD,
    );
    const crashCount = (file: LibraryFile): number =>
      builds.reduce((sum, use) => sum + (isBuildOf(use.buildId, file) ? use.crashCount : 0), 0);
    const watched = new Set(
      this.store.all<{ id: number }>('SELECT id FROM watched_files').map(({ id }) => id),
    );
    const held = once(() => this.splitFiles.byUnit());
    const splitUnits = ({ id }: LibraryFile): Pick<LibraryContents['files'][0], 'splitUnits'> => {
      const needed = this.splitFiles.neededBy(id) ?? [];
      const missing = needed.filter((unit) => !held().has(unit)).length;
      return needed.length > 0 ? { splitUnits: { total: needed.length, missing } } : {};
    };
    return {
      files: files.map((file) => ({
        ...file,
        crashCount: crashCount(file),
        ...splitUnits(file),
        isWatched: watched.has(file.id),
      })),
      missingBuilds: builds.filter((use) => !files.some((file) => isBuildOf(use.buildId, file))),
      rules: this.rules(),
      sourceFolders: sourceFolders(this.store),
    };
  }

  /** Takes along the .dwo files that its tools find. Gives false if the library has the ELF already. */
  addFirmware(firmware: Firmware, source: string): boolean {
    const { elf, detail } = firmware;
    const facts = {
      kind: 'firmware',
      buildId: elf.buildId(),
      family: familyOf(elf),
      detail,
    } as const;
    const entries = firmware.tokens().entries();
    const { splitUnits } = firmware.symbolizer();
    const wanted = splitUnits.references();
    if (wanted.length === 0) return this.add(elf.bytes, source, facts, entries);
    const found = new Set(wanted.map((one) => splitUnits.fileFor(one)));
    return this.store.write(() => {
      const isNew = this.add(elf.bytes, source, facts, entries);
      this.splitFiles.setNeeded(
        this.idOf(elf.bytes)!,
        wanted.map(({ id }) => id),
      );
      for (const file of found)
        if (typeof file !== 'string' && file.elf.bytes.length <= MAX_LIBRARY_FILE_BYTES)
          this.addSplitFile(file, !isNew);
      return isNew;
    });
  }

  /** The ids of the units that the library's ELFs keep in .dwo files. */
  neededSplitUnits(): Set<string> {
    const neededBy = (file: LibraryFile): string[] => {
      const known = this.splitFiles.neededBy(file.id);
      if (known || file.detail !== 'lines') return known ?? [];
      const wanted = unlessDamaged(() => this.load(file).symbolizer().splitUnits.references());
      const ids = wanted?.map(({ id }) => id) ?? [];
      if (wanted) this.store.write(() => this.splitFiles.setNeeded(file.id, ids));
      return ids;
    };
    return new Set(this.files().flatMap(neededBy));
  }

  /** @param isLate Whether crashes may have been analysed with its ELF, but without it. */
  addSplitFile({ path, elf, units }: SplitFile, isLate = true): boolean {
    const buildId = [...units.keys()].join(' ');
    return this.store.write(() => {
      const facts = { kind: SPLIT_KIND, buildId, family: null, detail: null } as const;
      const isNew = this.add(elf.bytes, path, facts, []);
      if (isNew && isLate) this.store.run('UPDATE crashes SET stale = 1 WHERE NOT stale');
      return isNew;
    });
  }

  addTokens(bytes: Uint8Array, source: string, entries: TokenEntry[]): boolean {
    return this.add(
      bytes,
      source,
      { kind: 'tokens', buildId: null, family: null, detail: null },
      entries,
    );
  }

  remove(id: number): void {
    this.change(() => {
      this.file(id);
      this.delete(id);
      // Its tokens may have served crashes of any build.
      this.store.run('UPDATE crashes SET stale = 1');
    });
  }

  /** Removes a file that no crash uses and whose tokens are all in others, so no crash goes stale. */
  removeUnused(id: number): void {
    this.change(() => this.delete(id));
  }

  /** Makes a file that a project's watcher added the user's own, which is never pruned. */
  keep(id: number): void {
    this.store.write(() => {
      this.file(id);
      if (this.store.run('DELETE FROM watched_files WHERE id = ?', id).changes > 0)
        this.store.touch();
    });
  }

  idOf(bytes: Uint8Array): number | undefined {
    return this.idByHash(sha256(bytes).toString('hex'));
  }

  /** For passing a file on, or making an image of it, where damage would go unnoticed. */
  wholeBytesOf(id: number): Uint8Array {
    const bytes = this.store.value<Buffer>('SELECT bytes FROM library_bytes WHERE id = ?', id);
    if (bytes && this.idOf(bytes) === id) return plainBytes(bytes);
    const split = [...this.splitFiles.byUnit().values()].find((file) => file.id === id);
    const { label, source } = split ? { ...split, label: split.name } : this.file(id);
    throw new SnoutError('DATA_LOSS', describeDamage(label, source));
  }

  /** Null leaves the layout to be recognised. */
  setContextLayout(id: number, layout: string | null): void {
    this.change(() => {
      const file = this.firmwareFile(id);
      if (layout !== null) requireContextLayout(layout, file.family);
      this.store.run('UPDATE library SET context_layout = ? WHERE id = ?', layout, id);
      this.markBuildStale(file);
      this.markUnmatchedStale();
    });
  }

  /** @param position How many of the other rules are tried before it. */
  setRule(rule: StoredRule, position = 0): void {
    this.change(() => {
      this.firmwareFile(rule.firmwareId);
      const others = this.rules().filter(({ pattern }) => pattern !== rule.pattern);
      // The row that was written last is tried first.
      for (const { pattern, firmwareId } of [...others.slice(0, position), rule].reverse())
        this.store.run('INSERT OR REPLACE INTO device_rules VALUES (?, ?)', pattern, firmwareId);
      this.markUnmatchedStale();
    });
  }

  removeRule(pattern: string): void {
    this.change(() => {
      const { changes } = this.store.run('DELETE FROM device_rules WHERE pattern = ?', pattern);
      if (changes === 0) throw new SnoutError('NOT_FOUND', `There is no rule for "${pattern}".`);
      this.markUnmatchedStale();
    });
  }

  tokensOnlyIn(id: number): TokenEntry[] {
    return this.store.all(
      `SELECT domain, token, text, removed FROM tokens AS own WHERE file_id = ? AND NOT EXISTS (
         SELECT 1 FROM tokens WHERE token = own.token AND domain = own.domain AND text = own.text
         AND file_id != own.file_id)`,
      id,
    );
  }

  /** Adds strings to a database of Snout's own. Captures and crashes name no build for their tokens, so none is let go. */
  bequeath(heirName: string, orphans: TokenEntry[]): void {
    if (orphans.length === 0) return;
    const { store } = this;
    const earlier = store.value<number>('SELECT id FROM library WHERE source = ?', heirName);
    const entries = orphans.concat(
      store.all('SELECT domain, token, text, removed FROM tokens WHERE file_id = ?', earlier ?? 0),
    );
    if (earlier !== undefined) this.removeUnused(earlier);
    this.addTokens(writeCsvDatabase(entries), heirName, entries);
  }

  /** Every token of every file, as the library is now. */
  tokens(): TokenSource {
    const lookup = memoize((token: number) => {
      const rows = this.store.all<TokenEntry>(
        'SELECT DISTINCT domain, token, text, removed FROM tokens WHERE token = ?',
        token,
      );
      return new TokenDatabase(rows).lookup(token);
    });
    return { lookup };
  }

  /** What an analysis may use, as the library is now. */
  catalog(): { revision: number; catalog: FirmwareCatalog } {
    return this.store.read(() => {
      const { revision } = this;
      if (this.current?.revision === revision) return this.current;
      const state = `${repairCount(this.store)} ${this.splitFiles.newestId}`;
      if (this.loadedWith !== state) this.loaded.clear();
      this.loadedWith = state;
      const builds = new Map<number, BuildCandidate>();
      const cores = new Set(storedCores(this.store).map(({ id }) => id));
      for (const file of this.files()) {
        if (file.detail !== null && !cores.has(file.id))
          builds.set(file.id, {
            ...file,
            detail: () => file.detail!,
            digest: () => file.sha256,
            load: () => this.load(file),
            codeRanges: () => this.codeRangesOf(file),
          });
      }
      const rules = this.rules().flatMap(({ pattern, firmwareId }) => {
        const candidate = builds.get(firmwareId);
        return candidate ? { pattern, candidate } : [];
      });
      const catalog = new FirmwareCatalog(
        { builds: [...builds.values()], rules, offered: [] },
        this.tokens(),
      );
      return (this.current = { revision, catalog });
    });
  }

  file(id: number): LibraryFile {
    const file = this.files().find((one) => one.id === id);
    if (!file) throw new SnoutError('NOT_FOUND', `The library has no file ${id}.`);
    return file;
  }

  private delete(id: number): void {
    this.store.run('DELETE FROM library WHERE id = ?', id);
    this.splitFiles.release(id, () => this.files().map((file) => file.id));
  }

  private idByHash(hash: string): number | undefined {
    return this.store.value('SELECT id FROM library WHERE sha256 = ?', hash);
  }

  private firmwareFile(id: number): LibraryFile {
    const file = this.file(id);
    if (file.kind !== 'firmware')
      throw new SnoutError('INVALID_ARGUMENT', `${file.label} is a token database, not firmware.`);
    return file;
  }

  private load({ id, name, source }: LibraryFile): Firmware {
    const firmware =
      this.loaded.get(id) ??
      naming(name, () => {
        const bytes = this.store.value<Buffer>('SELECT bytes FROM library_bytes WHERE id = ?', id);
        if (!bytes)
          throw new SnoutError('ABORTED', 'It was removed from the library just now. Try again.');
        try {
          const findSplitFiles = this.splitFiles.finder();
          return new Firmware(name, plainBytes(bytes), { ...tools, findSplitFiles });
        } catch (error) {
          if (this.idOf(bytes) === id) throw error;
          throw new SnoutError(
            'DATA_LOSS',
            `Its stored copy is damaged. Import ${source} again, or remove it from the library.`,
          );
        }
      });
    this.loaded.delete(id);
    this.loaded.set(id, firmware);
    let size = [...this.loaded.values()].reduce((sum, { elf }) => sum + elf.bytes.length, 0);
    for (const [oldest, { elf }] of this.loaded) {
      if (size <= MAX_LOADED_BYTES || oldest === id) break;
      this.loaded.delete(oldest);
      size -= elf.bytes.length;
    }
    return firmware;
  }

  private add(
    bytes: Uint8Array,
    source: string,
    facts: Pick<LibraryFile, 'buildId' | 'family' | 'detail'> & {
      kind: LibraryFile['kind'] | typeof SPLIT_KIND;
    },
    entries: TokenEntry[],
  ): boolean {
    const { store } = this;
    requireStorable(source, bytes.length);
    const hash = sha256(bytes).toString('hex');
    return store.write(() => {
      const known = this.idByHash(hash);
      if (known !== undefined) {
        if (facts.kind !== SPLIT_KIND) this.keep(known);
        // Any crash may have been analysed with the damaged copy.
        if (repairBytes(store, 'library_bytes', known, bytes))
          this.change(() => store.run('UPDATE crashes SET stale = 1'));
        return false;
      }
      this.change(() => {
        const { id } = store.run(
          `INSERT INTO library (sha256, kind, name, source, size, imported_at, token_count, build_id, family, detail)
           VALUES (@hash, @kind, @name, @source, @size, @now, @count, @buildId, @family, @detail)`,
          {
            ...facts,
            hash,
            name: baseName(source),
            source,
            size: bytes.length,
            now: Date.now(),
            count: entries.length,
          },
        );
        store.run('INSERT INTO library_bytes VALUES (?, ?)', id, bytes);
        for (const { token, domain, text, removed } of entries) {
          store.run('INSERT INTO tokens VALUES (?, ?, ?, ?, ?)', id, token, domain, text, removed);
        }
        if (facts.kind !== SPLIT_KIND) this.markBuildStale({ ...facts, sha256: hash });
        if (facts.kind === 'firmware') {
          this.markUnnamedStale();
          this.markIncompleteStale();
        }
        if (entries.length > 0) store.run('UPDATE crashes SET stale = 1 WHERE unknown_tokens');
      });
      return true;
    });
  }

  private change(work: () => void): void {
    this.store.write(() => {
      work();
      this.store.setSetting('libraryRevision', this.revision + 1);
      this.store.touch();
    });
  }

  private markBuildStale(file: Pick<LibraryFile, 'buildId' | 'sha256'>): void {
    for (const use of this.store.all<{ id: string }>(
      'SELECT DISTINCT build_id AS id FROM crash_builds',
    )) {
      if (!isBuildOf(use.id, file)) continue;
      this.store.run(
        'UPDATE crashes SET stale = 1 WHERE id IN (SELECT crash_id FROM crash_builds WHERE build_id = ?)',
        use.id,
      );
    }
  }

  /** A new ELF may fit a crash that names no build better than the one that it has. */
  private markUnnamedStale(): void {
    this.store.run(`UPDATE crashes SET stale = 1 WHERE firmware != 'matched'
       AND id IN (SELECT crash_id FROM crash_builds WHERE build_id = '')`);
  }

  /** A new ELF may be the bootloader or ROM that a crash leads into, or a rival of the one that it has. */
  private markIncompleteStale(): void {
    this.store.run(
      'UPDATE crashes SET stale = 1 WHERE id IN (SELECT crash_id FROM crash_builds WHERE build_id = ?)',
      ANY_BUILD,
    );
  }

  /** Kept through changes to the library, since one crash may ask this of every build. */
  private codeRangesOf(file: LibraryFile): AddressRange[] {
    const ranges = this.codeRanges.get(file.sha256) ?? this.load(file).elf.codeRanges();
    this.codeRanges.set(file.sha256, ranges);
    return ranges;
  }

  private markUnmatchedStale(): void {
    this.store.run("UPDATE crashes SET stale = 1 WHERE firmware != 'matched'");
  }
}
