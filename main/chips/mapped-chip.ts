// Register poking, for every host. The `regs` and `sensor` commands and the services of the
// Registers view all open a `MappedChip`. `connect` gives the `ChipSession` that reads, writes and
// dumps. Buses and crash formats are loaded on first use, so that `regs show` starts fast.
import { resolve } from 'node:path';
import { messageOf, naming, SnoutError, toFailure, type Failure } from '../../app/base/error.ts';
import { once } from '../../app/base/memoize.ts';
import type { DeviceClient } from '../../app/bench/wire/device-client.ts';
import { asI2cChip, NO_MAP } from '../../app/chips/ports/bus-protocol.ts';
import {
  diffDumps,
  dumpResetValues,
  type RegisterDifference,
  type RegisterDump,
} from '../../app/chips/registers/dump.ts';
import type { RegisterMap } from '../../app/chips/registers/model.ts';
import { RegisterIndex } from '../../app/chips/registers/register-index.ts';
import type { ChipSession } from '../../app/chips/session/session.ts';
import type { ChipTarget } from '../../app/chips/view/model.ts';
import {
  findMap,
  savedOverrides,
  type MapReference,
  type WithStore,
} from './registers/find-map.ts';
import { withOverrides } from './registers/load-map.ts';

/** What a host supplies: its store, and the errors whose remedy is one of its flags or buttons. */
export interface ChipHost {
  withStore: WithStore;
  /** With this, a store that cannot be read is a warning. Without it, the map is not opened. */
  warn?: (message: string) => void;
  savedOverridesError(mapName: string, cause: Failure): SnoutError;
  /** A real bus was named for memory-mapped registers. */
  inMemoryError(mapName: string): SnoutError;
  /** An address width was given for a map that has its own. */
  addressBitsError(mapName: string): SnoutError;
}

export interface OverrideOptions {
  /** These files are applied in order, after the saved one. */
  overrides?: readonly string[] | undefined;
  /** False leaves out the file that is saved for the map. */
  savedOverrides?: boolean | undefined;
}

export interface ConnectOptions {
  /** The connected device, for a bus of its own. */
  client?: DeviceClient | undefined;
  /** The bus to simulate, for a chip that has both. */
  simulatedBus?: 'i2c' | 'spi' | undefined;
}

/** A dump, or the map's reset values. */
export type ComparedValues = RegisterDump | 'reset';

/** A chip as its map and the user's overrides describe it. */
export class MappedChip {
  private readonly buildIndex = once(() => new RegisterIndex(this.map));

  private constructor(
    private readonly host: ChipHost,
    readonly map: RegisterMap,
    /** A sentence for each override that could not be applied as it is written. */
    readonly overrideProblems: string[] = [],
    /** The saved overrides file, if it was applied without being named. */
    readonly savedOverrides?: string,
  ) {}

  /** Fails if an overrides file cannot be read, since the map is not safe to use without it. */
  static async open(
    host: ChipHost,
    reference: MapReference,
    options: OverrideOptions = {},
  ): Promise<MappedChip> {
    const { map: bare, identity } = await findMap(reference, host.withStore);
    const named = options.overrides ?? [];
    let saved: string | undefined;
    try {
      if (options.savedOverrides !== false) saved = await savedOverrides(identity, host.withStore);
    } catch (error) {
      if (!host.warn) throw error;
      host.warn(
        `Any overrides that are saved for ${bare.name} are not applied. ${messageOf(error)}`,
      );
    }
    if (named.some((file) => resolve(file) === saved)) saved = undefined;
    const withSaved = await withOverrides(bare, saved ? [saved] : []).catch((error: unknown) => {
      throw host.savedOverridesError(bare.name, toFailure(error));
    });
    const map = await withOverrides(withSaved, named);
    const problems = map.problems.slice(bare.problems.length).map(({ message }) => message);
    return new MappedChip(host, map, problems, saved);
  }

  /** For scans and raw transactions on a bus. */
  static withoutMap(host: ChipHost): MappedChip {
    return new MappedChip(host, NO_MAP);
  }

  get index(): RegisterIndex {
    return this.buildIndex();
  }

  /** Throws if the map does not fit the target. `connect` checks this too. */
  checkTarget({ bus, addressBits }: ChipTarget): void {
    const { name, chip, format } = this.map;
    if (addressBits && chip) throw this.host.addressBitsError(name);
    if (addressBits || chip || bus.kind === 'simulated') return;
    if (format === 'svd') throw this.host.inMemoryError(name);
    throw new SnoutError(
      'INVALID_ARGUMENT',
      `The map of ${name} has a fault in how the chip is reached, so nothing was sent.`,
    );
  }

  /** Opens a read-only session, and sends nothing. Closing the session closes its bus. */
  async connect(target: ChipTarget, options: ConnectOptions = {}): Promise<ChipSession> {
    this.checkTarget(target);
    const { ChipSession } = await import('../../app/chips/session/session.ts');
    const { bus: address, chip, addressBits } = target;
    const index = addressBits ? new RegisterIndex(asI2cChip(this.map, addressBits)) : this.index;
    if (address.kind === 'simulated') {
      const { slowWaves } = await import('../../app/chips/ports/drift.ts');
      return ChipSession.open(index, {
        kind: 'simulator',
        bus: options.simulatedBus,
        chip,
        drift: slowWaves(),
      });
    }
    const { openBus } = await import('./bus/open.ts');
    const bus = await openBus(address, options.client);
    const settings = address.kind === 'linux-spi' ? address.settings : undefined;
    try {
      return await ChipSession.open(
        index,
        bus.kind === 'i2c' ? { kind: 'i2c', bus, chip } : { kind: 'spi', bus, settings },
      );
    } catch (error) {
      await bus.close();
      throw error;
    }
  }

  /**
   * Dumps the registers that any core of a crash captured. `problems` are those of the crash's file.
   * @param names The default is every peripheral of which something was captured.
   */
  async dumpCrash(
    bytes: Uint8Array,
    file: string,
    names: readonly string[] = [],
  ): Promise<{ dump: RegisterDump; problems: string[] }> {
    const { index, map } = this;
    if (map.chip)
      throw new SnoutError(
        'INVALID_ARGUMENT',
        `${map.name} is a chip on a bus, so a snapshot's memory does not hold its registers.`,
      );
    const { readCrash } = await import('../../app/crash/formats/list.ts');
    const { CrashMemory } = await import('../../app/crash/model/memory.ts');
    const { ChipSession } = await import('../../app/chips/session/session.ts');
    const { cores, problems } = naming(file, () => readCrash(bytes));
    const regions = cores.flatMap(({ memory }) => memory.filter(({ kind }) => kind === 'region'));
    const memory = new CrashMemory(regions, null);
    const session = await ChipSession.open(index, { kind: 'crash', name: file, memory });
    return { dump: await session.dump(names), problems };
  }

  /**
   * Lists the registers that differ. It also lists one that has a value on one side only, if both
   * sides are dumps. The reset values cover the whole map, so there that would bury the changes.
   */
  compare(before: ComparedValues, after: ComparedValues): RegisterDifference[] {
    const dumpOf = (values: ComparedValues): RegisterDump =>
      values === 'reset' ? dumpResetValues(this.index) : values;
    const differences = diffDumps(this.index, dumpOf(before), dumpOf(after));
    const areDumps = before !== 'reset' && after !== 'reset';
    return differences.filter(({ changedBits }) => areDumps || changedBits !== null);
  }

  /** The same against the chip as it is now. Registers that `before` has no value for are left out. */
  async compareWithChip(
    before: ComparedValues,
    session: ChipSession,
  ): Promise<RegisterDifference[]> {
    return this.compare(before, await session.dump()).filter((one) => one.before !== null);
  }
}
