import { decodeUtf8 } from '../../base/bytes.ts';
import { SnoutError } from '../../base/error.ts';
import { LogDecoder } from '../wire/log-decoder.ts';
import type { RawRow } from '../wire/rows.ts';
import { inputOf, readSourceState, type CaptureRecord, type SourceState } from './records.ts';

export interface ReplayedRow {
  raw: RawRow | { kind: 'note'; text: string };
  source: SourceState;
}

/** Decodes a capture's records again, from the beginning of any block. */
export class Replay {
  private readonly sources = new Map<number, { source: SourceState; decoder: LogDecoder }>();

  /** The rows that this record completes. */
  rowsOf(record: CaptureRecord): ReplayedRow[] {
    if (record.kind === 'block') return [];
    if (record.kind === 'source') {
      const source = readSourceState(record);
      this.sources.set(record.source, {
        source,
        decoder: new LogDecoder({ from: source.checkpoint }),
      });
      return [];
    }
    const { source, decoder } = this.sources.get(record.source) ?? unknownSource();
    const input = inputOf(record);
    if (input === undefined)
      return [{ raw: { kind: 'note', text: decodeUtf8(record.payload) }, source }];
    return (typeof input === 'string' ? decoder.mark(input) : decoder.write(input)).map((raw) => ({
      raw,
      source,
    }));
  }
}

export function unknownSource(): never {
  throw new SnoutError('DATA_LOSS', 'The capture holds bytes of a device that it does not name.');
}
