import type { RequestOf } from '../../../app/contract/index.ts';
import {
  MAX_FILTERS,
  MAX_WINDOW_ROWS,
  type CrashMark,
  type ScrollAnchor,
  type LogSummary,
  type LogView,
  type LogWindow,
} from '../../../app/bench/logs/view.ts';
import type { ShownRow } from '../../../app/bench/logs/explain.ts';
import type { Plottable } from '../../../app/bench/logs/numbers.ts';
import { Answer } from '../../shell/answer.svelte.ts';
import { call, link, on } from '../../shell/channels.svelte.ts';
import { keepFields } from '../../shell/kept.svelte.ts';
import { attempt, notify } from '../../shell/notices.svelte.ts';

const END = { fraction: 1 };
const TOP = { row: 0, shift: 0 };
const MIN_ROWS_ABOVE = 6;
const NOTHING_FOUND = {
  errors: 'There is no error among these rows.',
  crashes: 'Snout has found no fault or dump in this log.',
  found: 'No row matches the search.',
  bookmarks: 'There is no bookmark among these rows. Press B to set one.',
};

type WindowRequest = RequestOf<'logs.window'>;

export interface Plotted extends Plottable {
  /** The index of the number that was clicked, if one was. */
  only: number | null;
}

/** What one viewer shows of a log, and how it moves. Make it while a component starts. */
export class LogModel {
  /** The stacked filters, and the one that is being typed. All of them parse, as does `search`. */
  filters = $state.raw<string[]>([]);
  draft = $state('');
  search = $state('');
  /** How many rows fit; 0 while the viewer is hidden. */
  height = $state(0);
  selected = $state<number | null>(null);
  /** The selected row, as it was last seen. */
  detail = $state.raw<ShownRow | null>(null);
  plotted = $state.raw<Plotted | null>(null);
  /** Counts the log's changes. */
  changes = $state(0);

  /** A row rather than an index, so that it stays put while filters, tokens and the log change. */
  private anchor = $state.raw<ScrollAnchor>(TOP);
  private answered: ScrollAnchor | undefined;
  /** The epoch of the rows that were last received, in this page or before its reload. */
  private epoch: number | undefined;
  private moves: Promise<unknown> = Promise.resolve();
  private readonly viewer = crypto.randomUUID();
  private readonly feed: Answer<WindowRequest, LogWindow>;

  /** @param owner The view that shows it. Two views of one log each keep their own place. */
  constructor(
    readonly log: LogSummary,
    owner: string,
  ) {
    if (log.isLive) this.anchor = END;
    keepFields<LogModel>(`${owner}.log ${log.id} ${log.origin}`, this, [
      'filters',
      'draft',
      'search',
      'selected',
      'detail',
      'plotted',
      'place',
    ]);
    this.feed = new Answer(
      () => {
        // The store has the rows' crashes and their ELF.
        void [this.changes, link.storeChanges];
        const count = Math.min(this.height, MAX_WINDOW_ROWS);
        return count > 0 ? { view: this.view, anchor: this.anchor, count } : null;
      },
      async (request) => this.receive(request, await call('logs.window', request)),
      { keepAcross: ['view', 'anchor', 'count'] },
    );
    $effect(() => on('logs.changed', ({ logId }) => logId === log.id && this.changes++));
    $effect(() => () => {
      call('logs.leave', { logId: log.id, viewer: this.viewer }).catch(() => {});
    });
  }

  get view(): LogView {
    const filters = [...this.filters, this.draft].filter((filter) => filter.trim() !== '');
    return { logId: this.log.id, viewer: this.viewer, filters, search: this.search };
  }

  get window(): LogWindow | undefined {
    return this.feed.value;
  }

  /** The crash that a row in sight is part of. */
  crashAt(row: number | null): CrashMark | undefined {
    return this.window?.crashes.marks.find(
      ({ first, last }) => row !== null && row >= first && row <= last,
    );
  }

  get error(): string | undefined {
    return this.feed.error;
  }

  /** Where the viewer stands, as plain JSON. */
  get place(): { anchor: ScrollAnchor | null; epoch?: number } {
    return { anchor: this.isFollowing ? null : this.anchor, epoch: this.epoch };
  }

  set place({ anchor, epoch }) {
    // A log that was never in sight has no place yet.
    if (epoch !== undefined) [this.anchor, this.epoch] = [anchor ?? END, epoch];
  }

  get isFollowing(): boolean {
    return this.anchor === END;
  }

  follow(shouldFollow: boolean): void {
    if (shouldFollow) this.anchor = END;
    else if (this.isFollowing) this.anchor = this.top;
  }

  scrollBy(rows: number): void {
    const { anchor, window } = this;
    if (!window || rows === 0 || (this.isFollowing && rows > 0)) return;
    const isAtEnd = window.firstIndex + rows >= window.passing - this.height;
    const from = anchor !== this.answered && 'row' in anchor ? anchor : this.top;
    if (rows > 0 && isAtEnd && !['read', 'filter'].includes(window.work?.type ?? ''))
      this.anchor = END;
    else this.anchor = { row: from.row, shift: from.shift + rows };
  }

  scrollTo(fraction: number): void {
    this.anchor = fraction >= 1 ? END : { fraction: Math.max(0, fraction) };
  }

  /** Selects a row, and if it is out of sight, puts it `place` rows from the top. */
  show(row: number, place = this.height >> 1): void {
    const rows = this.window?.rows.slice(0, this.height) ?? [];
    const inSight = rows.find(({ number }) => number === row);
    this.selected = row;
    this.detail = inSight ?? this.detail;
    this.anchor = { row, shift: -(inSight ? rows.indexOf(inSight) : place) };
  }

  /** Shows a row by its number, even if the filters hide it. */
  goTo(row: number): Promise<unknown> {
    return this.inTurn(async () => {
      const request = { view: this.view, among: 'passing', row: row - 1, step: 1 } as const;
      if ((await call('logs.seek', request)) !== row && this.view.filters.length > 0)
        this.clearFilters();
      this.show(row);
      // What led up to the row matters too, even if it was in sight or the viewer has no size yet.
      this.anchor = { row, shift: -Math.max(MIN_ROWS_ABOVE, this.height >> 2) };
      this.holdSelection();
    });
  }

  deselect(): void {
    this.selected = this.detail = this.plotted = null;
  }

  /** Moves the selection among the passing rows. */
  step(step: number): Promise<unknown> {
    return this.inTurn(async () => {
      const request = { view: this.view, row: this.startFor(step), step };
      const row = await call('logs.seek', { ...request, among: 'passing' });
      if (row !== null) this.show(row, step > 0 ? this.height - 1 : 0);
    });
  }

  /** Not in turn with other moves, since it may wait for a slow scan. */
  async seek(among: keyof typeof NOTHING_FOUND, step: 1 | -1): Promise<void> {
    const { view } = this;
    const row = await call('logs.seek', { view, among, row: this.startFor(step), step });
    if (JSON.stringify(view) !== JSON.stringify(this.view)) return;
    if (row === null) notify('success', NOTHING_FOUND[among]);
    else if (among === 'crashes') await this.goTo(row);
    else this.show(row);
  }

  toggleBookmark(row = this.selected): Promise<unknown> {
    return attempt(async () => {
      if (row === null) return;
      const isSet = !this.window?.bookmarks.includes(row);
      await call('logs.bookmark', { logId: this.log.id, row, isSet, epoch: this.epoch });
      this.changes++;
    });
  }

  plot(row: ShownRow | null, only: number | null = null): void {
    if (row?.plottable) this.plotted = { ...row.plottable, only };
  }

  addFilter(filter: string): void {
    if (this.filters.includes(filter)) return;
    if (this.filters.length < MAX_FILTERS) this.filters = [...this.filters, filter];
    else notify('warning', `Up to ${MAX_FILTERS} filters can be stacked.`);
  }

  clearFilters(): void {
    this.filters = [];
    this.draft = '';
  }

  /** Keeps the selected row where it is on screen, while the rows or the room around it change. */
  holdSelection(): void {
    const place = this.selectedPlace;
    if (place < 0 || this.isFollowing || this.height === 0) return;
    this.anchor = { row: this.selected!, shift: -Math.min(place, this.height - 1) };
  }

  /** How far from the top the selected row is, or is about to be. Negative if it is out of sight. */
  private get selectedPlace(): number {
    const { anchor, selected } = this;
    if (anchor !== this.answered && 'row' in anchor && anchor.row === selected)
      return -anchor.shift;
    return this.window?.rows.findIndex(({ number }) => number === selected) ?? -1;
  }

  private get top(): { row: number; shift: number } {
    return { row: this.window?.rows[0]?.number ?? 0, shift: 0 };
  }

  /** A move starts at the selection, or if that is out of sight, at the edge of the screen. */
  private startFor(step: number): number {
    const rows = this.window?.rows ?? [];
    const edge = step > 0 ? (rows[0]?.number ?? 0) - 1 : (rows.at(-1)?.number ?? 0) + 1;
    return this.selectedPlace >= 0 ? this.selected! : edge;
  }

  private inTurn(move: () => Promise<void>): Promise<unknown> {
    return (this.moves = this.moves.then(() => attempt(move)));
  }

  private receive({ anchor, count }: WindowRequest, window: LogWindow): LogWindow {
    const isFirst = this.epoch === undefined;
    const hasRestarted = !isFirst && this.epoch !== window.epoch;
    [this.answered, this.epoch] = [anchor, window.epoch];
    if (hasRestarted) {
      this.selected = this.detail = null;
      if (!this.isFollowing) this.anchor = TOP;
    } else if (anchor === this.anchor && anchor !== END && 'fraction' in anchor) {
      this.anchor = this.answered = { row: window.rows[0]?.number ?? 0, shift: 0 };
    }
    // A file that fits the screen is seen to its end, and so is followed from there.
    if (isFirst && this.anchor === TOP && window.endRow < count) this.anchor = END;
    this.detail = window.rows.find(({ number }) => number === this.selected) ?? this.detail;
    return window;
  }
}
