// A trace buffer is a run of records: a length, then a token, a time delta, an id and data.
import { toHex, uint32At } from '../../base/bytes.ts';
import { FieldReader, VARINT } from '../../base/field-reader.ts';
import { memoize } from '../../base/memoize.ts';
import { plural } from '../../base/text.ts';
import { compareRemoval, tokenText, type TokenSource } from '../../firmware/tokens/database.ts';
import { TOKEN_BYTES } from '../../firmware/tokens/token-scanner.ts';
import { exactly } from '../model/records.ts';
import { readEventData } from './event-data.ts';
import { parseEventType, type EventType, type Trace, type TraceEvent } from './events.ts';

/** Of a longer trace the last ones are kept, since they lead up to the crash. */
export const MAX_TRACE_EVENTS = 200_000;
export const MAX_TRACE_BYTES = 16 << 20;
/** A longer pause is taken for damage: it is nine years at 1 MHz. */
const MAX_DELTA = 2 ** 48;
/** Looking for a known record costs a lookup for each byte. Beyond this, lengths are taken on trust. */
const MAX_SEARCHED_BYTES = 64 << 10;
const MAX_DAMAGE_REPORTS = 10;

const UNKNOWN_TYPE: Omit<EventType, 'label'> = {
  kind: 'unknown',
  hasId: false,
  module: '',
  group: null,
  flags: '',
  dataFormat: null,
};

interface TraceRecord {
  offset: number;
  end: number;
  token: number;
  type: EventType | null;
  delta: number;
  id: TraceEvent['id'];
  dataStart: number;
}

type TypeOf = (token: number) => EventType | null;

/** Cuts the bytes into records, and finds its footing again after damage. */
class RecordReader {
  readonly damage: { start: number; end: number }[] = [];
  /** Whether the last damage is a record that the end of the bytes cut short. */
  isTorn = false;
  knownCount = 0;
  private searchesLeft = MAX_SEARCHED_BYTES;
  private readonly reader = new FieldReader();

  /** @param hasVarintLengths As in the ring buffer itself. A transfer writes one byte, which is the same below 128. */
  constructor(
    private readonly bytes: Uint8Array,
    private readonly typeOf: TypeOf,
    private readonly hasVarintLengths: boolean,
  ) {}

  readAll(take: (record: TraceRecord) => void): this {
    const { bytes, damage } = this;
    const fill = bytes.at(-1);
    const padding =
      fill === 0 || fill === 0xff ? bytes.findLastIndex((byte) => byte !== fill) + 1 : bytes.length;
    let isLost = false;
    for (let at = 0; at < padding;) {
      const record = this.recordAt(at);
      if (record && this.isBelievable(record, isLost)) {
        take(record);
        if (record.type) this.knownCount++;
        [at, isLost] = [record.end, false];
        continue;
      }
      const isCut: boolean = !isLost && at + 1 + bytes[at]! > bytes.length;
      this.isTorn = isCut && !this.holdsKnown({ offset: at, end: bytes.length });
      const end: number = this.isTorn ? bytes.length : at + 1;
      if (isLost) damage.at(-1)!.end = end;
      else damage.push({ start: at, end });
      [at, isLost] = [end, true];
    }
    return this;
  }

  /** Almost any bytes pass for a record with an unknown token, so after damage only a known one counts. */
  private isBelievable(record: TraceRecord, isLost: boolean): boolean {
    if (record.type) return true;
    if (isLost && this.knownCount > 0) return this.searchesLeft-- <= 0;
    return !this.holdsKnown(record);
  }

  private holdsKnown({ offset, end }: Pick<TraceRecord, 'offset' | 'end'>): boolean {
    for (let at = offset + 1; at < end && this.searchesLeft-- > 0; at++)
      if (this.recordAt(at)?.type) return true;
    return false;
  }

  private recordAt(offset: number): TraceRecord | null {
    const { bytes, reader } = this;
    const isLong = this.hasVarintLengths && bytes[offset]! >= 0x80;
    const size = isLong
      ? (bytes[offset]! & 0x7f) + 0x80 * (bytes[offset + 1] ?? 0)
      : bytes[offset]!;
    const start = offset + (isLong ? 2 : 1);
    const end = start + size;
    if (size <= TOKEN_BYTES || end > bytes.length) return null;
    reader.open(bytes, start + TOKEN_BYTES, end);
    if (!reader.value(VARINT)) return null;
    const delta = (reader.high >>> 0) * 2 ** 32 + (reader.low >>> 0);
    // The first record of a boot holds the clock's whole value.
    if (delta > (offset === 0 ? Number.MAX_SAFE_INTEGER / 2 : MAX_DELTA)) return null;
    const token = uint32At(bytes, start);
    const type = this.typeOf(token);
    let id: TraceEvent['id'] = null;
    if (type?.hasId) {
      if (!reader.value(VARINT)) return null;
      id = exactly(BigInt.asUintN(64, BigInt(reader.signed())));
    }
    if (type?.dataFormat === null && reader.at < end) return null;
    return { offset, end, token, type, delta, id, dataStart: reader.at };
  }
}

function typesIn(tokens: TokenSource): TypeOf {
  return memoize((token: number) => {
    const entries = [...tokens.lookup(token)].sort(
      (a, b) =>
        Number(b.domain === 'trace') - Number(a.domain === 'trace') ||
        compareRemoval(a.removed, b.removed),
    );
    return entries.map(({ text }) => parseEventType(text)).find((type) => type !== null) ?? null;
  });
}

/** Nothing says which kind of length a buffer has, so the one that explains more of it counts. */
function hasVarintLengths(bytes: Uint8Array, typeOf: TypeOf): boolean {
  let at = 0;
  while (at < bytes.length && bytes[at]! < 0x80) at += 1 + bytes[at]!;
  if (at >= bytes.length) return false;
  const [plain, varint] = [false, true].map((kind) =>
    new RecordReader(bytes, typeOf, kind).readAll(() => {}),
  );
  return (
    (varint!.knownCount - plain!.knownCount || plain!.damage.length - varint!.damage.length) > 0
  );
}

function describeDamage({ damage, isTorn }: RecordReader): string[] {
  const sentences = damage
    .slice(0, MAX_DAMAGE_REPORTS)
    .map(({ start, end }, index) =>
      isTorn && index === damage.length - 1
        ? `The trace ends inside the record at byte ${start}, which is left out.`
        : `The trace is damaged at byte ${start}: ${plural(end - start, 'byte')} cannot be read, and any time that they stood for is missing.`,
    );
  const more = damage.length - sentences.length;
  return more > 0
    ? [...sentences, `The trace is damaged in ${plural(more, 'more place')}.`]
    : sentences;
}

/** Reads all that is readable. A record whose token is unknown still has its time. */
export function readTrace(whole: Uint8Array, tokens: TokenSource): Trace {
  const bytes = whole.subarray(0, MAX_TRACE_BYTES);
  const typeOf = typesIn(tokens);
  let kept: [TraceRecord, ticks: number][] = [];
  let [ticks, count] = [0, 0];
  const reader = new RecordReader(bytes, typeOf, hasVarintLengths(bytes, typeOf)).readAll(
    (record) => {
      count++;
      ticks += record.delta;
      if (kept.push([record, ticks]) === 2 * MAX_TRACE_EVENTS) kept = kept.slice(MAX_TRACE_EVENTS);
    },
  );

  let misfits = 0;
  const textOf = memoize((token: number) => `0x${tokenText(token)}`);
  const events = kept.slice(-MAX_TRACE_EVENTS).map(([record, ticks]): TraceEvent => {
    const { offset, id, type } = record;
    const token = textOf(record.token);
    const { kind, module, group, flags, dataFormat } = type ?? UNKNOWN_TYPE;
    const label = type?.label ?? `$#${token.slice(2)}`;
    const event: TraceEvent = {
      offset,
      ticks,
      token,
      kind,
      module,
      group,
      label,
      id,
      flags,
      dataFormat,
      data: null,
    };
    if (dataFormat === null && record.dataStart === record.end) return event;
    const data = bytes.subarray(record.dataStart, record.end);
    const decoded = dataFormat === null ? null : readEventData(dataFormat, data, tokens);
    if (dataFormat !== null && !decoded) misfits++;
    if (!decoded && data.length > 0) event.data = { hex: toHex(data) };
    return Object.assign(event, decoded);
  });

  const unknown = count - reader.knownCount;
  const problems = [
    unknown > 0 &&
      `No database has the token of ${plural(unknown, 'event')}. Add the firmware's ELF, or a token database with the domain "trace".`,
    misfits > 0 &&
      `The data of ${plural(misfits, 'event')} does not fit its format, and is shown in hex.`,
    count > events.length &&
      `The trace has ${plural(count, 'event')}. The last ${plural(events.length, 'event')} are shown.`,
    whole.length > bytes.length &&
      'The trace is larger than the limit of 16 MiB. The rest is left out.',
  ].filter((problem) => problem !== false);
  return { events, problems: [...describeDamage(reader), ...problems] };
}
