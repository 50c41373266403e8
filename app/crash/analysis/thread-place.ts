// Where a thread is in the project's own code: above the kernel, and above the wrappers around it.
// Applications borrow their kernel's style (`vTaskSensor`, `tx_thread`), so a prefix alone says little.
import type { SourceFrame } from '../../firmware/symbols/symbolizer.ts';
import type { Core } from '../core/core.ts';
import type { CapturedThread } from '../model/crash.ts';
import { pathOf, type Blame } from './blame.ts';
import { findOwnCode, withoutTemplateArguments, wordsOf } from './culprit.ts';

const KERNEL_CALLS = [
  /^(MPU_)?(x|v|ux|ul)(Queue|Semaphore|EventGroup|StreamBuffer|Task)(Generic|Semaphore)?(Take|Give|Send|Receive|Peek|Wait|Sync|Select|Delay|Suspend|Resume|Notify|Yield|GetTick|Enter|Exit)(Mutex|Recursive|Until|All|Bits|FromSet|Take|Wait|ForMessageRestricted|Count|Critical|WithinAPI|Impl)*$/,
  /^(x|v|ux|ul)(Port(Yield|E(nter|xit)Critical|(Set|Clear|Raise)(Interrupt|BASEPRI)|PendSV)|(Set|Clear)InterruptMask)/,
  /^(_+txe?r?_(?!\w+_ent(ry|er)$)|k_|z_(impl|swap|pend|tick|riscv_switch|arm_pendsv)|arch_(swap|switch|irq)|do_swap$)/,
  /^os(Mutex|Recursive|Semaphore|Message|Mail|Memory|EventFlags|Signal|Delay|Thread(Flags|Join|Yield|Suspend))/,
  /^(pthread_(mutex|cond|rwlock|join)|__gthread_|__retarget_lock_|_?lock_acquire|__\w+_lock$|sys_(arch|mutex)_)/,
  /^(_xt_(low|med|high)int|_frxt_|_isr_wrapper$|esp_crosscore_|task_wdt_(isr|timeout))/,
];
/** A wrapper is named for locking and nothing else, as `os_mutex_take` and `ScopedLock::ScopedLock` are. */
const LOCK_WORD = /^(b?lock(er|ed)?|mutex|mtx|sem(aphore)?|take|acquire|guard)$/;
const FILLER_WORD =
  /^(os|osal|osi|rtos|free|freertos|sys|port|platform|hal|app|my|x|v|prv|scoped?|unique|auto|recursive|timed|try|get|wait|pend|for|forever|until|timeout|with|or|die|checked|safe|impl|internal|standard)$/;

const isKernelCall = ({ function: name }: SourceFrame): boolean =>
  name !== null && KERNEL_CALLS.some((pattern) => pattern.test(name));

function isWrapper({ function: name }: SourceFrame): boolean {
  const classAndMethod = withoutTemplateArguments(name ?? '')
    .replace(/\(.*/, '')
    .split('::')
    .slice(-2);
  const words = wordsOf(classAndMethod.join(' ')).split(' ');
  return (
    words.some((word) => LOCK_WORD.test(word)) &&
    words.every((word) => LOCK_WORD.test(word) || FILLER_WORD.test(word))
  );
}

export interface ThreadPlace extends Blame {
  /** An interrupt stopped it in its own code or a library's, and not in a call to the kernel. */
  isPreempted: boolean;
}

/** Its `frame` counts in the thread's own backtrace. */
export function findThreadPlace(core: Core, thread: CapturedThread): ThreadPlace {
  return placeIn(core, core.backtraces.threads.get(thread) ?? { frames: [] });
}

export function placeIn(
  core: Core,
  { frames }: Pick<Core['backtraces']['crash'], 'frames'>,
): ThreadPlace {
  const { path, indexes } = pathOf(core, frames);
  let own = findOwnCode(path, path.findLastIndex(isKernelCall) + 1);
  while (own !== null && isWrapper(path[own]!)) {
    const caller = findOwnCode(path, own + 1);
    if (caller === null) break;
    own = caller;
  }
  const stopped = frames.findLast(({ isCaller }) => !isCaller);
  const isPreempted = stopped !== undefined && !core.symbolize([stopped]).some(isKernelCall);
  if (own === null) return { site: undefined, frame: null, isPreempted: false };
  return { site: path[own], frame: indexes[own]!, isPreempted };
}
