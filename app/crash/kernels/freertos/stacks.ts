// The bounds of tasks' stacks. A control block has the low end, and the high end only as an option.
// Otherwise that is the end of whatever the stack was made from: a static array, or a heap block.
import type { Address } from '../../../base/address.ts';
import { MAX_STACK_BYTES } from '../corrupt-threads.ts';
import type { ObjectNames } from '../object-names.ts';
import type { TypedMemory, TypedObject } from '../typed-memory.ts';

export const STACK_FILL = 0xa5;
const FILL_WORD = 0xa5a5a5a5;
/** No port aligns a stack or pads a heap's header to more. */
const ALIGNMENT_BYTES = 16;
const SMALLEST_STACK_BYTES = 64;

export class StackEnds {
  /** Every control block and the low end of every stack. No stack has one of them inside. */
  private readonly taken: Address[];

  constructor(
    private readonly memory: TypedMemory,
    private readonly names: ObjectNames,
    tasks: TypedObject[],
  ) {
    this.taken = tasks.flatMap((task) => [task.address, task.member('pxStack')?.number() ?? 0]);
  }

  /** The address past the stack that begins at `low`. Undefined if nothing bears one out. */
  of(task: TypedObject, low: Address): Address | undefined {
    const isSound = (end = NaN): boolean =>
      end - low >= SMALLEST_STACK_BYTES && end - low <= MAX_STACK_BYTES;
    const isFree = (end = NaN): boolean =>
      isSound(end) && !this.taken.some((address) => address > low && address < end);
    const allocated = [this.endOfArray(low), ...this.endsOfBlock(low)].find(isFree);
    const last = task.member('pxEndOfStack')?.target();
    const recorded = last && last.address + (last.type.size ?? 0);
    // What is recorded has been rounded down.
    if (recorded !== undefined && allocated !== undefined && recorded <= allocated)
      if (allocated - recorded < ALIGNMENT_BYTES) return allocated;
    const isInBlock = isSound(recorded) && recorded! <= (allocated ?? Infinity);
    const hasOwnBlock = recorded !== undefined && task.address > low && task.address < recorded;
    if (isInBlock && !hasOwnBlock) return recorded;
    return allocated ?? this.endsBelow(task.address).find(isFree);
  }

  private endOfArray(low: Address): Address | undefined {
    const array = this.names.partsAt(low).findLast(({ type }) => type.kind === 'array');
    return array?.type.size ? low + array.type.size : undefined;
  }

  /** heap_2, heap_4 and heap_5 put a link and a size before a block, and mark it used in the top bit. */
  private endsOfBlock(low: Address): Address[] {
    const { memory } = this.memory;
    if (!this.memory.symbol('xFreeBytesRemaining')) return [];
    const used = 2 ** 31;
    const noLink = [0, this.memory.global('xHeapCanary')?.number()];
    return [ALIGNMENT_BYTES, 2 * memory.wordSize].flatMap((headerBytes) => {
      const header = low - headerBytes;
      const size = (memory.word(header + memory.wordSize, true) ?? 0) - used;
      const isBlock = noLink.includes(memory.word(header, true) ?? -1) && size % 8 === 0;
      return isBlock && memory.word(header + size - 4, true) !== undefined ? [header + size] : [];
    });
  }

  /**
   * The kernel allocates a stack and then its control block, so one usually ends at the other's
   * header. A stack's last word is never used, so it still has the fill.
   */
  private endsBelow(task: Address): Address[] {
    return [0, 4, 8, ALIGNMENT_BYTES]
      .map((headerBytes) => task - headerBytes)
      .filter((end) => this.memory.memory.word(end - 4, true) === FILL_WORD);
  }
}
