import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { toFailure, unlessDamaged } from '../../../app/base/error.ts';
import type { CaptureInput, LastRows, RowListener } from '../../../app/bench/captures/recorder.ts';
import { MpscStream } from '../../../app/base/mpsc.ts';
import { makeFolder } from '../../base/folders.ts';
import { writeFileSync } from '../../base/guarded.ts';
import { onFile } from '../../base/read.ts';
import { CaptureWriter } from './capture-writer.ts';
import type { Captures } from './captures.ts';
import { HEARTBEAT_FILE, HEARTBEAT_MS } from './segments.ts';

/** All three count reads from a link, each of at most 64 KiB. */
const BUFFERED_READS = 64;
const READS_PER_TURN = 16;
const WAITING_READS_BEFORE_PAUSE = 16;

interface Arrival {
  source: number;
  input: CaptureInput;
  time: number;
}

/** A reader that is paused while the timeline cannot keep up. */
export interface Throttle {
  pause(): void;
  resume(): void;
}

/** Follows one device's rows as they are recorded. */
export interface TrackListener {
  onRows: RowListener;
  /** The recording has ended. */
  end(): void;
}

/** Adds one device's bytes to the timeline. */
export interface DeviceTrack {
  add(input: CaptureInput): void;
  /** `lastRow` is that of the whole timeline. */
  lastRows(): LastRows & { lastRow: number };
  /** Resolves when the stream has taken all that was added. */
  close(): Promise<void>;
}

/** Merges what the connected devices send into one capture, giving each its turn. */
export class CaptureTimeline {
  readonly captureId: number;
  private readonly stream = new MpscStream<Arrival>(BUFFERED_READS);
  /** Keeps the stream open while devices come and go. */
  private readonly anchor = this.stream.writer();
  private readonly writer: CaptureWriter;
  private readonly names = new Set<string>();
  private readonly listeners: TrackListener[] = [];
  private readonly heartbeat: NodeJS.Timeout;
  private readonly drained: Promise<void>;
  private problem: string | null = null;

  /** @param onProblem Told when bytes cannot be stored, and with null when they can again. */
  constructor(
    private readonly captures: Captures,
    private readonly onProblem: (problem: string | null) => void,
  ) {
    this.captureId = captures.create('');
    const folder = captures.folderOf(this.captureId);
    const beat = (): void =>
      onFile(folder, () => {
        makeFolder(folder);
        writeFileSync(join(folder, HEARTBEAT_FILE), '');
      });
    beat();
    this.heartbeat = setInterval(() => unlessDamaged(beat), HEARTBEAT_MS);
    this.writer = new CaptureWriter(folder, {
      segmentBytes: () => captures.segmentBytes,
      onSegment: () => captures.trim(),
    });
    this.drained = this.drain();
  }

  addTrack(
    name: string,
    throttle: Throttle,
    options: { channelId?: number; ticksPerSecond?: number | null } = {},
    listener?: TrackListener,
  ): DeviceTrack {
    const { recorder } = this.writer;
    this.captures.rename(this.captureId, [...this.names.add(name)].join(', '));
    const source = recorder.addSource(name, options, listener?.onRows.bind(listener));
    if (listener) this.listeners.push(listener);
    const writer = this.stream.writer();
    const waiting: Arrival[] = [];
    let pumping: Promise<void> | undefined;
    let isPaused = false;

    const pump = async (): Promise<void> => {
      while (waiting.length > 0) await writer.write(waiting.splice(0));
      pumping = undefined;
      if (!isPaused) return;
      isPaused = false;
      throttle.resume();
    };
    return {
      add: (input) => {
        if (
          waiting.push({ source, input, time: Date.now() }) >= WAITING_READS_BEFORE_PAUSE &&
          !isPaused
        ) {
          isPaused = true;
          throttle.pause();
        }
        pumping ??= pump();
      },
      lastRows: () => ({ ...recorder.lastRows(source), lastRow: Math.max(0, recorder.endRow - 1) }),
      close: async () => {
        await pumping;
        writer.close();
      },
    };
  }

  /** Close its tracks first. */
  async close(): Promise<void> {
    this.anchor.close();
    await this.drained;
    for (const listener of this.listeners) listener.end();
    clearInterval(this.heartbeat);
    this.writer.close();
    rmSync(join(this.writer.folder, HEARTBEAT_FILE), { force: true });
    this.captures.rename(this.captureId, [...this.names].join(', '));
  }

  private async drain(): Promise<void> {
    for (let arrivals; (arrivals = await this.stream.read(READS_PER_TURN)); await nextTurn()) {
      let problem: string | null = null;
      try {
        this.writer.write((recorder) => {
          if (this.problem !== null)
            recorder.append(
              arrivals[0]!.source,
              { note: 'Some bytes before this could not be stored' },
              Date.now(),
            );
          for (const { source, input, time } of arrivals) recorder.append(source, input, time);
        });
      } catch (error) {
        problem = `What the devices send is not being stored. ${toFailure(error).message}`;
      }
      if (problem !== this.problem) this.onProblem((this.problem = problem));
    }
  }
}
