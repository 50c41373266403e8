import { MessageDecoder } from '../snapshot/message-decoder.ts';
import { SNAPSHOT } from '../snapshot/schema.ts';

function holdsExtras(value: unknown): boolean {
  if (typeof value !== 'object' || value === null || value instanceof Uint8Array) return false;
  return 'unknown' in value || 'traceData' in value || Object.values(value).some(holdsExtras);
}

/** Whether any core has a trace, or a field that its report does not show. Most have neither. */
export function hasExtras(bytes: Uint8Array): boolean {
  const decoder = new MessageDecoder(bytes);
  return holdsExtras(decoder.decode(SNAPSHOT)) || decoder.damage.length > 0;
}
