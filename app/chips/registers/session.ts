import { naming, SnoutError } from '../../base/error.ts';
import { CallQueue } from '../bus/call-queue.ts';
import { checkI2cTransfer, formatChip, type I2cBus, type I2cChip } from '../bus/i2c.ts';
import { recordI2c, recordSpi, TransactionHistory } from '../bus/recording.ts';
import { scanI2c, type ScanEntry, type ScanOptions } from '../bus/scan.ts';
import { checkSpiTransfer, type SpiBus, type SpiSettings } from '../bus/spi.ts';
import { ChipLink, type PageState, type RegisterReading } from './chip-link.ts';
import { ChipReader, type PollResult } from './chip-reader.ts';
import { composeWrite, keptMask, parseEdit, type TypedEdit } from './compose-write.ts';
import type { RegisterDump } from './dump.ts';
import { scriptFromHistory } from './history-script.ts';
import type { RegisterMap } from './model.ts';
import type { PortRequest } from './protocol.ts';
import { checkHarmless, onlyReads, readOnlyError } from './raw-access.ts';
import type { RegisterIndex } from './register-index.ts';
import { runSteps, type LineReport, type ScriptOptions } from './run-script.ts';
import type { ScriptStep } from './script.ts';
import { pendingWrite, type PendingWrite, type WritePlan, type WriteResult } from './write-plan.ts';

const MAX_PENDING_WRITES = 64;

export interface SessionOptions {
  /** On I2C; the default is the map's first address. */
  chip?: I2cChip | undefined;
  /** On SPI, what is to differ from the map's settings. */
  spi?: Partial<SpiSettings> | undefined;
  /** Where its transactions are recorded; the default is a new one. */
  history?: TransactionHistory | undefined;
}

export interface WriteOptions {
  /** The default is to read back wherever that is safe. */
  readBack?: boolean | undefined;
}

/**
 * A chip on a bus, and the only way to its registers. Calls run one at a time, in order, so that
 * nothing comes between a page select and its access, or inside a read-modify-write.
 */
export class ChipSession {
  /** A connection starts read-only. */
  allowWrites = false;
  /** Lets a read-only connection write the page select register, and nothing else. */
  allowPageSelects = false;
  readonly index: RegisterIndex;
  private readonly pending = new Map<number, PendingWrite>();
  private nextPlanId = 1;
  private readonly queue: CallQueue;
  private readonly reader: ChipReader;

  private constructor(
    private readonly link: ChipLink,
    readonly history: TransactionHistory,
  ) {
    this.index = link.index;
    this.queue = new CallQueue(link.bus.name);
    this.reader = new ChipReader(link, () => this.allowWrites || this.allowPageSelects);
  }

  /** Sends nothing. For a chip with no map, give `NO_MAP`. */
  static async open(
    bus: I2cBus | SpiBus,
    map: RegisterMap,
    options: SessionOptions = {},
  ): Promise<ChipSession> {
    const { history = new TransactionHistory() } = options;
    const { i2c, spi } = map.chip ?? {};
    const address = i2c?.addresses[0];
    const chip = options.chip ?? { address: address ?? 0, tenBit: i2c?.tenBit ?? false };
    const recorded = bus.kind === 'i2c' ? recordI2c(bus, history.add) : recordSpi(bus, history.add);
    const link = new ChipLink(recorded, map, chip);
    if (
      bus.kind === 'i2c' &&
      !options.chip &&
      address === undefined &&
      link.index.entries.length > 0
    )
      throw new SnoutError(
        'INVALID_ARGUMENT',
        `The map of ${map.name} has no I2C address. Give one.`,
      );
    if (bus.kind === 'spi' && spi) {
      const speedHz = Math.min(bus.settings.speedHz, spi.maxSpeedHz ?? Infinity);
      const fromMap = link.index.entries.length > 0 && {
        mode: spi.mode,
        lsbFirst: spi.lsbFirst ?? false,
        bitsPerWord: 8,
        speedHz,
      };
      await bus.configure({ ...fromMap, ...options.spi });
    }
    return new ChipSession(link, history);
  }

  /** `0x48 on /dev/i2c-1`. */
  get name(): string {
    const { bus, chip } = this.link;
    return bus.kind === 'i2c' ? `${formatChip(chip)} on ${bus.name}` : bus.name;
  }

  /** Reads those of the registers that are safe to read, in as few transactions as is safe. */
  poll(names: readonly string[]): Promise<PollResult> {
    return this.queue.run(() => this.reader.poll(names));
  }

  /** Reads one register on purpose, whatever its side effect. */
  readOnce(name: string): Promise<RegisterReading> {
    return this.queue.run(() => {
      const entry = this.index.find(name);
      if (entry.hazard === 'write-only')
        throw new SnoutError(
          'FAILED_PRECONDITION',
          `${entry.path} is write-only, so it was not read.`,
        );
      return this.reader.read(entry, {});
    });
  }

  /** All that is safe to read of these registers or peripherals, or of the whole chip. It ends on the page that it found. */
  dump(names: readonly string[] = [], signal?: AbortSignal): Promise<RegisterDump> {
    return this.queue.run(() => this.reader.dump(names, this.name, signal));
  }

  /** Works out the exact bytes of a write, reading the register if that is needed and safe. */
  planWrite(name: string, edit: TypedEdit, options: WriteOptions = {}): Promise<WritePlan> {
    return this.queue.run(async () => {
      const write = await this.draft(name, edit, options, true);
      this.pending.set(write.plan.id, write).delete(write.plan.id - MAX_PENDING_WRITES);
      return write.plan;
    });
  }

  /** What `write` would send. It cannot be committed. */
  previewWrite(name: string, edit: TypedEdit, options: WriteOptions = {}): Promise<WritePlan> {
    return this.queue.run(async () => (await this.draft(name, edit, options, false)).plan);
  }

  /** Sends the steps of a plan and nothing else. A plan can be sent once. */
  commit(planId: number): Promise<WriteResult> {
    return this.queue.run(() => {
      const write = this.pending.get(planId);
      if (!write)
        throw new SnoutError(
          'NOT_FOUND',
          'This write was sent already, or is too old. Make the edit again.',
        );
      if (!this.allowWrites) throw readOnlyError(`the write to ${write.plan.register}`);
      this.pending.delete(planId);
      return write.send();
    });
  }

  /** Plans and commits in one turn. `show` gets the plan before it is sent. */
  write(
    name: string,
    edit: TypedEdit,
    options: WriteOptions & { show?: (plan: WritePlan) => void } = {},
  ): Promise<WriteResult> {
    return this.queue.run(async () => {
      if (!this.allowWrites) throw readOnlyError(`the write to ${name}`);
      const write = await this.draft(name, edit, options, false);
      options.show?.(write.plan);
      return write.send();
    });
  }

  /** A raw transaction. While read-only, it must surely be a read, and cross no side effect. */
  transfer(request: PortRequest): Promise<Uint8Array> {
    return this.queue.run(() => this.sendRaw(request));
  }

  /** Sends nothing unless every line is allowed and fits the bus. */
  run(steps: readonly ScriptStep[], options: ScriptOptions = {}): Promise<LineReport[]> {
    return this.queue.run(() => {
      for (const step of steps)
        if (step.kind === 'transfer')
          naming(`Line ${step.line}`, () => this.checkRaw(step.request));
      return runSteps(steps, (request) => this.sendRaw(request), options);
    });
  }

  scan(options?: ScanOptions): Promise<ScanEntry[]> {
    return this.queue.run(() => {
      const { bus } = this.link;
      if (bus.kind === 'i2c') return scanI2c(bus, options);
      throw new SnoutError('INVALID_ARGUMENT', 'An SPI bus has no addresses to scan.');
    });
  }

  /** The history, or a part of it, as a bring-up script. */
  script(transactions = this.history.transactions): string {
    return scriptFromHistory(transactions, this.link);
  }

  /** Closes the bus, once the calls before it have ended. */
  close(): Promise<void> {
    return this.queue.close(() => this.link.bus.close());
  }

  private async draft(
    name: string,
    edit: TypedEdit,
    { readBack = true }: WriteOptions,
    isDeferred: boolean,
  ): Promise<PendingWrite> {
    const entry = this.index.find(name);
    const { register } = entry;
    const change = parseEdit(register, edit);
    const pages: PageState = {};
    const mustRead = !entry.hazard && keptMask(register, change) !== 0n;
    const before = mustRead ? BigInt((await this.reader.read(entry, pages)).value) : undefined;
    const composed = composeWrite(register, change, {
      read: before,
      remembered: this.link.remembered.get(entry),
    });
    const draft = { entry, change, composed, before, isDeferred, readBack };
    return pendingWrite(this.link, this.nextPlanId++, draft, pages);
  }

  private checkRaw(request: PortRequest): void {
    const { link } = this;
    const { bus } = link;
    if (request.kind === 'i2c' && bus.kind === 'i2c')
      checkI2cTransfer(bus, request.chip, request.messages);
    else if (request.kind === 'spi' && bus.kind === 'spi')
      checkSpiTransfer(
        bus,
        request.segments.map(({ length }) => length),
      );
    else throw link.wrongBus(request);
    if (!this.allowWrites) checkHarmless(request, link);
  }

  private sendRaw(request: PortRequest): Promise<Uint8Array> {
    this.checkRaw(request);
    if (!onlyReads(request, this.link)) this.link.remembered.clear();
    return this.link.send(request);
  }
}
