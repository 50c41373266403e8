import { untrack, type Component } from 'svelte';

/** Each view's id, and what another part of the window can ask it to show. */
export interface Destinations {
  crashes: { groupId: number; crashId: number };
  devices: { deviceId: number };
  registers: { source: string };
  tokens: { search: string };
  bytes: { text: string };
  /** `row` counts from 0. */
  logs: { logId: number; row?: number };
  flash: { path: string };
  project: { folder?: string; file?: string; line?: number };
  outputs: { libraryId?: number; path?: string };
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

class Navigation {
  current = $state<ViewId>('crashes');
  visited = $state<ViewId[]>(['crashes']);
  private requests = $state.raw<{ view: ViewId; what: unknown }[]>([]);

  go<Id extends ViewId>(view: Id, what?: Destinations[Id]): void {
    this.current = view;
    if (!this.visited.includes(view)) this.visited.push(view);
    if (what !== undefined) this.requests = [...this.requests, { view, what }];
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
