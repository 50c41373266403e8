import { setImmediate as nextTurn } from 'node:timers/promises';
import { naming, SnoutError, toFailure } from '../../../app/base/error.ts';
import { baseName, plural } from '../../../app/base/text.ts';
import { Firmware } from '../../../app/firmware/firmware.ts';
import type { FoundFile, FoundKind, BuildArtifact } from '../../../app/workspace/project/types.ts';
import { requireWhole } from '../../../app/workspace/project/whole-elf.ts';
import { readDatabase } from '../../../app/firmware/tokens/read-database.ts';
import { readBytesSync } from '../../base/read.ts';
import { toolsFor } from '../../firmware/tools/split-files.ts';
import { MISSING, stampOf, statsOf } from '../../base/stat.ts';
import { isoTime } from '../../store/store.ts';
import type { Triage } from '../../crash/triage/triage.ts';
import type { InventoryFile } from './inventory.ts';
import { KeptBuilds } from './kept-builds.ts';

/** A file is read once it has not changed for this long. */
export const SETTLE_MS = 250;
/** A linker that writes through a mapping can finish with no change of the file's times. */
const RETRY_DELAYS_MS = [1000, 2000, 4000, 8000, 16_000, 32_000];

interface Tracked extends InventoryFile {
  /** When to read it, by `performance.now()`. */
  dueAt: number;
  failures: number;
  problem: string | null;
}

export function foundFile({ kind, path, name, size, modifiedAt }: InventoryFile): FoundFile {
  return { kind: kind as FoundKind, path, name, size, modifiedAt: isoTime(modifiedAt) };
}

/** Copies a project's ELFs and token databases into the library whenever they are built. */
export class OutputKeeper {
  /** Goes up whenever `outputs` may differ. */
  revision = 0;
  private readonly kept: KeptBuilds;
  private readonly tracked = new Map<string, Tracked>();
  /** The store is not asked while nothing has changed. */
  private restingAt: string | undefined;

  constructor(
    private readonly triage: Triage,
    private readonly root: string,
  ) {
    this.kept = new KeptBuilds(triage);
  }

  /** Takes the files of a search. Earlier ones stay watched, since a rebuild often deletes them first. */
  track(entries: InventoryFile[]): void {
    for (const entry of entries) {
      if ((entry.kind === 'firmware' || entry.kind === 'tokens') && !this.tracked.has(entry.path))
        this.note(entry);
    }
  }

  /** The newest first. */
  outputs(): BuildArtifact[] {
    const recorded = this.kept.recorded(this.root);
    const fitting = this.withinLimit();
    return this.newestFirst().map((file) => {
      const known = recorded.get(file.path);
      const {
        libraryId = null,
        buildId = null,
        tokenCount = null,
      } = known?.stamp === file.stamp ? known : {};
      let state: BuildArtifact['state'] = fitting.has(file) ? 'waiting' : 'over-limit';
      if (known?.stamp === file.stamp) state = libraryId === null ? 'dropped' : 'kept';
      else if (file.problem) state = 'unreadable';
      return { ...foundFile(file), state, libraryId, buildId, tokenCount, problem: file.problem };
    });
  }

  /** Reads what has changed and then settled. Gives the paths whose contents were new to the library. */
  async update(signal?: AbortSignal): Promise<string[]> {
    for (const file of this.tracked.values()) {
      const stats = statsOf(file.path);
      const stamp = stampOf(stats?.isFile() ? stats : undefined);
      if (stamp !== file.stamp)
        this.note({ ...file, stamp, size: stats?.size ?? 0, modifiedAt: stats?.mtimeMs ?? 0 });
    }
    const situation = `${this.revision}/${this.kept.limit}`;
    if (situation === this.restingAt) return [];
    const recorded = this.kept.recorded(this.root);
    const unread = [...this.withinLimit()]
      .filter(({ path, stamp, dueAt }) => recorded.get(path)?.stamp !== stamp && dueAt < Infinity)
      .reverse();
    if (unread.length === 0) {
      for (const path of recorded.keys()) if (!statsOf(path)) this.kept.forget(this.root, path);
      this.restingAt = situation;
    }
    const added: string[] = [];
    for (const file of unread.filter(({ dueAt }) => dueAt <= performance.now())) {
      if (this.attempt(file)) added.push(file.path);
      this.revision++;
      await nextTurn();
      if (signal?.aborted) break;
    }
    if (added.length > 0) {
      this.kept.prune(this.root);
      await this.triage.reanalyse({ signal });
    }
    return added;
  }

  /** Adds an output to the library as the user's own file, whatever the size limit is. */
  async keep(path: string): Promise<void> {
    const file = this.tracked.get(path);
    if (!file) throw new SnoutError('NOT_FOUND', `${path} is not among the project's outputs.`);
    this.read(file);
    const { libraryId, stamp } = this.kept.recorded(this.root).get(path) ?? {};
    if (!libraryId || stamp !== file.stamp)
      throw new SnoutError('ABORTED', `${file.name} is being written. Try again.`);
    this.triage.library.keep(libraryId);
    this.revision++;
    await this.triage.reanalyse();
  }

  private note(entry: InventoryFile): void {
    const dueAt = performance.now() + SETTLE_MS;
    this.tracked.set(entry.path, { ...entry, dueAt, failures: 0, problem: null });
    this.revision++;
  }

  private newestFirst(): Tracked[] {
    return [...this.tracked.values()]
      .filter(({ stamp }) => stamp !== MISSING)
      .sort((a, b) => b.modifiedAt - a.modifiedAt);
  }

  /**
   * The newest outputs that fit the limit, and always the newest ELF. Adding more would only prune
   * them again.
   */
  private withinLimit(): Set<Tracked> {
    const files = this.newestFirst();
    const newest = files.find(({ kind, problem }) => kind === 'firmware' && !problem);
    let room = this.kept.limit - (newest?.size ?? 0);
    return new Set(
      files.filter((file) => {
        if (file === newest || file.problem) return true;
        if (file.size > room) return false;
        room -= file.size;
        return true;
      }),
    );
  }

  private attempt(file: Tracked): boolean {
    try {
      file.problem = null;
      return this.read(file);
    } catch (error) {
      file.problem = toFailure(error).message;
      file.dueAt = performance.now() + (RETRY_DELAYS_MS[file.failures++] ?? Infinity);
      return false;
    }
  }

  private read(file: Tracked): boolean {
    const { kind, path, name, stamp, modifiedAt } = file;
    const { library } = this.triage;
    const bytes = readBytesSync(path);
    if (stampOf(statsOf(path)) !== stamp) return false;
    const origin = { root: this.root, path, stamp, builtAt: Math.round(modifiedAt) };
    if (kind === 'tokens') {
      const { entries, problems } = readDatabase(bytes, name);
      if (entries.length === 0)
        throw new SnoutError('DATA_LOSS', problems[0] ?? `${name}: It holds no tokens.`);
      const more = problems.length > 1 ? ` ${plural(problems.length - 1, 'more row')} too.` : '';
      file.problem = problems[0] ? problems[0] + more : null;
      return this.kept.record(origin, bytes, () => library.addTokens(bytes, path, entries));
    }
    const firmware = naming(
      name,
      () => new Firmware(baseName(path), bytes, toolsFor(path, [this.root])),
    );
    naming(name, () => requireWhole(firmware.elf));
    return this.kept.record(origin, bytes, () => library.addFirmware(firmware, path));
  }
}
