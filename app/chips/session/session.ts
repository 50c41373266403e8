// Every safety rule for registers is in this folder, above the port, so it holds for every kind of
// port. A session starts read-only. It reads a register with a side effect only when asked for that
// register. It plans each write as a list of transactions, and then sends exactly that list.
import { naming, SnoutError } from '../../base/error.ts';
import { CallQueue } from '../bus/call-queue.ts';
import type { TransactionHistory } from '../bus/recording.ts';
import type { ScanEntry, ScanOptions } from '../bus/scan.ts';
import { openPort, type PortRoute } from '../ports/kinds.ts';
import type { PortKind, PortRequest, RegisterPort } from '../ports/port.ts';
import { composeWrite, keptMask, parseEdit, type TypedEdit } from '../registers/compose-write.ts';
import { dumped, type DumpedRegister, type RegisterDump } from '../registers/dump.ts';
import { RegisterIndex } from '../registers/register-index.ts';
import { ChipLink, type PageState, type RegisterReading } from './chip-link.ts';
import { ChipReader, type PollResult } from './chip-reader.ts';
import { scriptFromHistory } from './history-script.ts';
import { checkHarmless, onlyReads, readOnlyError } from './raw-access.ts';
import { runSteps, type LineReport, type ScriptOptions } from './run-script.ts';
import type { ScriptStep } from './script.ts';
import { pendingWrite, type PendingWrite, type WritePlan, type WriteResult } from './write-plan.ts';

const MAX_PENDING_WRITES = 64;

const KIND_NAMES: Record<PortKind, string> = { i2c: 'I2C', spi: 'SPI', memory: 'memory' };

export interface WriteOptions {
  /** The default is to read back wherever that is safe. */
  readBack?: boolean | undefined;
}

/**
 * A connection to one chip, and the only way to its registers. Calls run one at a time, in order, so that
 * nothing comes between a page select and its access, or inside a read-modify-write.
 */
export class ChipSession {
  /** A connection starts read-only. */
  allowWrites = false;
  /** Lets a read-only connection write the page select register, and nothing else. */
  allowPageSelects = false;
  readonly kind: PortKind;
  /** `0x48 on /dev/i2c-1`. */
  readonly name: string;
  readonly busName: string;
  readonly history: TransactionHistory;
  private readonly link: ChipLink;
  private readonly pending = new Map<number, PendingWrite>();
  private nextPlanId = 1;
  private readonly queue: CallQueue;
  private readonly reader: ChipReader;

  private constructor(
    private readonly port: RegisterPort,
    readonly index: RegisterIndex,
  ) {
    this.kind = port.kind;
    this.name = port.name;
    this.busName = port.busName;
    this.history = port.history;
    this.link = new ChipLink(port, index);
    this.queue = new CallQueue(port.busName);
    this.reader = new ChipReader(this.link, () => this.allowWrites || this.allowPageSelects);
  }

  /** Sends nothing. For a chip with no map, give an index of `NO_MAP`. */
  static async open(index: RegisterIndex, route: PortRoute): Promise<ChipSession> {
    const port = await openPort(index.map, route);
    // A chip may number its registers differently on each of its buses.
    return new ChipSession(
      port,
      port.kind === 'memory' ? index : new RegisterIndex(index.map, port.kind),
    );
  }

  /** Reads those of the registers that are safe to read, in as few transactions as is safe. */
  poll(names: readonly string[]): Promise<PollResult> {
    return this.queue.run(() => this.reader.poll(names));
  }

  /** Reads one register. Throws at once if reading it has a side effect. */
  read(name: string): Promise<RegisterReading> {
    if (this.index.find(name).hazard !== 'side-effect') return this.readOnce(name);
    throw new SnoutError(
      'FAILED_PRECONDITION',
      `Reading ${name} has a side effect, so it was not read.`,
    );
  }

  /** Polls the registers at `paths`, and reads those in `onPurpose` even if they have a side effect. */
  async readMany(
    paths: readonly string[],
    onPurpose: readonly string[],
  ): Promise<DumpedRegister[]> {
    const { readings, omitted } = await this.poll(paths);
    for (const path of new Set(onPurpose))
      if (this.index.find(path).hazard === 'side-effect') readings.push(await this.readOnce(path));
    const values = new Map(readings.map(({ register, value }) => [register, BigInt(value)]));
    const reasons = new Map(omitted.map(({ register, reason }) => [register, reason]));
    return paths.map((path) =>
      dumped(this.index.find(path), values.get(path) ?? reasons.get(path)!),
    );
  }

  /** Reads one register on purpose, even if that has a side effect. */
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

  /**
   * Reads what is safe to read of these registers or peripherals, or else of the whole chip.
   * Afterwards the chip is on the page that it was on before.
   */
  dump(names: readonly string[] = [], signal?: AbortSignal): Promise<RegisterDump> {
    return this.queue.run(() => this.reader.dump(names, signal));
  }

  /** Works out the exact bytes of a write, reading the register if that is needed and safe. */
  planWrite(name: string, edit: TypedEdit, options: WriteOptions = {}): Promise<WritePlan> {
    return this.queue.run(async () => {
      const write = await this.draft(name, edit, options, true);
      this.pending.set(write.plan.id, write).delete(write.plan.id - MAX_PENDING_WRITES);
      return write.plan;
    });
  }

  /** Shows what `write` would send. This plan cannot be committed. */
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

  /** Sends a raw transaction. A read-only session sends only reads that cross no side effect. */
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
    return this.queue.run(() => this.port.scan(options));
  }

  /** The history, or a part of it, as a bring-up script. */
  script(transactions = this.history.transactions): string {
    return scriptFromHistory(transactions, this.link);
  }

  /** Closes the port, once the calls before it have ended. */
  close(): Promise<void> {
    return this.queue.close(() => this.port.close());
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
    if (request.kind !== this.kind)
      throw new SnoutError(
        'INVALID_ARGUMENT',
        `This is a transaction for ${KIND_NAMES[request.kind]}, which ${this.busName} is not.`,
      );
    this.port.check(request);
    if (!this.allowWrites) checkHarmless(request, this.link);
  }

  private sendRaw(request: PortRequest): Promise<Uint8Array> {
    this.checkRaw(request);
    if (!onlyReads(request, this.link)) this.link.remembered.clear();
    return this.port.send(request);
  }
}
