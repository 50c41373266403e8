import { untrack } from 'svelte';

const MAX_STEPS = 100;

export interface StackFocus {
  thread: number | null;
  address?: number;
}

/** A tab of a crash, with the selections of the two tabs that links lead to. */
export interface Stop {
  tab: string;
  address?: number;
  focus?: StackFocus;
}

/** Where the user is in a crash, and the links that led there. Make it while a component starts. */
export class Trail {
  here = $state<Stop>({ tab: '' });
  private behind = $state.raw<Stop[]>([]);

  /** @param subject Names the crash. Another one keeps only the tab. */
  constructor(tab: string, subject: () => string) {
    this.here.tab = tab;
    $effect.pre(() => {
      subject();
      untrack(() => ([this.here, this.behind] = [{ tab: this.here.tab }, []]));
    });
  }

  get canGoBack(): boolean {
    return this.behind.length > 0;
  }

  /** The tab in which the first link was followed. */
  get origin(): string | undefined {
    return this.behind[0]?.tab;
  }

  choose(tab: string): void {
    [this.here.tab, this.behind] = [tab, []];
  }

  follow(to: Stop): void {
    this.behind = [
      ...this.behind.toSpliced(1, Number(this.behind.length >= MAX_STEPS)),
      { ...this.here },
    ];
    this.here = { ...this.here, ...to };
  }

  back(): void {
    this.here = this.behind.at(-1) ?? this.here;
    this.behind = this.behind.slice(0, -1);
  }
}
