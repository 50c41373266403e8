// Queues, and the mutexes and semaphores that FreeRTOS makes of them.
import type { Address } from '../../../base/address.ts';
import { decodeUtf8 } from '../../../base/bytes.ts';
import type { KernelObject } from '../../model/kernel-state.ts';
import { findWords } from '../find-words.ts';
import type { TypedMemory, TypedObject } from '../typed-memory.ts';
import { offsetIn, type Shapes } from './shapes.ts';

const QUEUE_FILE = 'queue.c';
const MAX_NAME_BYTES = 64;

export class Queues {
  readonly sendList: number;
  readonly receiveList: number;

  private constructor(
    private readonly shapes: Shapes,
    private readonly sample: TypedObject,
  ) {
    this.sendList = offsetIn(sample, 'xTasksWaitingToSend');
    this.receiveList = offsetIn(sample, 'xTasksWaitingToReceive');
  }

  static of(shapes: Shapes): Queues | undefined {
    const sample = shapes.memory.struct('QueueDefinition', 0, QUEUE_FILE);
    return sample && new Queues(shapes, sample);
  }

  /** Undefined unless the bytes there agree with each other as a queue's do. */
  at(address: Address): KernelObject | undefined {
    const queue = this.sample.movedTo(address);
    const number = (...paths: string[]): number => queue.member(...paths)?.number() ?? NaN;
    const hasEnd = (list: string): boolean => {
      const last = queue.member(`${list}.xListEnd.xItemValue`);
      return last?.number() === 2 ** (8 * (last?.type.size ?? 0)) - 1;
    };
    if (!hasEnd('xTasksWaitingToSend') || !hasEnd('xTasksWaitingToReceive')) return undefined;
    const [count, capacity] = [number('uxMessagesWaiting'), number('uxLength')];
    const [head, itemSize] = [number('pcHead'), number('uxItemSize')];
    if (!(capacity > 0 && count <= capacity)) return undefined;
    const object = { address, name: null, count, capacity };
    if (itemSize !== 0) {
      const isWhole = number('u.xQueue.pcTail', 'pcTail') === head + capacity * itemSize;
      return isWhole ? { kind: 'queue', ...object } : undefined;
    }
    if (head !== 0) return head === address ? { kind: 'semaphore', ...object } : undefined;
    const holder = count === 0 && number('u.xSemaphore.xMutexHolder', 'pcTail');
    if (capacity !== 1) return undefined;
    return { kind: 'mutex', address, name: null, ...(holder ? { ownerId: BigInt(holder) } : {}) };
  }

  /** All that RAM holds. The kernel keeps no list of them, so some may have been deleted. */
  search(): KernelObject[] {
    const { memory, next, previous } = this.shapes;
    const endAt = offsetIn(this.sample, 'xTasksWaitingToSend.xListEnd');
    const isMark = (word: number): boolean => (word & 0xffff) === 0xffff;
    const markAt = offsetIn(this.sample, 'xTasksWaitingToSend.xListEnd.xItemValue');
    const word = (address: Address): number => memory.memory.word(address, true) ?? 1;
    const isQueue = (address: Address): boolean =>
      isMark(word(address + markAt + this.receiveList - this.sendList)) &&
      [next, previous].every((link) => word(address + endAt + link) % 4 === 0);
    const marks = { lowest: 0xffff, highest: 0xffff, mask: 0xffff };
    return findWords(memory.memory, marks, (_, at) => isQueue(at - markAt)).flatMap(
      (at) => this.at(at - markAt) ?? [],
    );
  }
}

/** The names that the firmware gave to `vQueueAddToRegistry`. */
export function registeredNames(memory: TypedMemory): Map<Address, string> {
  const entries = memory.global('xQueueRegistry', QUEUE_FILE)?.elements() ?? [];
  return new Map(
    entries.flatMap((entry): [Address, string][] => {
      const [text, handle] = ['pcQueueName', 'xHandle'].map((one) => entry.member(one)?.number());
      const bytes = text ? memory.memory.read(text, MAX_NAME_BYTES) : undefined;
      const end = bytes?.findIndex((byte) => byte < 0x20) ?? 0;
      return handle && end > 0 && bytes?.[end] === 0
        ? [[handle, decodeUtf8(bytes.subarray(0, end))]]
        : [];
    }),
  );
}
