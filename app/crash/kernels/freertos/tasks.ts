// Reads one control block. An overflow often ends within one, so each member is judged by itself.
import { hex, type Address } from '../../../base/address.ts';
import { decodeUtf8, isUtf8 } from '../../../base/bytes.ts';
import { listAll } from '../../../base/text.ts';
import type { CapturedThread } from '../../model/crash.ts';
import { MAX_OVERFLOW_BYTES } from '../../model/threads.ts';
import { contextArrayOf, readMpuContext } from './mpu-context.ts';
import type { Shapes } from './shapes.ts';
import type { StackEnds } from './stacks.ts';

/** Undefined unless it is text that ends within its array. */
function nameOf({ memory, taskAt }: Shapes, task: Address): Uint8Array | undefined {
  const array = taskAt(task).member('pcTaskName');
  const bytes = array && memory.memory.read(array.address, array.length ?? 0, true);
  const end = bytes?.findIndex((byte) => byte < 0x20 || byte === 0x7f) ?? -1;
  const name = bytes?.[end] === 0 ? bytes.subarray(0, end) : undefined;
  // A long name may have been cut within a character.
  return name && (isUtf8(name) || (end === bytes!.length - 1 && isUtf8(name.subarray(0, -3))))
    ? name
    : undefined;
}

export function titleOfTask(shapes: Shapes, task: Address): string {
  const name = nameOf(shapes, task);
  return name?.length ? `task "${decodeUtf8(name)}"` : `the task at ${hex(task, 8)}`;
}

/** All but its state and its wait. */
export function readTask(
  shapes: Shapes,
  ends: StackEnds,
  address: Address,
  isRunning: boolean,
): Omit<CapturedThread, 'state'> {
  const task = shapes.taskAt(address);
  const overwritten: string[] = [];
  const checked = <T>(what: string, value: T | undefined, isSound: boolean): T | undefined => {
    if (!isSound) overwritten.push(what);
    return isSound ? value : undefined;
  };
  const name = nameOf(shapes, address);
  const priority = task.member('uxPriority')?.number();
  const isInBlock = contextArrayOf(task) !== undefined;
  const registers = isInBlock ? readMpuContext(task) : undefined;
  const saved = isInBlock ? registers?.['sp'] : task.member('pxTopOfStack')?.number();
  // In a system call, a task of an MPU port is on a second stack, within its control block.
  const isInCall = isInBlock && saved! > address && saved! <= address + (task.type.size ?? 0);
  const sp = isInCall
    ? task
        .member(
          'xMPUSettings.xSystemCallStackInfo.pulTaskStack',
          'xMPUSettings.xSystemCallStackInfo.pulTaskStackPointer',
        )
        ?.number()
    : saved;

  const low = task.member('pxStack')?.number() ?? NaN;
  const high = low > 0 ? ends.of(task, low) : undefined;
  const isNear = sp !== undefined && Math.abs(sp - low) < MAX_OVERFLOW_BYTES && sp > 0;
  // With no high end to bear it out, the low end is believed if its neighbours are sound.
  const isLowSound = high !== undefined || (low > 0 && isNear && Boolean(name?.length));
  const isSpSound =
    sp !== undefined &&
    sp % 4 === 0 &&
    (isLowSound ? (sp >= low || isNear) && sp <= (high ?? Infinity) : sp > 0);
  const isWhole = shapes.memory.memory.word(address + (task.type.size ?? 4) - 4) !== undefined;
  const thread = {
    id: BigInt(address),
    name: checked('name', name, name !== undefined),
    priority: checked('priority', priority, priority! < shapes.priorities),
    stackLimit: checked('stack bounds', low, isLowSound),
    stackStart: high,
    // Restoring a context from the control block moves the pointer back.
    stackPointer:
      isInBlock && isRunning ? undefined : checked('saved stack pointer', sp, isSpSound),
    registers,
  };
  if (overwritten.length === 0 || !isWhole) return thread;
  return { ...thread, damage: `Its control block is damaged, in the ${listAll(overwritten)}.` };
}
