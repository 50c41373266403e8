import { statSync } from 'node:fs';
import { SnoutError, unlessDamaged } from '../../../app/base/error.ts';
import {
  TokenDatabase,
  type TokenEntry,
  type TokenSource,
} from '../../../app/firmware/tokens/database.ts';
import { onFile } from '../../base/read.ts';
import {
  filesOf,
  findAllSources,
  openSource,
  readSource,
  type Source,
  type SourceContents,
} from './sources.ts';

export const RELOAD_POLL_MS = 1000;
/** A change is read once it has stood still for this long. */
export const SETTLE_MS = 200;

interface Stamp {
  /** Differs when a file is replaced by another. */
  identity: string;
  /** Differs on any change. */
  version: string;
}

interface Watched {
  source: Source;
  contents: SourceContents;
  /** Of the files that `contents` came from. */
  identity: string;
  seenVersion: string;
  triedVersion: string;
}

function stampOf({ path }: Source): Stamp {
  // A pipe can be read only once, so it never counts as changed.
  const stats = unlessDamaged(() =>
    filesOf(path).map((file) => onFile(file, () => statSync(file))),
  )?.filter((file) => file.isFile());
  return {
    identity: stats?.map(({ ino }) => ino).join() ?? 'missing',
    version: stats?.map((s) => [s.ino, s.size, s.mtimeMs, s.ctimeMs]).join() ?? 'missing',
  };
}

export function whyHalfWritten(
  path: string,
  old: SourceContents,
  fresh: SourceContents,
): string | null {
  if (fresh.problems.length > old.problems.length) return fresh.problems.at(-1)!;
  if (fresh.entries.length === 0 && old.entries.length > 0) return `${path}: It is empty.`;
  return fresh.endsMidLine && !old.endsMidLine ? `${path}: Its last line has no end.` : null;
}

/** A writer that pauses between two rows leaves a valid file, which lacks only its last entries. */
function lostTail(old: TokenEntry[], fresh: TokenEntry[]): TokenEntry[] {
  const database = new TokenDatabase(fresh);
  const lastKept = old.findLastIndex((entry) => database.find(entry));
  const isGone = ({ token, domain }: TokenEntry): boolean =>
    !database.lookup(token).some((entry) => entry.domain === domain);
  return lastKept < 0 ? [] : old.slice(lastKept + 1).filter(isGone);
}

/** The sources of `loadTokenSources`, kept up to date. A half-written one never replaces a good one. */
export class WatchedSources {
  private readonly watched: Watched[];
  private timer: NodeJS.Timeout | undefined;

  constructor(
    specs: string[],
    private readonly warn: (message: string) => void,
  ) {
    this.watched = findAllSources(specs, warn).map((source) => {
      const { identity, version } = stampOf(source);
      const contents = openSource(source);
      for (const problem of contents.problems) warn(problem);
      return { source, contents, identity, seenVersion: version, triedVersion: version };
    });
  }

  /** The merge of what was last read. */
  tokens(): TokenSource {
    const index = this.watched.length === 1 && this.watched[0]!.contents.index;
    if (index) return index;
    const database = new TokenDatabase();
    for (const { contents } of this.watched) database.merge(contents.entries);
    return database;
  }

  /** Looks for changes until `stop`, without keeping the program alive. */
  start(onReload: (tokens: TokenSource) => void): void {
    const isSettling = this.watched.some((item) => item.seenVersion !== item.triedVersion);
    const check = (): void => {
      const hasReloaded = this.check();
      this.start(onReload);
      if (hasReloaded) onReload(this.tokens());
    };
    this.timer = setTimeout(check, isSettling ? SETTLE_MS : RELOAD_POLL_MS).unref();
  }

  stop(): void {
    clearTimeout(this.timer);
  }

  /** Reloads each source that changed before the last check and not since. Says if any was. */
  check(): boolean {
    return this.watched.map((item) => this.checkOne(item)).includes(true);
  }

  private checkOne(item: Watched): boolean {
    const { identity, version } = stampOf(item.source);
    const hasSettled = version === item.seenVersion;
    item.seenVersion = version;
    if (!hasSettled || version === item.triedVersion) return false;
    item.triedVersion = version;
    let cause: string | null;
    try {
      const fresh = readSource(item.source);
      if (stampOf(item.source).version !== version) return false;
      cause = whyHalfWritten(item.source.path, item.contents, fresh);
      if (cause === null) {
        const tail =
          identity === item.identity ? lostTail(item.contents.entries, fresh.entries) : [];
        item.contents = { ...fresh, entries: fresh.entries.concat(tail) };
        item.identity = identity;
        for (const problem of fresh.problems) this.warn(problem);
        return true;
      }
    } catch (error) {
      if (!(error instanceof SnoutError)) throw error;
      cause = error.message;
    }
    this.warn(`${cause} The tokens read earlier stay in use until it changes again.`);
    return false;
  }
}
