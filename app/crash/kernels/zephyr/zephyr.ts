// The threads of Zephyr 3 and 4, from `_kernel` and each thread's `k_thread`.
import { hex, type Address } from '../../../base/address.ts';
import { decodeUtf8, encodeUtf8, isUtf8 } from '../../../base/bytes.ts';
import type { CapturedThread } from '../../model/crash.ts';
import type { Wait } from '../../model/kernel-state.ts';
import { MAX_OVERFLOW_BYTES } from '../../model/threads.ts';
import type { Kernel, KernelThreads } from '../kernel.ts';
import { ObjectNames } from '../object-names.ts';
import { measurePeaks } from '../stack-fill.ts';
import type { TypedMemory, TypedObject } from '../typed-memory.ts';
import { ZephyrObjects } from './objects.ts';
import { SavedRegisters, savedSpOf } from './registers.ts';
import { STATE, stateOf, tagOf, ZephyrThreads } from './threads.ts';
import { timeoutReader } from './timeouts.ts';

const STACK_FILL = 0xaa;
const SENTINEL_BYTES = 4;

export const ZEPHYR: Kernel = {
  read(typed) {
    const kernel = typed.symbol('z_thread_entry') && typed.global('_kernel', 'init.c');
    const model = kernel && typed.struct('k_thread', 0, 'init.c');
    return model && new ZephyrReader(typed, model).read(kernel);
  },
};

type Stack = Pick<CapturedThread, 'stackLimit' | 'stackStart' | 'stackPointer' | 'damage'>;

class ZephyrReader {
  private readonly names: ObjectNames;
  private readonly threads: ZephyrThreads;
  private readonly objects: ZephyrObjects;
  private readonly saved: SavedRegisters;
  private readonly ticksUntil: ReturnType<typeof timeoutReader>;

  constructor(
    private readonly typed: TypedMemory,
    private readonly model: TypedObject,
  ) {
    this.names = new ObjectNames(typed);
    this.threads = new ZephyrThreads(typed, model);
    this.objects = new ZephyrObjects(typed, this.names, this.threads);
    this.saved = new SavedRegisters(typed);
    this.ticksUntil = timeoutReader(typed);
  }

  read(kernel: TypedObject): KernelThreads | undefined {
    const { typed, saved } = this;
    const cpus = kernel.member('cpus')?.elements() ?? [];
    let current = cpus.flatMap((cpu) => cpu.member('current')?.number() ?? []);
    if (current.length === 0) {
      // Without `_kernel`, only a dump of the current thread alone says which that is.
      current = this.threads.blocks();
      if (current.length !== 1) return undefined;
    }
    const addresses = this.threads.find(kernel.member('threads')?.number(), current, (node) =>
      this.nameOf(node),
    );
    const readThread = (address: Address): CapturedThread => {
      const core = current.indexOf(address);
      return this.readThread(address, cpus[core], core >= 0);
    };
    const threads = addresses.map(readThread);
    const objects = this.objects.all();
    // A thread that has ended leaves the kernel's list, but not its mutexes.
    const listed = new Set(addresses);
    for (const address of [...current, ...objects.map(({ ownerId }) => Number(ownerId ?? 0))])
      if (!listed.has(address) && listed.add(address) && this.threads.isThread(address))
        threads.push(readThread(address));

    const reserved = typed.symbol('z_check_stack_sentinel') ? SENTINEL_BYTES : 0;
    if (this.model.member('stack_info')) measurePeaks(threads, typed.memory, STACK_FILL, reserved);
    const { problems } = this.threads;
    // A pointer in the interrupt stack while no handler runs has overflowed into it.
    const isQuiet = cpus.every((cpu) => cpu.member('nested')?.number() === 0);
    const stacks = isQuiet ? undefined : typed.symbol('z_interrupt_stacks');
    return {
      name: 'Zephyr',
      threads,
      objects,
      problems,
      handlerStacks: stacks && [{ start: stacks.value, end: stacks.value + stacks.size }],
      completeRegisters: (known) => saved.complete(known),
    };
  }

  private readThread(
    address: Address,
    cpu: TypedObject | undefined,
    isCurrent: boolean,
  ): CapturedThread {
    const known = { id: BigInt(address), name: encodeUtf8(this.nameOf(address)) };
    if (!this.threads.isThread(address))
      return {
        ...known,
        state: 'CORRUPT',
        damage: `Its k_thread, at ${hex(address, 8)}, has been overwritten.`,
      };
    const block = this.threads.at(address);
    const thread = {
      ...known,
      ...this.readStack(block),
      priority: block.member('base.prio')?.number(),
    };
    if (isCurrent) {
      const context = cpu ? this.saved.ofInterrupted(cpu) : {};
      const stackPointer = context.registers?.['sp'];
      return {
        ...thread,
        ...context,
        state: 'RUNNING',
        stackPointer,
        guessFrom: thread.stackPointer,
      };
    }
    const context = thread.damage ? {} : this.saved.ofThread(block);
    return { ...thread, ...context, ...this.readState(block, context.registers?.['pc']) };
  }

  private nameOf(address: Address): string {
    const name = this.threads.isThread(address)
      ? this.threads.at(address).member('name')
      : undefined;
    const bytes = name ? this.typed.memory.read(name.address, name.length ?? 0) : new Uint8Array();
    const text = bytes.subarray(0, Math.max(0, bytes.indexOf(0)));
    if (text.length > 0 && isUtf8(text) && text.every((byte) => byte >= 0x20))
      return decodeUtf8(text);
    const variable = this.names.variableAt(address, this.model.type.size ?? 0);
    return (
      variable?.replace(/^_k_thread_obj_/, '').replace(/^z_(main|idle)_threads?(\[0\])?/, '$1') ??
      hex(address, 8)
    );
  }

  private readStack(block: TypedObject): Stack {
    const sp = savedSpOf(block) || undefined;
    const [low, size, delta = 0] = ['start', 'size', 'delta'].map((name) =>
      block.member(`stack_info.${name}`)?.number(),
    );
    if (low === undefined || size === undefined)
      return { ...(sp && this.stackAround(sp)), stackPointer: sp };
    // The top holds the thread's local storage.
    const bounds = { stackLimit: low, stackStart: low + size - (delta < size ? delta : 0) };
    if (sp === undefined || (sp <= bounds.stackStart && sp >= low - MAX_OVERFLOW_BYTES))
      return { ...bounds, stackPointer: sp };
    // A user thread makes its system calls on a second stack.
    if (block.member('arch.priv_stack_start')?.number()) return { stackPointer: sp };
    return { ...bounds, damage: `Its saved stack pointer, ${hex(sp, 8)}, is far from its stack.` };
  }

  /** Without CONFIG_THREAD_STACK_INFO, the stack is the variable that the pointer is in. */
  private stackAround(sp: Address): Stack | undefined {
    const stack = this.names
      .partsAround(sp)
      .findLast(
        ({ type }) =>
          type.kind === 'array' && tagOf(type.element.type) === 'z_thread_stack_element',
      );
    return (
      stack && { stackLimit: stack.address, stackStart: stack.address + (stack.type.size ?? 0) }
    );
  }

  private readState(
    block: TypedObject,
    pc: Address | undefined,
  ): Pick<CapturedThread, 'state' | 'waitsOn'> {
    const bits = stateOf(block);
    if (bits & STATE.dead) return { state: 'INACTIVE' };
    if (!(bits & (STATE.pending | STATE.sleeping | STATE.suspended))) return { state: 'READY' };
    const ticksLeft = this.ticksUntil(block.member('base.timeout'));
    const state = bits & STATE.suspended ? 'SUSPENDED' : 'BLOCKED';
    if (bits & STATE.pending) return { state, waitsOn: { ...this.readWait(block), ticksLeft } };
    const waitsOn: Wait = { kind: 'delay', ticksLeft };
    // Up to 4.0, a sleep was a suspension with a timeout, and the bit for sleeping meant "not started".
    if (!(bits & STATE.sleeping))
      return ticksLeft === null ? { state } : { state: 'BLOCKED', waitsOn };
    const entry = this.typed.symbol('z_thread_entry')!.value;
    const isUnstarted = pc !== undefined && pc >>> 1 === entry >>> 1 && ticksLeft === null;
    return isUnstarted || state === 'SUSPENDED' ? { state: 'SUSPENDED' } : { state, waitsOn };
  }

  private readWait(block: TypedObject): Wait {
    const queue = block.member('base.pended_on')?.number();
    if (!queue) return { kind: 'other' };
    // All threads in k_poll share one static queue, which says nothing of their events.
    const variable = this.typed.target.symbolizer.symbols.objectAt(queue)?.name ?? '';
    if (/^(\w+\.)?wait_q\b/.test(variable) && block.member('poller.mode')?.number())
      return { kind: 'event' };
    const { tag, object } = this.objects.around(queue);
    if (tag === 'k_thread')
      return { kind: 'thread', object: { ...object, name: this.nameOf(object.address) } };
    // Senders wait only on a full queue, and receivers only on an empty one.
    return { kind: object.kind, object, isSending: tag === 'k_msgq' && Boolean(object.count) };
  }
}
