// A task that waits on a stream or message buffer is on none of its lists. It waits for a
// notification, and the buffer holds its handle.
import type { Address } from '../../../base/address.ts';
import type { Wait } from '../../model/kernel-state.ts';
import { findAnyOf } from '../find-words.ts';
import type { TypedMemory } from '../typed-memory.ts';
import { offsetIn } from './shapes.ts';

const FILE = 'stream_buffer.c';

/** For those of these tasks that wait on one. It is shown as a queue of bytes. */
export function findStreamWaits(memory: TypedMemory, tasks: Set<Address>): Map<Address, Wait> {
  const waits = new Map<Address, Wait>();
  if (tasks.size === 0 || !memory.pathOf(FILE)) return waits;
  const sample =
    memory.struct('StreamBufferDef_t', 0, FILE) ?? memory.struct('xSTREAM_BUFFER', 0, FILE);
  if (!sample) return waits;
  for (const place of findAnyOf(memory.memory, tasks))
    for (const isSending of [false, true]) {
      const address = place - offsetIn(sample, `xTaskWaitingTo${isSending ? 'Send' : 'Receive'}`);
      const buffer = sample.movedTo(address);
      const number = (name: string): number => buffer.member(name)?.number() ?? NaN;
      const [head, tail, length] = [number('xHead'), number('xTail'), number('xLength')];
      const trigger = number('xTriggerLevelBytes');
      if (!(head < length && tail < length && trigger > 0 && trigger <= length)) continue;
      const [bytes, other] = [
        number('pucBuffer'),
        number(`xTaskWaitingTo${isSending ? 'Receive' : 'Send'}`),
      ];
      const holdsBytes = [bytes, bytes + length - 1].every((at) =>
        memory.memory.hasCapturedAny(at, 1),
      );
      if (!bytes || !holdsBytes || (other !== 0 && !tasks.has(other))) continue;
      // One byte of the ring always stays empty.
      const fill = { count: (head - tail + length) % length, capacity: length - 1 };
      const object = { kind: 'queue' as const, address, name: null, ...fill };
      waits.set(memory.memory.word(place)!, { kind: 'queue', object, isSending });
    }
  return waits;
}
