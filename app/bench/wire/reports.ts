// A live device's threads and metrics, made readable.
import { hex } from '../../base/address.ts';
import { describeMetrics } from '../../crash/formats/pigweed/records.ts';
import type { MetricReport } from '../../crash/analysis/report.ts';
import { stackDepth } from '../../crash/model/threads.ts';
import type { Metric, Thread } from '../../crash/formats/pigweed/schema.ts';
import type { TokenSource } from '../../firmware/tokens/database.ts';
import { Detokenizer } from '../../firmware/tokens/detokenizer.ts';
import { threadOf } from '../../crash/formats/pigweed/pigweed.ts';

/** From this share of its limit on, a stack is near it. */
export const NEAR_LIMIT = 0.85;
/** A suggested size is the peak and a quarter, and at least room for an interrupt with FPU state. */
const HEADROOM = 0.25;
const MIN_HEADROOM_BYTES = 128;
const SIZE_STEP_BYTES = 64;

/** Sizes are in bytes, and null where the device did not say. */
export interface StackUsage {
  name: string | null;
  state: string | null;
  stackStart: string | null;
  stackEnd: string | null;
  current: number | null;
  peak: number | null;
  limit: number | null;
  warning: 'near-limit' | 'overflow' | null;
  /** A full stack hides its true peak, so the suggestion is then twice the size. */
  suggestedSize: number | null;
}

function textReader(tokens: TokenSource): (bytes: Uint8Array | undefined) => string | null {
  const detokenizer = new Detokenizer(tokens);
  return (bytes) => (bytes?.length ? detokenizer.field(bytes).text : null);
}

export function describeStacks(threads: Thread[], tokens: TokenSource): StackUsage[] {
  const text = textReader(tokens);
  return threads.map((sent) => {
    const thread = threadOf(sent);
    const { stackStart: start, stackLimit: end } = thread;
    // Some kernels report 0 for a pointer that they do not know.
    const current = stackDepth(thread, thread.stackPointer || undefined);
    const peak = stackDepth(thread, thread.stackPeak || undefined);
    const limit = stackDepth(thread, end);
    const used = Math.max(current ?? 0, peak ?? 0);
    const share = limit ? used / limit : 0;
    const wanted = share >= 1 ? 2 * used : used + Math.max(used * HEADROOM, MIN_HEADROOM_BYTES);
    return {
      name: text(thread.name),
      state: sent.state ? thread.state : null,
      stackStart: start === undefined ? null : hex(start),
      stackEnd: end === undefined ? null : hex(end),
      current,
      peak,
      limit,
      warning: share >= 1 ? 'overflow' : share >= NEAR_LIMIT ? 'near-limit' : null,
      suggestedSize: peak === null ? null : Math.ceil(wanted / SIZE_STEP_BYTES) * SIZE_STEP_BYTES,
    };
  });
}

export function nameMetrics(metrics: Metric[], tokens: TokenSource): MetricReport[] {
  return describeMetrics(metrics, { tokens, text: textReader(tokens) });
}
