import { SnoutError } from './error.ts';
import { Timer } from './timer.ts';

export interface MpscWriterOptions {
  /** How many items it may write in all, after which it closes. Unlimited by default. */
  limit?: number;
  /** How long one write may wait. For ever by default. */
  timeoutMs?: number;
}

export interface MpscWriter<T> {
  /** What is left of its limit. */
  limit: number;
  timeoutMs: number | undefined;
  readonly connected: boolean;
  /** How many items of the latest write were taken, which after a failure can be a part. */
  readonly lastWrite: number;
  /**
   * Resolves once the stream has taken every item. Fails with RESOURCE_EXHAUSTED after the timeout
   * or beyond the limit, OUT_OF_RANGE once closed, and FAILED_PRECONDITION during another write.
   */
  write(items: readonly T[]): Promise<void>;
  /** What the stream has taken can still be read. */
  close(): void;
}

const closed = (): SnoutError => new SnoutError('OUT_OF_RANGE', 'The stream is closed.');

class Writer<T> implements MpscWriter<T> {
  limit: number;
  timeoutMs: number | undefined;
  connected = true;
  lastWrite = 0;
  private request: { items: readonly T[]; settle(error?: SnoutError): void } | undefined;
  private readonly timer = new Timer();

  constructor(
    { limit = Infinity, timeoutMs }: MpscWriterOptions,
    private readonly waiting: Set<Writer<T>>,
    private readonly onChange: () => void,
  ) {
    this.limit = limit;
    this.timeoutMs = timeoutMs;
  }

  write(items: readonly T[]): Promise<void> {
    return new Promise((resolve, reject) => {
      if (this.request)
        throw new SnoutError('FAILED_PRECONDITION', 'The writer is in the middle of a write.');
      this.lastWrite = 0;
      if (!this.connected) throw closed();
      if (items.length > this.limit)
        throw new SnoutError('RESOURCE_EXHAUSTED', `The writer may write only ${this.limit} more.`);
      if (items.length === 0) return resolve();
      this.request = { items, settle: (error) => (error ? reject(error) : resolve()) };
      this.waiting.add(this);
      this.onChange();
      if (this.timeoutMs === undefined || !this.waiting.has(this)) return;
      this.timer.start(this.timeoutMs, () =>
        this.finish(new SnoutError('RESOURCE_EXHAUSTED', 'The reader did not make room in time.')),
      );
    });
  }

  close(): void {
    if (!this.connected) return;
    this.connected = false;
    this.finish(closed());
    this.onChange();
  }

  /** Hands over up to `most` items, and goes to the back of the queue if it has more. */
  give(into: T[], most: number): void {
    const { items } = this.request!;
    const end = Math.min(items.length, this.lastWrite + most);
    this.limit -= end - this.lastWrite;
    while (this.lastWrite < end) into.push(items[this.lastWrite++]!);
    this.waiting.delete(this);
    if (end < items.length) this.waiting.add(this);
    else this.finish();
    if (this.limit <= 0 && !this.request) this.connected = false;
  }

  private finish(error?: SnoutError): void {
    this.timer.stop();
    this.waiting.delete(this);
    this.request?.settle(error);
    this.request = undefined;
  }
}

/**
 * A stream from many writers to one reader, with a bounded buffer. Each writer's items keep their
 * order, and waiting writers share the room evenly, so that a flood cannot starve a trickle.
 */
export class MpscStream<T> {
  /** How long one read may wait. For ever by default. */
  timeoutMs: number | undefined;
  private buffer: T[] = [];
  private readonly writers = new Set<Writer<T>>();
  private readonly waiting = new Set<Writer<T>>();
  private reader: { most: number; settle(outcome: T[] | null | SnoutError): void } | undefined;
  private readonly timer = new Timer();
  private isClosed = false;

  /** @param capacity In items. With 0, a write waits for a read. */
  constructor(readonly capacity: number) {}

  /** Whether any writer is. */
  get connected(): boolean {
    return this.writers.size > 0;
  }

  get buffered(): number {
    return this.buffer.length;
  }

  /** To keep the stream from ending while sources come and go, hold one writer open. */
  writer(options: MpscWriterOptions = {}): MpscWriter<T> {
    const writer = new Writer<T>(options, this.waiting, () => this.flow());
    this.writers.add(writer);
    if (this.isClosed || writer.limit <= 0) writer.close();
    return writer;
  }

  /** At least one item, or null once no writer is left. RESOURCE_EXHAUSTED after the timeout. */
  read(most = Infinity): Promise<T[] | null> {
    return new Promise((resolve, reject) => {
      if (this.reader)
        throw new SnoutError('FAILED_PRECONDITION', 'The stream is already being read.');
      if (most < 1) return resolve([]);
      this.reader = {
        most,
        settle: (outcome) => (outcome instanceof SnoutError ? reject(outcome) : resolve(outcome)),
      };
      if (this.timeoutMs !== undefined) {
        this.timer.start(this.timeoutMs, () =>
          this.answer(new SnoutError('RESOURCE_EXHAUSTED', 'Nothing was written in time.')),
        );
      }
      this.flow();
    });
  }

  /** Reads until every writer has closed. An error of `consume` ends it. */
  async readAll(consume: (items: T[]) => void | Promise<void>): Promise<void> {
    if (this.capacity === 0)
      throw new SnoutError('FAILED_PRECONDITION', 'The stream has no buffer.');
    for (let items = await this.read(); items; items = await this.read()) await consume(items);
  }

  /** Disconnects every writer, and drops what is unread. */
  close(): void {
    this.isClosed = true;
    this.buffer = [];
    this.waiting.clear();
    for (const writer of [...this.writers]) writer.close();
    this.flow();
  }

  private flow(): void {
    const { reader } = this;
    this.fill(this.capacity || (reader?.most ?? 0));
    if (reader && this.buffer.length > 0) {
      this.answer(this.buffer.splice(0, reader.most));
      this.fill(this.capacity);
    }
    for (const writer of this.writers) if (!writer.connected) this.writers.delete(writer);
    if (!this.connected && this.buffer.length === 0) this.answer(null);
  }

  private fill(size: number): void {
    const { buffer, waiting } = this;
    while (waiting.size > 0 && buffer.length < size) {
      const share = Math.ceil((size - buffer.length) / waiting.size);
      for (const writer of [...waiting]) {
        if (buffer.length < size) writer.give(buffer, Math.min(share, size - buffer.length));
      }
    }
  }

  private answer(outcome: T[] | null | SnoutError): void {
    this.timer.stop();
    this.reader?.settle(outcome);
    this.reader = undefined;
  }
}
