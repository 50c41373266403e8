import { concatBytes, spacedHex } from '../../base/bytes.ts';
import { listSome } from '../../base/text.ts';
import type { Transaction } from '../bus/recording.ts';
import { hexPairs } from '../../base/codecs/hex-dump.ts';
import { rawOf } from '../registers/decode.ts';
import { formatRequest, type PortRequest, type RawAccess } from '../ports/port.ts';
import type { ChipLink } from './chip-link.ts';
import { touchedBy } from './raw-access.ts';
import { findField, type RegisterEntry, type RegisterIndex } from '../registers/register-index.ts';
import {
  byteCount,
  isReadable,
  isWritable,
  ones,
  storageFields,
  unionOf,
  valueFromBytes,
  valueToBytes,
} from '../registers/rules.ts';
import { formatExpectation } from './script.ts';

/** A shorter pause comes from the bus, and is dropped. A longer one is the user thinking, and is cut. */
export const MIN_KEPT_DELAY_MS = 5;
export const MAX_KEPT_DELAY_MS = 1000;
const COMMENT_COLUMN = 44;
const MAX_NAMES_IN_COMMENT = 6;

function fromHex(text: string | null): Uint8Array {
  return Uint8Array.from(hexPairs(text ?? ''));
}

export function replayOf(transaction: Transaction): { request: PortRequest; received: Uint8Array } {
  if (transaction.kind === 'memory') {
    const { kind, address, isWrite, length, bytes } = transaction;
    return isWrite
      ? { request: { kind, address, bytes: fromHex(bytes) }, received: new Uint8Array() }
      : { request: { kind, address, length }, received: fromHex(bytes) };
  }
  if (transaction.kind === 'spi') {
    const { segments, holdSelect } = transaction;
    return {
      request: { kind: 'spi', segments: segments.map(({ sent }) => fromHex(sent)), holdSelect },
      received: concatBytes(segments.map(({ received }) => fromHex(received))),
    };
  }
  const { address, tenBit, messages } = transaction;
  return {
    request: {
      kind: 'i2c',
      chip: { address, tenBit },
      messages: messages.map(({ kind, length, bytes, noStart }) =>
        kind === 'read' ? { kind, length, noStart } : { kind, bytes: fromHex(bytes), noStart },
      ),
    },
    received: concatBytes(
      messages.map(({ kind, bytes }) => fromHex(kind === 'read' ? bytes : null)),
    ),
  };
}

/** Follows a history through a map, to name its registers and tell which reads will repeat. */
class Annotator {
  private readonly written = new Map<RegisterEntry, bigint>();
  private page: number | undefined;

  constructor(private readonly index: RegisterIndex) {}

  /** Sets in `mask` the bits of `received` that a replay should give again. */
  follow(access: RawAccess, received: Uint8Array, mask: Uint8Array): string[] {
    const { index } = this;
    const isRead = access.kind === 'read';
    const [bytes, lead] = isRead ? [received, access.leadBytes] : [access.data, 0];
    const entries = touchedBy(access, index, this.page).filter(({ register }) =>
      (isRead ? isReadable : isWritable)(register),
    );
    for (const entry of entries) {
      const { register, byteOrder } = entry;
      const [offset, count] = [
        (register.address - access.address) * index.unitBytes,
        byteCount(register),
      ];
      const isPageKnown = register.page === undefined || this.page !== undefined;
      if (offset < 0 || lead + offset + count > bytes.length || !isPageKnown) continue;
      const value = valueFromBytes(bytes, lead + offset, count, byteOrder);
      if (isRead)
        mask.set(valueToBytes(this.steadyBits(entry, value), count, byteOrder), lead + offset);
      else this.written.set(entry, value);
      const paging = index.map.chip?.paging;
      if (register.name === paging?.register)
        this.page = Number(paging.field ? rawOf(findField(register, paging.field), value) : value);
    }
    return entries.map(({ path }) => path);
  }

  /** The bits that a replay can expect: what the script wrote, and identity registers. */
  private steadyBits(entry: RegisterEntry, value: bigint): bigint {
    const { register } = entry;
    const written = this.written.get(entry);
    this.written.delete(entry);
    if (written !== undefined) return unionOf(storageFields(register)) & ~(written ^ value);
    const isIdentity =
      !isWritable(register) &&
      register.fields.length === 0 &&
      value !== 0n &&
      value === BigInt(register.resetValue ?? 0);
    return isIdentity ? ones(register.size) : 0n;
  }
}

/** Scans are left out, and what failed is kept as a comment. */
export function scriptFromHistory(history: readonly Transaction[], link: ChipLink): string {
  const annotator = new Annotator(link.index);
  const lines = ['# A bring-up script. Replay it with `snout regs run`.'];
  let lastWriteEnd = Infinity;
  for (const transaction of history) {
    if (transaction.kind === 'i2c' && transaction.isProbe) continue;
    const { request, received } = replayOf(transaction);
    let line = formatRequest(request);
    if (transaction.status !== 'OK') {
      lines.push(`# failed with ${transaction.status}: ${line}`);
      continue;
    }
    const pause = Math.round(transaction.time - lastWriteEnd);
    if (pause >= MIN_KEPT_DELAY_MS) lines.push(`delay ${Math.min(pause, MAX_KEPT_DELAY_MS)} ms`);
    const access = link.port.interpret(request);
    const mask = new Uint8Array(received.length);
    const names = access ? annotator.follow(access, received, mask) : [];
    const notes = [listSome(names, MAX_NAMES_IN_COMMENT)];
    if (mask.some(Boolean)) line += ` expect ${formatExpectation({ bytes: received, mask })}`;
    else if (received.length > 0 && access?.kind !== 'write')
      notes.push(`gave ${spacedHex(received)}`);
    const comment = notes.join(' ').replace(/\s+/g, ' ').trim();
    lines.push(comment ? `${line.padEnd(COMMENT_COLUMN)} # ${comment}` : line);
    const isRead = access ? access.kind === 'read' : request.kind === 'i2c' && received.length > 0;
    lastWriteEnd = isRead ? Infinity : transaction.time + transaction.durationMs;
  }
  return `${lines.join('\n')}\n`;
}
