import { hex } from '../../base/address.ts';
import { SnoutError } from '../../base/error.ts';
import type { PortMemory } from './memory.ts';

export interface CrashRoute {
  kind: 'crash';
  /** The crash's file, for messages. */
  name: string;
  /** Where two overlap, the first is read. */
  regions: readonly { address: number; bytes: Uint8Array }[];
}

/** The memory that a crash captured. A register may lie across several of its regions. */
export function crashMemory({ name, regions }: CrashRoute): PortMemory {
  function bytesAt(start: number, length: number): Uint8Array | undefined {
    const found: number[] = [];
    for (let at = start; at < start + length; at++) {
      const region = regions.find(
        ({ address, bytes }) => at >= address && at < address + bytes.length,
      );
      if (!region) return undefined;
      found.push(region.bytes[at - region.address]!);
    }
    return Uint8Array.from(found);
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
