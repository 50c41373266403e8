// Where the user is in a map. It is kept by the map's name, so it survives a reload and an edit of the map.
import type { DumpChoice, RegisterTreeRow } from '../../../../app/chips/view/model.ts';
import { Kept } from '../../../shell/kept.svelte.ts';
import { Query } from '../../../shell/query.svelte.ts';
import { chip } from './chip.svelte.ts';

type Row = Pick<RegisterTreeRow, 'kind' | 'path'>;

interface Choices {
  search: string;
  /** The peripherals that are open. */
  open: string[];
  picked: Row | null;
  /** Whether the search was typed after the pick. If so, the search chooses the register. */
  isSearching: boolean;
  pins: string[];
  dumps: { before: DumpChoice; after: DumpChoice } | null;
}

const FRESH: Choices = {
  search: '',
  open: [],
  picked: null,
  isSearching: false,
  pins: [],
  dumps: null,
};

class Place {
  tree = $state.raw<Query<'maps.tree'>>();
  /** The connection on which the user last pinned. Pins from before it wait for Start. */
  pinnedOn = $state<number>();

  private readonly kept = new Kept<Record<string, Choices>>('registers:places', {});
  private readonly key = $derived(`map:${chip.summary?.name.toLowerCase()}`);
  readonly choices = $derived(this.kept.value[this.key] ?? FRESH);
  readonly rows = $derived(this.tree?.value?.rows ?? []);

  /** The user's pick, or else what the search found. */
  readonly selected: Row | undefined = $derived.by(() => {
    const { picked, isSearching } = this.choices;
    if (picked && !isSearching) return picked;
    const registers = this.rows.filter(({ kind }) => kind === 'register');
    const found =
      registers.find(({ path }) => path === this.tree?.value?.best) ??
      registers.find(({ path }) => path === picked?.path) ??
      registers[0] ??
      picked ??
      this.rows[0];
    return found && { kind: found.kind, path: found.path };
  });

  /** Call it while the view starts. */
  start(): void {
    const { search, open } = $derived(this.choices);
    this.tree = new Query(
      'maps.tree',
      () => (chip.map && chip.summary ? { map: chip.map, search, open } : null),
      { keepAcross: ['search', 'open'] },
    );
    // A service that was started again gives the same ids again.
    $effect(() => void (chip.connection ?? (this.pinnedOn = undefined)));
  }

  set(changes: Partial<Choices>): void {
    this.kept.value[this.key] = { ...this.choices, ...changes };
  }

  pick({ kind, path }: Row): void {
    this.set({ picked: { kind, path }, isSearching: false });
  }

  search(text: string): void {
    const picked = this.selected ?? null;
    if (text === '' && picked?.kind === 'register') this.reveal(picked.path);
    else this.set({ search: text, picked, isSearching: text !== '' });
  }

  /** Picks a register that may lie outside the search, or in a closed peripheral. */
  reveal(path: string): void {
    this.set({ search: '' });
    this.setOpen(path.split('.')[0]!, true);
    this.pick({ kind: 'register', path });
  }

  setOpen(path: string, isOpen: boolean): void {
    const others = this.choices.open.filter((other) => other !== path);
    if (!this.choices.search) this.set({ open: isOpen ? [...others, path] : others });
  }

  isPinned(path: string): boolean {
    return this.choices.pins.includes(path);
  }

  togglePin(path: string): void {
    const others = this.choices.pins.filter((other) => other !== path);
    if (!this.isPinned(path)) this.pinnedOn = chip.connection?.id;
    this.set({ pins: this.isPinned(path) ? others : [...others, path] });
  }
}

export const place = new Place();
