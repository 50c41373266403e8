// The map, the connection and the values that all parts of the view share. The map is the user's
// choice. The connection is what the service last said, so every window shows the same.
import { untrack } from 'svelte';
import { SvelteMap } from 'svelte/reactivity';
import type {
  ChipConnection,
  ChipTarget,
  MapChoice,
  MapSummary,
} from '../../../../app/chips/view/model.ts';
import type { RegisterReading } from '../../../../app/chips/session/chip-link.ts';
import type { RegisterDump } from '../../../../app/chips/registers/dump.ts';
import type { Bits } from '../../../../app/chips/registers/model.ts';
import { call, on } from '../../../shell/channels.svelte.ts';
import { Kept } from '../../../shell/kept.svelte.ts';
import { preferences } from '../../../shell/preferences.svelte.ts';
import { Query } from '../../../shell/query.svelte.ts';

export interface KnownValue {
  value: Bits;
  /** The bits that differ from the value before it. */
  changed: bigint;
  /** In milliseconds since 1970. Null where a dump does not say. */
  time: number | null;
}

class Chip {
  /** What the dialog offers again. */
  lastTarget = $state.raw<ChipTarget>();
  /** The dump whose values are shown, while no bus is. */
  dumpName = $state<string>();
  readonly values = new SvelteMap<string, KnownValue>();

  private readonly chosen = new Kept('registers:map', preferences.get('registers:map', ''));
  /** Undefined until the service has said. */
  private live = $state.raw<ChipConnection | null>();
  private opened = $state.raw<Query<'maps.open'>>();
  private rereads = $state(0);
  /** This window's changes of the connection, which run in the order that they were asked for. */
  private changes: Promise<unknown> = Promise.resolve();
  private unfinished = 0;
  private choices = 0;

  /** Empty for no map. */
  readonly source = $derived(this.chosen.value);
  /** Null also while a connection with the map that was chosen before is being ended. */
  readonly connection = $derived(
    this.live && (this.live.map?.source ?? '') === this.source ? this.live : null,
  );
  private readonly overrides = $derived(this.connection?.map?.overrides);
  /** A new object whenever the overrides may have been edited, so that its queries ask again. */
  readonly map: MapChoice | null = $derived.by(() => {
    void this.rereads;
    return this.source ? { source: this.source, overrides: this.overrides } : null;
  });

  get isReady(): boolean {
    return this.live !== undefined;
  }

  get summary(): MapSummary | undefined {
    return this.opened?.value;
  }

  /** Why the chosen map cannot be shown. */
  get error(): string | undefined {
    return this.opened?.error;
  }

  /** Call it while the view starts. */
  start(): void {
    this.opened = new Query('maps.open', () => this.map && { map: this.map });
    // Events tell of every change, and are newer than any reply.
    let hasNews = $state(false);
    const asked = new Query('registers.connection', () => (hasNews ? null : {}));
    $effect(() => {
      const connection = asked.error ? null : asked.value;
      if (connection !== undefined) untrack(() => this.adopt(connection));
    });
    $effect(() =>
      on('registers.changed', (connection) => {
        hasNews = true;
        this.adopt(connection);
      }),
    );
  }

  reread(): void {
    this.rereads++;
  }

  /** Ends the connection, since its safety rules were those of the other map. */
  choose(source: string): Promise<void> {
    preferences.set('registers:map', source);
    if (source === this.source) return Promise.resolve(this.reread());
    this.show(source);
    return this.change(async () => {
      const connection = await call('registers.connection', {});
      if (connection) await call('registers.disconnect', { id: connection.id });
    });
  }

  /** A file that cannot be used changes nothing. */
  async setOverrides(file: string | null): Promise<void> {
    const { source, connection } = this;
    await call('maps.setOverrides', { source, file });
    this.reread();
    if (connection) await call('registers.disconnect', { id: connection.id });
  }

  connect(target: ChipTarget): Promise<void> {
    const map = this.source ? { source: this.source } : null;
    return this.change(async () => {
      // Some buses can be open only once.
      if (this.live) await call('registers.disconnect', { id: this.live.id });
      await call('registers.connect', { map, target });
    });
  }

  disconnect(): Promise<void> {
    const { connection } = this;
    return this.change(() => connection && call('registers.disconnect', { id: connection.id }));
  }

  async allow(what: { writes: boolean } | { pageSelects: boolean }): Promise<void> {
    await call('registers.allow', { id: this.connection!.id, ...what });
  }

  take({ register, value, time }: Omit<RegisterReading, 'time'> & Pick<KnownValue, 'time'>): void {
    const changed = BigInt(value) ^ BigInt(this.values.get(register)?.value ?? value);
    this.values.set(register, { value, changed, time });
  }

  takeDump({ registers, time: iso }: RegisterDump): void {
    const time = iso === null ? null : Date.parse(iso);
    for (const { name, value } of registers)
      if (value !== null) this.take({ register: name, value, time });
  }

  /** Shows a dump's values in place of a bus's. Undefined if the user chose something else meanwhile. */
  async browse(name: string, load: () => Promise<RegisterDump>): Promise<RegisterDump | undefined> {
    const choice = ++this.choices;
    const dump = await load();
    if (choice !== this.choices) return undefined;
    await this.disconnect();
    if (choice + 1 !== this.choices) return undefined;
    this.forgetValues();
    this.takeDump(dump);
    this.dumpName = name;
    return dump;
  }

  private async change(work: () => unknown): Promise<void> {
    this.choices++;
    this.unfinished++;
    const done = this.changes.then(work);
    this.changes = done.catch(() => {});
    try {
      await done;
    } finally {
      this.unfinished--;
      this.followConnection();
    }
  }

  private adopt(connection: ChipConnection | null): void {
    if (connection?.id !== this.live?.id) {
      this.forgetValues();
      if (connection) this.reread();
    }
    this.live = connection;
    this.lastTarget = connection?.target ?? this.lastTarget;
    this.followConnection();
  }

  /** Another window may have connected, or this one before a reload. */
  private followConnection(): void {
    if (this.unfinished === 0 && this.live && !this.connection)
      this.show(this.live.map?.source ?? '');
  }

  private show(source: string): void {
    this.chosen.value = source;
    this.forgetValues();
  }

  private forgetValues(): void {
    this.dumpName = undefined;
    this.values.clear();
  }
}

export const chip = new Chip();
