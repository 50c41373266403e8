import { DELIMITED, FieldReader, VARINT } from '../../base/field-reader.ts';
import { LOG_ADDRESS, RPC_ADDRESS, type HdlcFrame } from './hdlc.ts';
import { isText, splitLines } from './loose-text.ts';
import { METHODS, sameMethod } from './methods.ts';
import { decodePacket, PacketType, type Packet } from './packet.ts';
import type { RawEntry, RawRow } from './rows.ts';
import { Splitter, type SplitterState } from './splitter.ts';

/** A binary message this short can pass for text. */
const SHORT_MESSAGE_BYTES = 6;

/**
 * What happened on a link besides bytes: a `pause` brings out unfinished text, a `break` is a lost
 * link, and `end` ends the stream. Replay marks at their places to get the same rows again.
 */
export type LinkMark = 'pause' | 'break' | 'end';

/** All that a decoder remembers, as plain JSON. */
export interface Checkpoint {
  splitter: SplitterState;
  channelId: number | null;
  nextSequenceId: number | null;
  clock: string;
  clockIsSound: boolean;
}

export interface LogDecoderOptions {
  /** Whose logs to take. By default, those of the first channel that has any. */
  channelId?: number;
  /** Continues from the state that another decoder saved. */
  from?: Checkpoint;
  /** Gets every RPC packet, those of logs included. */
  onPacket?(packet: Packet): void;
}

function emptyEntry(bytes: Uint8Array, messageEnd: number): RawEntry {
  return {
    kind: 'log',
    bytes,
    messageStart: 0,
    messageEnd,
    moduleStart: 0,
    moduleEnd: 0,
    fileStart: 0,
    fileEnd: 0,
    threadStart: 0,
    threadEnd: 0,
    level: 0,
    line: 0,
    flags: 0,
    timestamp: null,
    approximateTime: false,
  };
}

function addTicks(a: number | bigint, b: number | bigint): number | bigint {
  if (typeof a === 'number' && typeof b === 'number' && Number.isSafeInteger(a + b)) return a + b;
  const sum = BigInt(a) + BigInt(b);
  return Number.isSafeInteger(Number(sum)) ? Number(sum) : sum;
}

/**
 * Turns a device's output into rows, be it plain text, Base64 or HDLC with logs on address 1 or
 * over RPC. The rows are the same however the bytes are cut, and stay valid for ever.
 */
export class LogDecoder {
  /** How many valid frames this decoder has read. */
  frames = 0;
  private readonly splitter: Splitter;
  private readonly outer = new FieldReader();
  private readonly inner = new FieldReader();
  private rows: RawRow[] = [];
  private channelId: number | null;
  private nextSequenceId: number | null;
  private clock: number | bigint;
  private clockIsSound: boolean;

  constructor(private readonly options: LogDecoderOptions = {}) {
    const { from } = options;
    this.splitter = new Splitter(
      {
        frame: (frame) => this.readFrame(frame),
        text: (bytes) => this.rows.push({ kind: 'text', bytes }),
        damage: () => this.rows.push({ kind: 'corrupt-frame' }),
      },
      from?.splitter,
    );
    this.channelId = from?.channelId ?? options.channelId ?? null;
    this.nextSequenceId = from?.nextSequenceId ?? null;
    this.clock = addTicks(0, BigInt(from?.clock ?? 0));
    this.clockIsSound = from?.clockIsSound ?? true;
  }

  /** Whether the stream has held a valid frame. */
  get isFramed(): boolean {
    return this.splitter.isFramed;
  }

  /** Gives the rows that these bytes complete. */
  write(bytes: Uint8Array): RawRow[] {
    this.splitter.write(bytes);
    return this.takeRows();
  }

  mark(mark: LinkMark): RawRow[] {
    if (mark === 'pause') this.splitter.pause();
    else this.splitter.end();
    if (mark === 'break') this.rows.push({ kind: 'link-gap' });
    return this.takeRows();
  }

  /** Good after any `write` or `mark`; smallest between frames. */
  checkpoint(): Checkpoint {
    const { channelId, nextSequenceId, clockIsSound } = this;
    return {
      splitter: this.splitter.state(),
      channelId,
      nextSequenceId,
      clock: String(this.clock),
      clockIsSound,
    };
  }

  private takeRows(): RawRow[] {
    const { rows } = this;
    this.rows = [];
    return rows;
  }

  private readFrame({ address, payload }: HdlcFrame): void {
    this.frames++;
    if (address === LOG_ADDRESS) return this.readPlainLog(payload);
    if (address !== RPC_ADDRESS) return;
    const packet = decodePacket(payload);
    if (!packet) return void this.rows.push({ kind: 'corrupt-frame' });
    const isFromDevice =
      packet.type === PacketType.SERVER_STREAM || packet.type === PacketType.RESPONSE;
    if (isFromDevice && packet.payload.length > 0 && sameMethod(packet, METHODS.listen)) {
      this.channelId ??= packet.channelId;
      if (packet.channelId === this.channelId) this.readEntries(packet.payload);
    }
    this.options.onPacket?.(packet);
  }

  private readPlainLog(payload: Uint8Array): void {
    const hasLines = payload.length > SHORT_MESSAGE_BYTES && isText(payload);
    for (const line of hasLines ? splitLines(payload) : [payload]) {
      if (line.length > 0) this.rows.push(emptyEntry(line, line.length));
    }
  }

  private readEntries(bytes: Uint8Array): void {
    const { outer, rows } = this;
    // The sequence id is the packet's last field, but the gap or restart that it shows goes before
    // the entries.
    let firstId = 0;
    let firstDropped = -1;
    for (outer.open(bytes); outer.next();) {
      if (outer.key === 2 * 8 + VARINT) firstId = outer.low >>> 0;
      else if (outer.key === 1 * 8 + DELIMITED && firstDropped < 0)
        firstDropped = this.droppedIn(bytes);
    }
    const isWhole = outer.fault === null;
    if (isWhole) this.followSequence(firstId, Math.max(firstDropped, 0));

    let count = 0;
    for (outer.open(bytes); outer.next();) {
      if (outer.key !== 1 * 8 + DELIMITED) continue;
      const row = this.readEntry(bytes, outer.start, outer.at);
      if (row.kind !== 'device-drop') count++;
      rows.push(row);
    }
    if (!isWhole) rows.push({ kind: 'corrupt-frame' });
    this.nextSequenceId = ((isWhole ? firstId : (this.nextSequenceId ?? 0)) + count) >>> 0;
  }

  private droppedIn(bytes: Uint8Array): number {
    const { inner, outer } = this;
    for (inner.open(bytes, outer.start, outer.at); inner.next();) {
      if (inner.key === 6 * 8 + VARINT) return inner.low >>> 0;
    }
    return 0;
  }

  private followSequence(firstId: number, firstDropped: number): void {
    const isFirst = this.nextSequenceId === null;
    let lost = firstId - (this.nextSequenceId ?? 0);
    if (lost < 0) {
      this.rows.push({ kind: 'restart' });
      this.clock = 0;
      this.clockIsSound = true;
      lost = firstId;
    }
    if (lost === 0) return;
    this.clockIsSound = false;
    // A device that failed to send entries reports them as dropped, too.
    const count = firstDropped <= lost ? lost - firstDropped : lost;
    if (count > 0)
      this.rows.push({ kind: 'sequence-gap', count, ...(isFirst && { beforeConnecting: true }) });
  }

  private readEntry(bytes: Uint8Array, start: number, end: number): RawRow {
    const { inner } = this;
    const entry = emptyEntry(bytes, 0);
    let dropped = 0;
    for (inner.open(bytes, start, end); inner.next();) {
      switch (inner.key) {
        case 1 * 8 + DELIMITED:
          entry.messageStart = inner.start;
          entry.messageEnd = inner.at;
          break;
        case 2 * 8 + VARINT:
          entry.level = inner.low & 7;
          entry.line = inner.low >>> 3;
          break;
        case 3 * 8 + VARINT:
          entry.flags = inner.low >>> 0;
          break;
        case 4 * 8 + VARINT:
          entry.timestamp = this.clock = inner.signed();
          this.clockIsSound = true;
          break;
        case 5 * 8 + VARINT:
          entry.timestamp = this.clock = addTicks(this.clock, inner.signed());
          entry.approximateTime = !this.clockIsSound;
          break;
        case 6 * 8 + VARINT:
          dropped = inner.low >>> 0;
          break;
        case 7 * 8 + DELIMITED:
          entry.moduleStart = inner.start;
          entry.moduleEnd = inner.at;
          break;
        case 8 * 8 + DELIMITED:
          entry.fileStart = inner.start;
          entry.fileEnd = inner.at;
          break;
        case 9 * 8 + DELIMITED:
          entry.threadStart = inner.start;
          entry.threadEnd = inner.at;
          break;
      }
    }
    if (!inner.fault && dropped === 0) return entry;
    this.clockIsSound = false;
    if (inner.fault) return { kind: 'corrupt-frame' };
    return {
      kind: 'device-drop',
      count: dropped,
      reason: bytes.subarray(entry.messageStart, entry.messageEnd),
    };
  }
}
