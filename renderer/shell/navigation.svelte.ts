import { untrack, type Component } from 'svelte';
import { Kept } from './kept.svelte.ts';

/** Each view's id, and what another part of the window can ask it to show. */
export interface Destinations {
  crashes: { groupId: number; crashId: number };
  devices: { deviceId: number };
  registers: { source: string } | { sensor: string };
  tokens: { search: string };
  bytes: { text: string };
  /** `row` counts from 0. */
  logs: { logId: number; row?: number };
  flash: { path: string };
  project: { folder?: string; file?: string; line?: number };
  /** `layoutFiles` are linker maps and scripts for that firmware, or else for the one that is shown. */
  sizes: { libraryId?: number; path?: string; layoutFiles?: string[] };
  library: { device: string };
}

export type ViewId = keyof Destinations;

export interface View {
  id: ViewId;
  title: string;
  icon: Component;
  load(): Promise<{ default: Component }>;
}

/** The tenth view is on 0, as on the keyboard. */
export const keysOfView = (index: number): string => `Alt+${(index + 1) % 10}`;

/** Slow work that ends by showing its result. */
export interface Wait {
  /** The view in which the user began it. */
  view: ViewId;
  /** Whether the user has typed or chosen a view since. The result is then only offered. */
  hasMovedOn(): boolean;
}

export const isTextBox = (target: unknown): boolean =>
  target instanceof Element &&
  target.matches('input:not([type=checkbox], [type=radio]), textarea, select');

class Navigation {
  private readonly kept = new Kept<ViewId>('view', 'crashes');
  visited = $state<ViewId[]>([this.current]);
  private requests = $state.raw<{ view: ViewId; what: unknown }[]>([]);

  private moves = 0;

  constructor() {
    addEventListener('input', () => this.moves++);
  }

  get current(): ViewId {
    return this.kept.value;
  }

  go<Id extends ViewId>(view: Id, what?: Destinations[Id]): void {
    this.kept.value = view;
    if (!this.visited.includes(view)) this.visited.push(view);
    if (what !== undefined) this.requests = [...this.requests, { view, what }];
  }

  /** As `go`, when the user picks the view. */
  choose(view: ViewId): void {
    this.moves++;
    this.go(view);
  }

  beginWait(): Wait {
    const { moves, current } = this;
    return { view: current, hasMovedOn: () => this.moves !== moves };
  }

  /** Shows what slow work gives, unless the user has typed or chosen a view by then. */
  async goAfter<Id extends ViewId>(view: Id, work: Promise<Destinations[Id]>): Promise<void> {
    const wait = this.beginWait();
    const what = await work;
    if (!wait.hasMovedOn()) this.go(view, what);
  }

  /** An attachment for the box that takes the keyboard whenever its view is shown. */
  focusIn(view: ViewId): (element: HTMLElement) => void {
    return (element) => {
      if (this.current === view) element.focus();
    };
  }

  /** Hands a view what it is asked to show. Call it while the view starts. */
  receive<Id extends ViewId>(view: Id, show: (what: Destinations[Id]) => void): void {
    $effect(() => {
      const mine = this.requests.filter((request) => request.view === view);
      if (mine.length === 0) return;
      untrack(() => {
        this.requests = this.requests.filter((request) => request.view !== view);
        for (const { what } of mine) show(what as Destinations[Id]);
      });
    });
  }
}

export const navigation = new Navigation();
