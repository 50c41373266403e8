// Why the device stopped, as far as that bears on a hang. Nothing records that a handler belongs to
// a watchdog, so this goes by the words of the reason and by the names of functions and threads.
import type { Core } from '../core/core.ts';
import type { CapturedThread } from '../model/crash.ts';
import { isHandler } from '../model/threads.ts';
import { faultingInstruction } from './blame.ts';
import { wordsOf } from './culprit.ts';
import type { DiagnosisKind } from './report.ts';

// These are matched against words, such as `wwdg irqhandler`.
const WATCHDOG = /\b(watch ?dog|[a-z]?wd(t|g|og)\d*)\b/;
const SUPERVISOR =
  /\b(supervis\w+|monitor|health|heartbeat|liveness|alive|progress|check ?in|hang|hung|stuck|stall(ed)?|starv\w+|dead ?lock(ed)?|unresponsive|nmi|sys ?tick|(idle|tick) hook)\b/;
const IDLE_NAME = /^(\w+ )?idle( ?\d+| task| thread)?$/;
const IDLE_FUNCTION = /^(prv(Passive|Minimal)?IdleTask|vApplication\w*IdleHook)$/;
const CONDITION = /[=!<>]=|[\w)] ?[<>] ?[\w(]|&&|\|\|/;

export interface Stop {
  /**
   * `watcher`: something that looks for hangs stopped it, or nothing did. `trap`: the firmware stopped
   * itself, and nothing says why. `bug`: a fault, or an assert about something else.
   */
  by: 'watcher' | 'trap' | 'bug';
  /** Set if a watchdog fired: in an interrupt, or in a thread that checks on the others. */
  watchdog?: 'interrupt' | 'thread';
  /** The thread that had the core. */
  running: CapturedThread | undefined;
}

export function isIdle(core: Core, thread: CapturedThread): boolean {
  if (IDLE_NAME.test(wordsOf(core.threadName(thread) ?? ''))) return true;
  const frames = core.symbolize(core.backtraces.threads.get(thread)?.frames ?? []);
  return frames.some((frame) => IDLE_FUNCTION.test(frame.function ?? ''));
}

export function findStop(core: Core, kind: DiagnosisKind): Stop {
  const { backtraces, fault, reason, cpu } = core;
  const { faulting, interrupted, crash } = backtraces;
  const running = interrupted ?? (faulting && !isHandler(faulting) ? faulting : undefined);
  const isTrap =
    kind === 'assert' ||
    (kind === 'fault' && fault?.cause === 'breakpoint') ||
    (kind === 'undefined-instruction' && faultingInstruction(core)?.flow === 'trap');
  const isFault = !isTrap && kind !== 'no-fault';
  // A handler may have been caught without the way back to the trap that led to it.
  if (kind === 'fault' && fault?.cause === 'unknown') return { by: 'trap', running };
  if (isFault && !['null-pointer', 'wild-pointer', 'divide-by-zero'].includes(kind))
    return { by: 'bug', running };

  const below = crash.frames.findLastIndex(({ foundBy }) => foundBy === 'exception-frame');
  const isInHandler =
    below > 0 || running !== faulting || cpu?.mode === 'handler' || fault?.cause === 'interrupt';
  const stopping = core.symbolize(below > 0 ? crash.frames.slice(0, below) : crash.frames);
  const names = stopping.map((frame) => frame.function ?? '');
  if (running && !isInHandler) names.push(core.threadName(running) ?? '');
  const code = names.map(wordsOf).join(', ');
  const said = wordsOf(`${reason?.message.slice(0, 400) ?? ''} ${fault?.exception ?? ''}`);
  const isOfIdle = running !== undefined && !isInHandler && isIdle(core, running);
  // Some watchdog handlers and idle hooks stop the device with a fault, to get a dump.
  if (isFault)
    return { by: isOfIdle || (isInHandler && WATCHDOG.test(code)) ? 'trap' : 'bug', running };

  const hasCondition = CONDITION.test(reason?.message ?? '');
  const isWatcher = WATCHDOG.test(code) || SUPERVISOR.test(code);
  if (isInHandler && (WATCHDOG.test(said) || WATCHDOG.test(code)))
    return { by: 'watcher', watchdog: 'interrupt', running };
  if (WATCHDOG.test(said) && !hasCondition)
    return { by: 'watcher', watchdog: isTrap || isWatcher ? 'thread' : 'interrupt', running };
  if (!isTrap || isWatcher || isOfIdle || SUPERVISOR.test(said)) return { by: 'watcher', running };
  return { by: hasCondition ? 'bug' : 'trap', running };
}
