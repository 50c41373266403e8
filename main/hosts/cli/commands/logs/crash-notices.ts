import { messageOf } from '../../../../../app/base/error.ts';
import { plural } from '../../../../../app/base/text.ts';
import { LiveCrashes } from '../../../../../app/bench/logs/live-crashes.ts';
import type { LogRow } from '../../../../../app/bench/logs/row.ts';
import type { LoggedCrash } from '../../../../../app/crash/wrappings/line-finder.ts';
import type { FirmwareCatalog } from '../../../../../app/firmware/catalog.ts';
import type { LoggedCrashes, LogOrigin } from '../../../../bench/logs/logged-crashes.ts';
import { OpenedCrash } from '../../../../crash/triage/opened-crash.ts';
import { warn } from '../../output.ts';

/** A reboot loop prints one bug over and over. Further crashes are only counted. */
const MAX_NOTICES_OF_BUG = 3;
const MAX_NOTICES = 100;

export interface NoticeOptions {
  catalog(): FirmwareCatalog;
  /** @param source Which of a capture's devices it is, if there are several. */
  originOf(source: string | undefined): LogOrigin;
  /** Given if the crashes are to be stored. */
  store?: LoggedCrashes;
}

/** Says on stderr which crashes a log holds, as its rows are printed. */
export class CrashNotices {
  private readonly finders = new Map<string | undefined, LiveCrashes>();
  private readonly noticesByBug = new Map<string, number>();
  private rowCount = 0;
  private found = 0;
  private told = 0;

  constructor(private readonly options: NoticeOptions) {}

  add(rows: LogRow[], source: string | undefined, text?: string): void {
    const finder =
      this.finders.get(source) ?? new LiveCrashes((...found) => this.notice(source, ...found));
    this.finders.set(source, finder);
    finder.add(rows, this.rowCount, text);
    this.rowCount += rows.length;
  }

  end(): void {
    for (const finder of this.finders.values()) finder.end();
    if (this.found > this.told)
      warn(
        `Found ${plural(this.found, 'crash', 'crashes')} in all, of which ${this.told} are listed above.`,
      );
    if (this.found > 0 && !this.options.store)
      warn(
        'Add --store to keep the crashes in a log. `snout groups` and the window then show them.',
      );
  }

  private notice(source: string | undefined, crash: LoggedCrash, replaced: LoggedCrash[]): void {
    const origin = this.options.originOf(source);
    const place = origin.path === undefined ? origin.log : `${origin.log}:${crash.first + 1}`;
    const outcome = this.store(crash, origin, replaced);
    if (replaced.length === 0) this.found++;
    if (this.told >= MAX_NOTICES) return;
    const { bug, text } = this.describe(crash, origin);
    const count = (this.noticesByBug.get(bug) ?? 0) + 1;
    if (count > MAX_NOTICES_OF_BUG) return;
    this.noticesByBug.set(bug, count);
    if (replaced.length === 0) this.told++;
    const what = replaced.length > 0 ? 'Found more of that crash' : 'Found a crash';
    const more = count === MAX_NOTICES_OF_BUG ? ' More of this kind are only counted.' : '';
    warn(`${place}: ${what}${text}${outcome}${more}`);
  }

  private describe({ bytes }: LoggedCrash, { device }: LogOrigin): { bug: string; text: string } {
    try {
      const { opened } = new OpenedCrash('It', bytes, this.options.catalog(), device);
      const { finding, signature, firmware } = opened.coreOf(opened.cores[0]!);
      const sentences = [finding.summary.replace(/\.?$/, '.'), ...opened.problems.slice(0, 1)];
      if (!firmware) sentences.push('Give its ELF with --elf to see where.');
      return { bug: signature.key, text: ` (${opened.format.title}): ${sentences.join(' ')}` };
    } catch (error) {
      return { bug: '', text: `, which cannot be read. ${messageOf(error)}` };
    }
  }

  /** Gives a sentence on what came of it, after a blank. */
  private store(crash: LoggedCrash, origin: LogOrigin, replaced: LoggedCrash[]): string {
    try {
      const added = this.options.store?.add(crash, origin, replaced);
      return added ? ` It is ${added.isNew ? 'now' : 'already'} stored as crash ${added.id}.` : '';
    } catch (error) {
      process.exitCode = 1;
      return ` It could not be stored. ${messageOf(error)}`;
    }
  }
}
