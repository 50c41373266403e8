// The thread that kept the core when a watchdog fired. The watchdog may stop it anywhere in its loop,
// in any of the functions that the loop calls, so it is grouped by the thread alone.
import type { MachineFrame } from '../../firmware/call-frames/machine-frame.ts';
import type { Core } from '../core/core.ts';
import type { CapturedThread } from '../model/crash.ts';
import { isRunning } from '../model/threads.ts';
import type { Blame } from './blame.ts';
import { describeBehind, inPlace, nameOfThread, namesOf, type Hang } from './hang-words.ts';
import type { Signature } from './report.ts';
import { keyOf, patternOf, placeOf } from './signature-keys.ts';
import { isIdle, type Stop } from './stop.ts';
import { findThreadPlace, placeIn } from './thread-place.ts';
import { findWaitChains } from './wait-chains.ts';

const THREAD_START = /^(vPortTaskWrapper|prvTaskExitError|z_thread_entry|_tx_thread_shell_entry|)$/;

/** Its `frame` counts in the crash's backtrace. */
export type Spin = Hang & Blame;

export function findSpin(core: Core, { watchdog, running }: Stop): Spin | undefined {
  if (!watchdog) return undefined;
  const inHandler = watchdog === 'interrupt' && findStuckHandler(core);
  if (inHandler) return inHandler;
  const isBusy = (thread: CapturedThread): boolean => !isIdle(core, thread);
  if (watchdog === 'interrupt' && running && isBusy(running))
    return describeSpin(core, running, running);

  // It may run on another core, or the thread that checks on the others has just preempted it.
  const others = core.threads.filter((thread) => thread !== running && isBusy(thread));
  const distance = ({ priority = 0 }: CapturedThread): number =>
    Math.abs(priority - (running?.priority ?? 0));
  const preempted = others
    .filter((one) => one.state === 'READY' && findThreadPlace(core, one).isPreempted)
    .sort((a, b) => distance(a) - distance(b));
  const isChecked = watchdog === 'thread' && running !== undefined && isBusy(running);
  const suspect = others.find(isRunning) ?? (isChecked ? preempted[0] : undefined);
  if (suspect) return describeSpin(core, suspect, running);
  const wasIdle = running ? !isBusy(running) : core.kernel !== null;
  return wasIdle ? describeIdle(core) : undefined;
}

function describeSpin(
  core: Core,
  thread: CapturedThread,
  running: CapturedThread | undefined,
): Spin {
  const name = nameOfThread(core, thread);
  const { crash, threads } = core.backtraces;
  const own = threads.get(thread)?.frames ?? [];
  // A printed backtrace has the handler's frames and the thread's in one list.
  const isListed =
    thread === running && own.length === 0 && crash.frames.at(-1)?.foundBy === 'device';
  const { site, frame } = isListed ? placeIn(core, crash) : findThreadPlace(core, thread);
  const isInCrash = isListed || (own.length > 0 && crash.frames.at(-1) === own.at(-1));
  const handlers = isListed ? 0 : core.frames.length - core.symbolize(own).length;

  // Kernels number priorities both ways, but a ready thread that does not run is never the higher.
  const ready = core.threads.filter(
    (one) => one !== thread && one.state === 'READY' && !isIdle(core, one),
  );
  const peers = ready.filter(({ priority }) => priority === thread.priority);
  const starved = ready.filter((one) => !peers.includes(one));
  const priority = thread.priority === undefined ? '' : `, at priority ${thread.priority},`;
  return {
    kind: 'spinning',
    summary: `The watchdog fired while ${name} was ${thread === running ? '' : 'probably '}spinning${inPlace(site)}.`,
    evidence: [
      thread === running || isRunning(thread)
        ? `${name}${priority} had ${thread === running ? 'the' : 'another'} core. One moment cannot show for how long, so the loop may be in a caller.`
        : `${name}${priority} was preempted in its own code, and would have run next.`,
      ...(starved.length > 0 ? [`Ready, but starved by it: ${namesOf(core, starved)}.`] : []),
      ...(peers.length > 0 ? [`Ready at the same priority: ${namesOf(core, peers)}.`] : []),
      ...describeBehind(core, findWaitChains(core.threads).behind([thread]), name),
    ],
    threads: [thread],
    signature: signatureOfSpin(core, thread, isListed ? crash.frames : own),
    path: site?.function ?? '',
    site,
    frame: isInCrash && frame !== null ? handlers + frame : null,
  };
}

/** A form that does not name the thread still shows the function that the thread began in. */
function signatureOfSpin(
  core: Core,
  thread: CapturedThread,
  frames: MachineFrame[],
): Hang['signature'] {
  const named = (what: string, name: string | null): Signature => ({
    key: keyOf('Watchdog', what, name),
    title: `Watchdog while ${name ?? 'an unnamed thread'} was running`,
    why: 'A watchdog fired with the same thread running. It stops a loop at any instruction, so the place does not count.',
  });
  const entry = core
    .symbolize(frames)
    .findLast((one) => !THREAD_START.test(one.function ?? ''))?.function;
  const byEntry = entry ? named('entry', entry) : undefined;
  const name = core.threadName(thread);
  if (name === null || /^(Core|Thread) \d+$/.test(name)) return byEntry ?? named('thread', name);
  return { ...named('thread', name), alias: byEntry };
}

/** A watchdog that outranks other interrupts may have stopped one of their handlers. */
function findStuckHandler(core: Core): Spin | undefined {
  const { crash, interrupted } = core.backtraces;
  const { frames } = crash;
  const starts = frames.flatMap(({ foundBy }, i) =>
    i > 0 && foundBy === 'exception-frame' ? i : [],
  );
  // ESP-IDF's interrupt watchdog leaves no frames of its own.
  if (interrupted && core.fault?.exception === 'the interrupt watchdog') starts.unshift(0);
  if (starts.length < 2) return undefined;
  const { site, frame } = placeIn(core, { frames: frames.slice(starts[0], starts[1]) });
  if (!site || frame === null) return undefined;
  return {
    kind: 'spinning',
    summary: `The watchdog fired while an interrupt handler was running${inPlace(site)}.`,
    evidence: ['No thread can run until the handler returns.'],
    threads: [],
    signature: {
      key: keyOf('Watchdog', 'handler', ...placeOf(site)),
      title: `Watchdog in an interrupt handler, in ${site.function}`,
      why: 'A watchdog fired while an interrupt handler was in the same function.',
    },
    path: site.function ?? '',
    site,
    frame: core.symbolize(frames.slice(0, starts[0])).length + frame,
  };
}

function describeIdle(core: Core): Spin {
  const waiting = core.threads.filter(({ waitsOn }) => waitsOn?.ticksLeft === null);
  return {
    kind: 'idle',
    summary: 'The watchdog fired while no thread had work to do, so none was spinning.',
    evidence: [
      'Look for a thread that should feed the watchdog and is blocked, or an interrupt handler that does not return.',
      ...(waiting.length > 0 ? [`Waiting with no time limit: ${namesOf(core, waiting)}.`] : []),
    ],
    threads: [],
    signature: {
      key: keyOf('Watchdog while idle', core.reason && patternOf(core.reason)),
      title: 'Watchdog while idle',
      why: 'A watchdog fired for the same reason, with no thread running but the idle one.',
    },
    path: '',
    site: undefined,
    frame: null,
  };
}
