// What a raw transaction does to a chip, as far as its map tells.
import { concatBytes } from '../../base/bytes.ts';
import { SnoutError } from '../../base/error.ts';
import { formatChip, type I2cChip } from '../bus/i2c.ts';
import type { BusProtocol, PortRequest } from './protocol.ts';
import type { RegisterEntry, RegisterIndex } from './register-index.ts';

/** A chip, and how to talk to it. */
export interface Target {
  index: RegisterIndex;
  protocol: BusProtocol;
  /** On I2C. */
  chip: I2cChip;
}

export interface RawAccess {
  kind: 'read' | 'write';
  address: number;
  /** How many addresses it covers. */
  span: number;
  /** What a write stores. */
  data: Uint8Array;
}

/** Undefined unless it is a plain register read or write of this chip. */
export function interpret(request: PortRequest, { protocol, chip }: Target): RawAccess | undefined {
  const { addressBytes, leadBytes, unitBytes } = protocol;
  let sent: Uint8Array;
  let readLength: number | undefined;
  if (request.kind === 'i2c') {
    const [first, second, ...more] = request.messages;
    if (formatChip(request.chip) !== formatChip(chip) || first?.kind !== 'write') return undefined;
    sent = first.bytes;
    if (
      second &&
      (second.kind !== 'read' || second.noStart || more.length > 0 || sent.length !== addressBytes)
    )
      return undefined;
    readLength = second?.length;
  } else sent = concatBytes(request.segments);
  if (sent.length < addressBytes) return undefined;
  const { address, increments, isRead } = protocol.parseHeader(sent);
  if (request.kind === 'spi') {
    if (request.holdSelect) return undefined;
    if (isRead) readLength = Math.max(0, sent.length - leadBytes);
  }
  const data = sent.subarray(readLength === undefined ? addressBytes : sent.length);
  const span = increments ? Math.max(1, Math.ceil((readLength ?? data.length) / unitBytes)) : 1;
  return { kind: readLength === undefined ? 'write' : 'read', address, span, data };
}

/** Without a page, those of every page. */
export function touchedBy(
  { address, span }: RawAccess,
  index: RegisterIndex,
  page?: number,
): RegisterEntry[] {
  return [...new Set(Array.from({ length: span }, (_, i) => index.at(address + i, page)).flat())];
}

/** Whether it surely stores nothing. */
export function onlyReads(request: PortRequest, target: Target): boolean {
  const access = interpret(request, target);
  if (request.kind === 'spi') {
    // Where no flag marks a read, an unknown first byte may be a command.
    const isMarked = target.protocol.chip.spi?.readFlag !== 0;
    return access?.kind === 'read' && (isMarked || target.index.at(access.address).length > 0);
  }
  const [first, second, ...more] = request.messages;
  if (access) return access.kind === 'read';
  if (request.messages.every(({ kind }) => kind === 'read')) return true;
  // To a chip whose address width is unknown, a second byte may be data.
  return (
    first?.kind === 'write' &&
    first.bytes.length <= 1 &&
    second?.kind === 'read' &&
    !second.noStart &&
    more.length === 0
  );
}

export function readOnlyError(what: string): SnoutError {
  return new SnoutError(
    'FAILED_PRECONDITION',
    `The connection is read-only, so ${what} was not sent. Allow writes first.`,
  );
}

/** Throws unless a read-only connection may send it. */
export function checkHarmless(request: PortRequest, target: Target): void {
  if (!onlyReads(request, target)) throw readOnlyError('a transaction that may write');
  const access = interpret(request, target);
  if (!access) return;
  const crossed = touchedBy(access, target.index).find(
    ({ hazard, register, span }) =>
      hazard === 'side-effect' && (register.address !== access.address || access.span > span),
  );
  if (crossed) {
    throw new SnoutError(
      'FAILED_PRECONDITION',
      `This read would cross ${crossed.path}, which has a side effect, so it was not sent. Read that register alone, or allow writes.`,
    );
  }
}
