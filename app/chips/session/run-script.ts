import { spacedHex, toHex } from '../../base/bytes.ts';
import { toFailure } from '../../base/error.ts';
import { Timer } from '../../base/timer.ts';
import type { PortRequest } from '../ports/port.ts';
import { formatExpectation, meets, type ScriptStep } from './script.ts';

export interface LineReport {
  line: number;
  text: string;
  /** `skipped` follows a line that went wrong, or a cancel. */
  outcome: 'ok' | 'mismatch' | 'failed' | 'skipped';
  /** Hex; null where nothing was read. */
  received: string | null;
  message: string | null;
}

export interface ScriptOptions {
  /** Carries on after a line that went wrong. */
  keepGoing?: boolean | undefined;
  signal?: AbortSignal | undefined;
  onLine?: ((report: LineReport) => void) | undefined;
}

function sleep(milliseconds: number, signal: AbortSignal | undefined): Promise<void> {
  return new Promise((resolve) => {
    const timer = new Timer();
    const wake = (): void => {
      timer.stop();
      signal?.removeEventListener('abort', wake);
      resolve();
    };
    signal?.addEventListener('abort', wake);
    // A timer may fire up to a millisecond early, and a chip's delays are minimums.
    timer.start(Math.ceil(milliseconds) + 1, wake);
  });
}

export async function runSteps(
  steps: readonly ScriptStep[],
  send: (request: PortRequest) => Promise<Uint8Array>,
  { keepGoing, signal, onLine }: ScriptOptions,
): Promise<LineReport[]> {
  const reports: LineReport[] = [];
  let isStopped = false;
  for (const step of steps) {
    const report: LineReport = {
      line: step.line,
      text: step.text,
      outcome: 'ok',
      received: null,
      message: null,
    };
    try {
      if (isStopped || signal?.aborted) report.outcome = 'skipped';
      else if (step.kind === 'delay') await sleep(step.milliseconds, signal);
      else {
        const received = await send(step.request);
        report.received = toHex(received) || null;
        if (step.expect && !meets(step.expect, received)) {
          report.outcome = 'mismatch';
          report.message = `Expected ${formatExpectation(step.expect)}, but read ${spacedHex(received)}.`;
        }
      }
    } catch (error) {
      report.outcome = 'failed';
      report.message = toFailure(error).message;
    }
    isStopped ||= report.outcome !== 'ok' && !keepGoing;
    reports.push(report);
    onLine?.(report);
  }
  return reports;
}
