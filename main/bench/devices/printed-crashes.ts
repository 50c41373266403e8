import { messageOf, unlessDamaged } from '../../../app/base/error.ts';
import { plainEntryTest } from '../../../app/bench/captures/plain-entries.ts';
import { printedBy, type PrintedPart } from '../../../app/bench/logs/crash-signs.ts';
import { LiveCrashes } from '../../../app/bench/logs/live-crashes.ts';
import { blankRow } from '../../../app/bench/logs/row.ts';
import { LogRenderer } from '../../../app/bench/wire/log-renderer.ts';
import type { LoggedCrash } from '../../../app/crash/wrappings/line-finder.ts';
import type { RawEntry, RawRow } from '../../../app/bench/wire/rows.ts';
import type { TokenSource } from '../../../app/firmware/tokens/database.ts';
import { Detokenizer } from '../../../app/firmware/tokens/detokenizer.ts';
import type { AddedCrash } from '../../crash/triage/crashes.ts';
import type { Triage } from '../../crash/triage/triage.ts';
import type { TrackListener } from '../captures/timeline.ts';
import { LoggedCrashes } from '../logs/logged-crashes.ts';
import type { BenchHost } from './bench-host.ts';

/** Crashes that follow each other this closely are a reboot loop, of which only a few bugs are announced. */
const LOOP_MS = 60_000;
const MAX_BUGS_IN_LOOP = 3;
const LIBRARY_POLL_MS = 200;

interface Decoder {
  renderer: LogRenderer;
  isPlain: (entry: RawEntry) => boolean;
}

function decoderFor(tokens: TokenSource): Decoder {
  return { renderer: new LogRenderer(new Detokenizer(tokens)), isPlain: plainEntryTest(tokens) };
}

/** An entry that is decoded only if a crash comes near it. */
class LateEntry implements PrintedPart {
  readonly kind = 'log';

  constructor(
    private readonly raw: RawRow,
    private readonly renderer: LogRenderer,
  ) {}

  get message(): string {
    return this.renderer.render(this.raw).message;
  }
}

/** Stores the faults and dumps that a connected device prints, as text or in its log entries. */
export class PrintedCrashes implements TrackListener {
  private readonly triage: Triage;
  private readonly stored: LoggedCrashes;
  private readonly finder = new LiveCrashes((crash, replaced) => this.store(crash, replaced));
  private tokens: (Decoder & { revision: number }) | undefined;
  private tokensCheckedAt = 0;
  private lastCrashAt = -Infinity;
  /** The groups that were announced in this loop. Null stands for a failure to store. */
  private readonly groups = new Set<number | null>();
  /** The last one that the user was told of. */
  private announced: LoggedCrash | undefined;

  constructor(
    private readonly context: BenchHost,
    private readonly device: string,
    private readonly captureId: number,
  ) {
    this.triage = context.triage();
    this.stored = new LoggedCrashes(this.triage);
  }

  /** A store that cannot be read must not end the recording. */
  onRows(rows: (RawRow | null)[], firstRow: number): void {
    unlessDamaged(() => {
      const { renderer, isPlain } = this.decoder();
      let text = '';
      const parts = rows.map((raw): PrintedPart => {
        if (raw?.kind === 'log' && isPlain(raw)) return new LateEntry(raw, renderer);
        const row = raw ? renderer.render(raw) : blankRow('marker', '');
        text += printedBy(row);
        return row;
      });
      this.finder.add(parts, firstRow, text);
    });
  }

  end(): void {
    this.finder.end();
  }

  private decoder(): Decoder {
    const { library } = this.triage;
    if (this.tokens && Date.now() - this.tokensCheckedAt < LIBRARY_POLL_MS) return this.tokens;
    this.tokensCheckedAt = Date.now();
    const { revision } = library;
    if (this.tokens?.revision !== revision)
      this.tokens = { revision, ...decoderFor(library.tokens()) };
    return this.tokens;
  }

  private store(crash: LoggedCrash, replaced: LoggedCrash[]): void {
    const { device, captureId, groups } = this;
    let added: AddedCrash | undefined;
    let problem: string | null = null;
    try {
      added = this.stored.add(crash, { log: device, device, captureId }, replaced);
    } catch (error) {
      problem = messageOf(error);
    }
    if (Date.now() - this.lastCrashAt > LOOP_MS) groups.clear();
    this.lastCrashAt = Date.now();
    const group = added?.groupId ?? null;
    const isNews = !groups.has(group) && groups.size < MAX_BUGS_IN_LOOP;
    if (!isNews && !replaced.some((one) => one === this.announced)) return;
    groups.add(group);
    this.announced = crash;
    this.context.emit('devices.printedCrash', { device, crashId: added?.id ?? null, problem });
  }
}
