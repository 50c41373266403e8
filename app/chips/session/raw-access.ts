// The safety rules for raw transactions, which the Console and scripts send.
import { SnoutError } from '../../base/error.ts';
import type { PortRequest, RawAccess } from '../ports/port.ts';
import type { RegisterEntry, RegisterIndex } from '../registers/register-index.ts';
import type { ChipLink } from './chip-link.ts';

/** The registers that an access covers, on `page` or else on every page. */
export function touchedBy(
  { address, span }: RawAccess,
  index: RegisterIndex,
  page?: number,
): RegisterEntry[] {
  return [...new Set(Array.from({ length: span }, (_, i) => index.at(address + i, page)).flat())];
}

/** Whether it is certain that a transaction writes nothing. */
export function onlyReads(request: PortRequest, { port, index }: ChipLink): boolean {
  const access = port.interpret(request);
  if (request.kind === 'spi') {
    // Where no flag marks a read, an unknown first byte may be a command.
    const isMarked = index.map.chip?.spi?.readFlag !== 0;
    return access?.kind === 'read' && (isMarked || index.at(access.address).length > 0);
  }
  if (access || request.kind !== 'i2c') return access?.kind === 'read';
  const [first, second, ...more] = request.messages;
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
export function checkHarmless(request: PortRequest, link: ChipLink): void {
  if (!onlyReads(request, link)) throw readOnlyError('a transaction that may write');
  const access = link.port.interpret(request);
  if (!access) return;
  const crossed = touchedBy(access, link.index).find(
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
