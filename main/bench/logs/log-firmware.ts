import { unlessDamaged } from '../../../app/base/error.ts';
import { memoize } from '../../../app/base/memoize.ts';
import { findCodeAddresses, mayHoldAddress } from '../../../app/bench/logs/code-addresses.ts';
import type { ShownRow } from '../../../app/bench/logs/explain.ts';
import type { FirmwareChoice, FirmwarePick } from '../../../app/bench/logs/view.ts';
import {
  matchesPattern,
  type BuildCandidate,
  type FirmwareMatch,
} from '../../../app/firmware/match.ts';
import type { Triage } from '../../crash/triage/triage.ts';

interface Chosen {
  build: BuildCandidate;
  why: string;
}

/** Chooses the ELF that names the code addresses of one log, for each of its devices. */
export class LogFirmware {
  private known?: {
    revision: number;
    files: FirmwareChoice['files'];
    matchOf: (crashId: number) => FirmwareMatch | undefined;
  };

  /**
   * @param name What the user's pick is stored under.
   * @param lastCrashOf Gives the id of a device's last stored crash in this log.
   */
  constructor(
    private readonly triage: Triage,
    private readonly name: string,
    private readonly lastCrashOf: (device: string) => number | undefined,
  ) {}

  pick(pick: FirmwarePick): void {
    if (typeof pick === 'number') this.triage.library.file(pick);
    this.triage.store.setSetting(`logFirmware:${this.name}`, pick);
  }

  /** Gives each row its `addresses`, and says which ELF they are from. */
  annotate(rows: ShownRow[]): FirmwareChoice {
    const { library, store, crashes } = this.triage;
    const { revision } = library;
    if (this.known?.revision !== revision) {
      const files = library.files().filter(({ kind }) => kind === 'firmware');
      const matchOf = memoize((crashId: number) =>
        unlessDamaged(() => crashes.coreAt({ crashId, core: 0 }).match),
      );
      this.known = { revision, files: files.map(({ id, label }) => ({ id, label })), matchOf };
    }
    const { files } = this.known;
    const automatic = memoize((device: string) => this.choose(device));
    if (files.length === 0) return { files, pick: 'automatic', automatic: [] };
    const stored = store.setting<FirmwarePick>(`logFirmware:${this.name}`);
    const picked = library.catalog().catalog.sources.builds.find(({ id }) => id === stored);
    for (const row of stored === 'none' ? [] : rows) {
      const build = picked ?? automatic(row.source)?.build;
      // A register's name can pass for a module's.
      const text = `${row.module}: ${row.message}`;
      if (build && mayHoldAddress(text))
        row.addresses = unlessDamaged(() => findCodeAddresses(text, [build.load()]));
    }
    const used = [...new Set(rows.map(({ source }) => source))].flatMap((device) => {
      const chosen = automatic(device);
      const file = files.find(({ id }) => id === chosen?.build.id);
      return file ? `${file.label}, ${chosen!.why}` : [];
    });
    const pick = picked || stored === 'none' ? stored! : 'automatic';
    return { files, pick, automatic: [...new Set(used)] };
  }

  /** With several ELFs and no evidence there is none, since wrong names mislead more than no names. */
  private choose(device: string): Chosen | undefined {
    const { builds, rules } = this.triage.library.catalog().catalog.sources;
    const crashId = this.lastCrashOf(device);
    const match = crashId === undefined ? undefined : this.known!.matchOf(crashId);
    const ofCrash = match?.used
      ? { build: match.candidate!, why: 'as for its last crash' }
      : undefined;
    if (match?.status === 'matched') return ofCrash;
    const rule = rules.find(({ pattern }) => matchesPattern(pattern, device));
    if (rule) return { build: rule.candidate, why: `by the rule for "${rule.pattern}"` };
    return (
      ofCrash ?? (builds.length === 1 ? { build: builds[0]!, why: 'the only ELF' } : undefined)
    );
  }
}
