import { SnoutError } from '../../base/error.ts';
import type { FramePlace } from '../places.ts';
import type { Core } from '../core/core.ts';
import type { MachineFrame } from '../../firmware/call-frames/machine-frame.ts';

export interface MachinePlace {
  frames: MachineFrame[];
  index: number;
  /** Which of the calls that are inlined at the frame's pc, from 0 for the innermost. */
  depth: number;
}

/** The frames of a thread, or of the crash, numbered as a report has them. */
export function machinePlacesOf(core: Core, thread: number | null): MachinePlace[] {
  const { backtraces, threads } = core;
  const found = thread === null ? undefined : threads[thread];
  const trace = thread === null ? backtraces.crash : found && backtraces.threads.get(found);
  if (!trace) throw new SnoutError('NOT_FOUND', `The crash has no thread ${thread}.`);
  const { frames } = trace;
  return frames.flatMap((frame, index) =>
    core.symbolize([frame]).map((_, depth) => ({ frames, index, depth })),
  );
}

export function machineFrameAt(
  core: Core,
  { thread, frame }: Pick<FramePlace, 'thread' | 'frame'>,
): MachinePlace {
  const place = machinePlacesOf(core, thread)[frame];
  if (!place) throw new SnoutError('NOT_FOUND', `The backtrace has no frame ${frame}.`);
  return place;
}
