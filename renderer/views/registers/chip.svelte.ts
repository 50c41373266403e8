// The map, the connection and the values that all parts of the view share.
import { SvelteMap } from 'svelte/reactivity';
import { toFailure } from '../../../app/base/error.ts';
import type {
  ChipConnection,
  ChipTarget,
  MapChoice,
  MapSummary,
  RegisterDetail,
} from '../../../app/contract/registers.ts';
import type { Reading } from '../../../app/registers/chip-link.ts';
import type { Dump } from '../../../app/registers/dump.ts';
import type { Bits } from '../../../app/registers/model.ts';
import { call } from '../../shell/channels.svelte.ts';
import { preferences } from '../../shell/preferences.svelte.ts';
import { History } from '../../widgets/plot-history.svelte.ts';

export interface Known {
  value: Bits;
  /** The bits that differ from the value before it. */
  changed: bigint;
  /** In milliseconds since 1970. Null where a dump does not say. */
  time: number | null;
}

class Chip {
  map = $state.raw<MapChoice | null>(null);
  summary = $state.raw<MapSummary | null>(null);
  /** Why the chosen map cannot be shown. */
  error = $state<string>();
  connection = $state.raw<ChipConnection | null>(null);
  /** What the dialog offers again. */
  lastTarget = $state.raw<ChipTarget>();
  /** The dump whose values are shown, while no bus is. */
  dumpName = $state<string>();
  /** A register's path, or a peripheral's name. */
  selected = $state.raw<{ kind: 'register' | 'peripheral'; path: string }>();
  pinned = $state.raw<RegisterDetail[]>([]);
  plot = $state.raw(new History());
  readonly values = new SvelteMap<string, Known>();

  /** A connection outlives a reload of the page. */
  async restore(): Promise<void> {
    const connection = await call('registers.connection', {});
    if (this.map) return;
    const source = preferences.get('registers:map', '');
    await this.show(connection ? connection.map : source ? this.withOverrides(source) : null);
    this.adopt(connection);
  }

  /** Ends the connection, since its safety rules were those of the other map. */
  async choose(source: string): Promise<void> {
    await this.disconnect();
    preferences.set('registers:map', source);
    await this.show(source ? this.withOverrides(source) : null);
  }

  async setOverrides(file: string): Promise<void> {
    const { source } = this.map!;
    // A file that cannot be used changes nothing.
    if (file) await call('maps.open', { map: { source, overrides: file } });
    preferences.set(overridesKey(source), file);
    await this.choose(source);
  }

  async connect(target: ChipTarget): Promise<void> {
    await this.disconnect();
    this.adopt(await call('registers.connect', { map: this.map, target }));
  }

  async disconnect(): Promise<void> {
    const { connection } = this;
    this.adopt(null);
    if (connection) await call('registers.disconnect', { id: connection.id });
  }

  async allow(writes: boolean, pageSelects: boolean): Promise<void> {
    const { id } = this.connection!;
    this.connection = await call('registers.allow', { id, writes, pageSelects });
  }

  take({ register, value, time }: Omit<Reading, 'time'> & Pick<Known, 'time'>): void {
    const changed = BigInt(value) ^ BigInt(this.values.get(register)?.value ?? value);
    this.values.set(register, { value, changed, time });
  }

  takeDump({ registers, time: iso }: Dump): void {
    const time = iso === null ? null : Date.parse(iso);
    for (const { name, value } of registers)
      if (value !== null) this.take({ register: name, value, time });
  }

  async showDump(dump: Dump, name: string): Promise<void> {
    await this.disconnect();
    this.takeDump(dump);
    this.dumpName = name;
  }

  isPinned(path: string): boolean {
    return this.pinned.some((one) => one.path === path);
  }

  togglePin(detail: RegisterDetail): void {
    const others = this.pinned.filter(({ path }) => path !== detail.path);
    this.pinned = this.isPinned(detail.path) ? others : [...others, detail];
  }

  private withOverrides(source: string): MapChoice {
    const overrides = preferences.get(overridesKey(source), '');
    return overrides ? { source, overrides } : { source };
  }

  private async show(map: MapChoice | null): Promise<void> {
    [this.map, this.summary, this.selected, this.error] = [map, null, undefined, undefined];
    try {
      const summary = map && (await call('maps.open', { map }));
      if (this.map === map) this.summary = summary;
    } catch (error) {
      if (this.map === map) this.error = toFailure(error).message;
    }
  }

  private adopt(connection: ChipConnection | null): void {
    this.connection = connection;
    this.lastTarget = connection?.target ?? this.lastTarget;
    [this.pinned, this.plot, this.dumpName] = [[], new History(), undefined];
    this.values.clear();
  }
}

const overridesKey = (source: string): string => `registers:overrides:${source}`.slice(0, 100);

export const chip = new Chip();
