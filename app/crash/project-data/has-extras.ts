import type { ReadSnapshot } from '../snapshot/read-snapshot.ts';

function holdsExtras(value: unknown): boolean {
  if (typeof value !== 'object' || value === null || value instanceof Uint8Array) return false;
  return 'unknown' in value || 'traceData' in value || Object.values(value).some(holdsExtras);
}

/** Whether any core has a trace, or a field that its report does not show. Most have neither. */
export function hasExtras({ snapshot, problems }: ReadSnapshot): boolean {
  return problems.length > 0 || holdsExtras(snapshot);
}
