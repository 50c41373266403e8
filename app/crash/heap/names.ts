// Names the blocks of a heap by what refers to them. The kernel's word comes first, then the globals,
// then the locals of every thread. A pointer to a block gives the block a type, whose own pointers are
// followed in turn, nearest first. So a block gets its shortest name, and the same one in every run.
import type { Address } from '../../base/address.ts';
import { memoize } from '../../base/memoize.ts';
import type { MachineFrame } from '../../firmware/call-frames/machine-frame.ts';
import type { Core } from '../core/core.ts';
import { Activation } from '../variables/activation.ts';
import { DebugTarget } from '../variables/debug-target.ts';
import { globalsOf } from '../variables/globals.ts';
import { unlessMissing } from '../variables/missing.ts';
import type { Type, Typed } from '../variables/types.ts';
import { Value } from '../variables/value.ts';
import { blockAt, endOf, type Allocator, type Block, type Heap } from './heap.ts';

const MAX_POINTERS_PER_TYPE = 4096;
const MAX_POINTERS = 500_000;
const MAX_TYPE_DEPTH = 16;
const MAX_NAMED_FRAMES = 32;
/** A longer way to a block is shown by its two ends. */
const MAX_SHOWN_STEPS = 3;
const ALLOCATOR_VARIABLE = /^(xStart|pxEnd|__malloc_\w+|_?sbrk(_r)?::.*)$/;

export interface BlockName {
  /** Such as `ports[1].rx`, `line in parse` or `the stack of thread "net"`. */
  name: string;
  /** That of the pointer. */
  type: string | null;
}

/** A pointer within a type. */
interface Slot {
  offset: number;
  /** Such as `.ports[1].rx`. */
  path: string;
  typed: Typed;
}

interface Reference {
  value: Address;
  typed: Typed;
  /** The variable, and then each member that was followed from it. */
  steps: string[];
  /** For a local, ` in f`. */
  scope: string;
}

export interface Local {
  name: string;
  isArgument: boolean;
  value: Value;
}

/** The arguments and locals of a frame, and of the calls inlined in it, innermost first. */
export function localsOf(
  core: Core,
  frames: MachineFrame[],
  index: number,
): { owner: string; locals: Local[] }[] {
  const activation = Activation.of(core, frames, index);
  return core.symbolize([frames[index]!]).map((frame, depth) => ({
    owner: frame.function ?? '??',
    locals: (unlessMissing(() => activation?.declared(depth)) ?? []).flatMap(({ die, ...rest }) => {
      const value = unlessMissing(() => Value.of(die, activation!));
      return value ? [{ ...rest, value }] : [];
    }),
  }));
}

export class BlockNames {
  private readonly byPointer = new Map<Address, BlockName>();
  private readonly byInnerPointer = new Map<Block, BlockName>();
  private readonly followed = new Set<Block>();
  private readonly target: DebugTarget | undefined;
  private left = MAX_POINTERS;

  constructor(
    private readonly core: Core,
    private readonly heaps: (Heap & { kind: Allocator })[],
  ) {
    this.target = DebugTarget.of(core);
    this.addKernel();
    if (!this.target) return;
    this.follow(this.globalReferences(this.target));
    this.follow(this.localReferences());
  }

  of(block: Block): BlockName | undefined {
    return this.byPointer.get(block.data) ?? this.byInnerPointer.get(block);
  }

  /** The pointer that holds exactly this address. */
  at(address: Address): BlockName | undefined {
    return this.byPointer.get(address);
  }

  private blockAt(address: Address): Block | undefined {
    const heap = this.heaps.findLast(({ start, end }) => address >= start && address < end);
    return heap && blockAt(heap.blocks, address);
  }

  private addKernel(): void {
    const { core } = this;
    const name = (address: Address | undefined, text: string): void => {
      const block = address === undefined ? undefined : this.blockAt(address);
      // A stack's limit may be aligned, and so lie a little way into its block.
      if (block && block.state !== 'free' && address! - block.data < 32)
        this.byPointer.set(block.data, { name: text, type: null });
    };
    for (const thread of core.threads) {
      if (thread.state === 'CORRUPT') continue;
      const title = core.threadName(thread);
      const owner = title === null ? 'an unnamed thread' : `thread "${title}"`;
      name(thread.stackLimit, `the stack of ${owner}`);
      if (thread.id) name(Number(thread.id), `the control block of ${owner}`);
    }
    for (const object of core.kernel?.objects ?? [])
      if (object.name)
        name(
          object.address,
          `${object.kind === 'other' ? '' : `the ${object.kind} `}${object.name}`,
        );
  }

  private globalReferences(target: DebugTarget): Reference[] {
    return globalsOf(target).flatMap(({ name, die, address }) => {
      if (address === undefined || ALLOCATOR_VARIABLE.test(name)) return [];
      const typed = unlessMissing(() => target.types.complete(target.types.of(die)));
      return typed ? this.referencesIn(typed, address, (path) => [name + path], '') : [];
    });
  }

  private localReferences(): Reference[] {
    const { core } = this;
    const { crash, threads } = core.backtraces;
    const skipped = this.heaps.flatMap(({ kind }) =>
      [kind.frees, kind.allocates, kind.helpers].flat(),
    );
    // A caller's name for a block says more than that of the helper which it was passed to.
    const scopes = [crash, ...threads.values()].flatMap(({ frames }) =>
      frames
        .slice(0, MAX_NAMED_FRAMES)
        .flatMap((_, index) => localsOf(core, frames, index))
        .reverse(),
    );
    return scopes
      .filter(({ owner }) => !skipped.includes(owner))
      .flatMap(({ owner, locals }) =>
        locals.flatMap(({ name, value }): Reference[] => {
          const { typed, storage } = value;
          const scope = ` in ${owner}`;
          if (storage.address !== undefined)
            return this.referencesIn(typed, storage.address, (path) => [name + path], scope);
          const held = typed.type.kind === 'pointer' && unlessMissing(() => value.pointer());
          return held && this.blockAt(held) ? [{ value: held, typed, steps: [name], scope }] : [];
        }),
      );
  }

  private referencesIn(
    typed: Typed,
    address: Address,
    stepsTo: (path: string) => string[],
    scope: string,
  ): Reference[] {
    const { type } = typed;
    const slots = type.kind === 'pointer' ? [{ offset: 0, path: '', typed }] : this.slotsOf(type);
    return slots.flatMap(({ offset, path, typed: pointer }) => {
      const value = this.left-- > 0 && this.core.memory.word(address + offset);
      return value && this.blockAt(value)
        ? [{ value, typed: pointer, steps: stepsTo(path), scope }]
        : [];
    });
  }

  private follow(roots: Reference[]): void {
    const depthOf = ({ steps }: Reference): number => steps[0]!.split(/[.[]/).length;
    const waiting = roots.sort((a, b) => depthOf(a) - depthOf(b));
    for (const { value, typed, steps, scope } of waiting) {
      const block = this.blockAt(value);
      if (!block) continue;
      const named = { name: steps.join('') + scope, type: unlessMissing(typed.name) ?? null };
      if (!this.byPointer.has(value)) this.byPointer.set(value, named);
      if (steps.length === 1 && !this.byInnerPointer.has(block) && block.state !== 'not-captured')
        if (block.state !== 'damaged') this.byInnerPointer.set(block, named);
      const { type } = typed;
      const isLive = value === block.data && block.state !== 'free' && !this.followed.has(block);
      if (!isLive || type.kind !== 'pointer') continue;
      const pointee = unlessMissing(() => this.target!.types.complete(type.target()));
      const size = pointee?.type.size;
      if (!pointee || !size || value + size > endOf(block)) continue;
      this.followed.add(block);
      // What is left over in a block is less than a second element, unless the elements are small.
      const isArray = block.state === 'used' && (pointee.type.kind === 'pointer' || size > 16);
      const count = isArray ? Math.floor((endOf(block) - value) / size) : 1;
      const before = steps.length < MAX_SHOWN_STEPS ? steps : [steps[0]!, '->…'];
      for (let i = 0; i < Math.min(count, MAX_POINTERS_PER_TYPE) && this.left > 0; i++) {
        const isMember = count === 1 && pointee.type.kind === 'record';
        const stepsTo = (path: string): string[] => [
          ...before,
          isMember ? path.replace(/^\./, '->') : `[${i}]${path}`,
        ];
        waiting.push(...this.referencesIn(pointee, value + i * size, stepsTo, scope));
      }
    }
  }

  private depth = 0;

  private readonly slotsOf = memoize((type: Type): Slot[] => {
    if (this.depth === MAX_TYPE_DEPTH) return [];
    this.depth++;
    const slots = unlessMissing(() => this.findSlots(type)) ?? [];
    this.depth--;
    return slots.slice(0, MAX_POINTERS_PER_TYPE);
  });

  private findSlots(type: Type): Slot[] {
    const within = (typed: Typed, offset: number, path: string): Slot[] =>
      typed.type.kind === 'pointer'
        ? [{ offset, path, typed }]
        : this.slotsOf(typed.type).map((slot) => ({
            ...slot,
            offset: offset + slot.offset,
            path: path + slot.path,
          }));
    if (type.kind === 'record')
      return type.layout().members.flatMap(({ name, bitOffset, typed }) => {
        // The standard library's own members would only lengthen the name of a smart pointer.
        const isHidden = name === null || /^(_M_|__)/.test(name);
        return bitOffset === null ? [] : within(typed(), bitOffset / 8, isHidden ? '' : `.${name}`);
      });
    if (type.kind !== 'array') return [];
    const { element, count } = type;
    const each = within(element, 0, '').length;
    const length = each && Math.min(count ?? 0, Math.ceil(MAX_POINTERS_PER_TYPE / each));
    const at = (_: unknown, i: number): Slot[] =>
      within(element, i * (element.type.size ?? 0), `[${i}]`);
    return Array.from({ length }, at).flat();
  }
}
