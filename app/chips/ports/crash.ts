import { hex } from '../../base/address.ts';
import { SnoutError } from '../../base/error.ts';
import type { CrashMemory } from '../../crash/model/memory.ts';
import type { PortMemory } from './memory.ts';

export interface CrashRoute {
  kind: 'crash';
  /** The crash's file, for messages. */
  name: string;
  memory: CrashMemory;
}

/** The memory that a crash captured. It can be read, but not written. */
export function crashMemory({ name, memory }: CrashRoute): PortMemory {
  function bytesAt(address: number, length: number): Uint8Array | undefined {
    if (!memory.hasCapturedAny(address, length)) return undefined;
    const bytes = memory.read(address, length, true);
    return bytes.length === length ? bytes : undefined;
  }
  return {
    name,
    isCaptured: ({ address, length }) => bytesAt(address, length) !== undefined,
    read(address, length) {
      const bytes = bytesAt(address, length);
      if (bytes) return Promise.resolve(bytes);
      return Promise.reject(
        new SnoutError('NOT_FOUND', `${name}: ${hex(address, 8)} was not captured.`),
      );
    },
    write: () =>
      Promise.reject(
        new SnoutError('FAILED_PRECONDITION', `${name}: A crash cannot be written to.`),
      ),
  };
}
