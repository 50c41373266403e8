import { hashToken } from '../../../../../app/firmware/tokens/hash.ts';
import { memoize } from '../../../../../app/base/memoize.ts';
import type { TraceEvent } from '../../../../../app/crash/trace/events.ts';
import { formatTicks } from '../../../../../app/crash/trace/time.ts';
import type { Slice, Timeline, Track } from '../../../../../app/crash/trace/timeline.ts';
import {
  AXIS_HEIGHT,
  counterValue,
  LANE_HEIGHT,
  NAMES_WIDTH,
  TRACK_PADDING,
  type TimelineRow,
} from './timeline-rows.ts';

const AXIS_LABEL_WIDTH = 100;
const MIN_LABELLED_WIDTH = 18;
const FADED = 0.25;
const SLICE_COLOURS = ['accent', 'success', 'code-keyword', 'code-number'];

export interface Scene {
  timeline: Timeline;
  events: TraceEvent[];
  rows: TimelineRow[];
  width: number;
  height: number;
  scrollTop: number;
  /** What is in sight, in ticks from the first event. */
  start: number;
  span: number;
  xOf: (ticks: number) => number;
  ticksPerSecond: number | null;
  selected: number | null;
  /** Null while nothing is searched for. */
  matches: Set<Slice> | null;
  /** Resolves the name of a design token. */
  colour: (name: string) => string;
  fontFamily: string;
}

const colourNameOf = memoize(
  (label: string) => SLICE_COLOURS[(hashToken(label) >>> 8) % SLICE_COLOURS.length]!,
);

class Painter {
  constructor(
    private readonly canvas: CanvasRenderingContext2D,
    private readonly scene: Scene,
  ) {}

  paint(): void {
    const { canvas, scene } = this;
    const { width, height, scrollTop } = scene;
    canvas.textBaseline = 'middle';
    canvas.font = `11.5px ${scene.fontFamily}`;
    this.box('surface', 0, 0, width, height);
    const marks = this.axisMarks();
    for (const { x } of marks) this.box('surface-chrome', x, 0, 1, height);
    for (const row of scene.rows) {
      const top = row.top - scrollTop;
      if (top < height && top + row.height > 0) this.row(row, top);
    }
    this.box('surface', 0, 0, width, AXIS_HEIGHT);
    this.box('border', 0, AXIS_HEIGHT - 1, width, 1);
    for (const { x, text } of marks) {
      this.box('border-strong', x, 6, 1, AXIS_HEIGHT - 6);
      if (x + 4 + canvas.measureText(text).width < width)
        this.text('text-muted', text, x + 4, 0, AXIS_LABEL_WIDTH * 2, AXIS_HEIGHT);
    }
    const selected = scene.events[scene.selected ?? -1];
    const x = selected ? Math.round(scene.xOf(selected.ticks)) : 0;
    if (x >= NAMES_WIDTH) this.box('text', x, AXIS_HEIGHT - 6, 1, 6);
  }

  /** At round times: in seconds if the rate is known, else in whole ticks. */
  private axisMarks(): { x: number; text: string }[] {
    const { start, span, width, ticksPerSecond, timeline, xOf } = this.scene;
    const unit = ticksPerSecond ?? 1;
    const least = Math.max(1, (span * AXIS_LABEL_WIDTH) / Math.max(1, width - NAMES_WIDTH)) / unit;
    const power = 10 ** Math.floor(Math.log10(least));
    const step = unit * power * ([1, 2, 5].find((factor) => factor * power >= least) ?? 10);
    const first = Math.max(0, Math.ceil(start / step));
    return Array.from(
      { length: Math.max(0, Math.floor((start + span) / step) - first + 1) },
      (_, index) => {
        const ticks = (first + index) * step;
        return {
          x: Math.round(xOf(timeline.start + ticks)),
          text: formatTicks(ticks, ticksPerSecond, step, start + span),
        };
      },
    );
  }

  private row({ title, track, height, most }: TimelineRow, top: number): void {
    const { width } = this.scene;
    if (!track) {
      this.box('surface-chrome', 0, top, width, height);
      return this.text('text', title, 16, top, width, height);
    }
    if (track.kind === 'counter') this.counter(track, top, height, most);
    else this.slices(track, top + TRACK_PADDING);
    this.canvas.globalAlpha = 1;
    this.box('surface-side', 0, top, NAMES_WIDTH, height);
    this.box('border', NAMES_WIDTH - 1, top, 1, height);
    this.box('border', 0, top + height - 1, width, 1);
    this.text('text', title, 24, top + TRACK_PADDING, NAMES_WIDTH - 30, LANE_HEIGHT);
    if (track.kind === 'counter')
      this.text('text-muted', `0 to ${most}`, 24, top + 17, NAMES_WIDTH - 30, LANE_HEIGHT);
  }

  private counter({ slices }: Track, top: number, height: number, most: number): void {
    const { events, xOf, width, matches, selected } = this.scene;
    let drawn = { x: -1, size: 0 };
    for (const slice of slices) {
      const [left, right] = [Math.max(0, xOf(slice.start)), Math.min(width, xOf(slice.end))];
      const size = Math.max(1, ((height - 6) * counterValue(events[slice.first!]!)) / (most || 1));
      // Of the values within one pixel, the highest must show.
      if (right < left || (Math.floor(right) === drawn.x && size <= drawn.size)) continue;
      drawn = { x: Math.floor(right), size };
      const [y, length] = [top + height - 2 - size, Math.max(2, right - left)];
      const strength = matches && !matches.has(slice) ? FADED : 1;
      this.canvas.globalAlpha = strength * (slice.first === selected ? 0.7 : 0.25);
      this.box('accent', left, y, length, size);
      this.canvas.globalAlpha = strength;
      this.box('accent', left, y, length, 1.5);
    }
  }

  private slices(track: Track, top: number): void {
    const { xOf, width, matches, selected, timeline } = this.scene;
    const chosen = timeline.places[selected ?? -1];
    // A slice that would only cover the pixel of the one before it is skipped.
    const drawnTo: number[] = [];
    for (const slice of track.slices) {
      const [left, right] = [xOf(slice.start), slice.last === null ? width : xOf(slice.end)];
      if (left > width) break;
      const isMatch = matches?.has(slice);
      const lane = isMatch ? slice.lane + track.laneCount : slice.lane;
      if (right < NAMES_WIDTH || right < (drawnTo[lane] ?? 0)) continue;
      drawnTo[lane] = Math.floor(right) + 1;
      this.slice(slice, top, isMatch === false ? FADED : 1, false);
    }
    if (chosen?.track === track) this.slice(chosen.slice, top, 1, true);
  }

  private slice(slice: Slice, trackTop: number, strength: number, isSelected: boolean): void {
    const { canvas, scene } = this;
    const { xOf, events, width, colour } = scene;
    const [top, height] = [trackTop + slice.lane * LANE_HEIGHT, LANE_HEIGHT - 2];
    const isUnknown = events[slice.first ?? slice.last!]!.kind === 'unknown';
    const name = isUnknown
      ? 'text-muted'
      : slice.last === null
        ? 'danger'
        : colourNameOf(slice.label);
    canvas.globalAlpha = strength;
    if (slice.first === slice.last)
      return this.diamond(
        isSelected ? 'text' : name,
        xOf(slice.start),
        top + height / 2,
        isSelected ? 7 : 5,
      );

    const left = slice.first === null ? NAMES_WIDTH : Math.max(NAMES_WIDTH - 2, xOf(slice.start));
    const right = slice.last === null ? width : Math.min(width + 2, xOf(slice.end));
    const length = Math.max(1, right - left);
    if (length > 3) {
      this.box('surface', left, top, length, height);
      canvas.globalAlpha = 0.28 * strength;
      this.box(name, left, top, length, height);
      canvas.globalAlpha = strength;
    }
    if (slice.first !== null) this.box(name, left, top, Math.min(2, length), height);
    const label = `${slice.first === null ? '… ' : ''}${slice.label}${slice.last === null ? ' (not ended)' : ''}`;
    if (length >= MIN_LABELLED_WIDTH) this.text('text', label, left + 5, top, length - 8, height);
    let drawnTo = NAMES_WIDTH;
    for (const step of slice.steps) {
      const x = xOf(events[step]!.ticks);
      if (step !== scene.selected && (x < drawnTo || x > width)) continue;
      this.diamond(step === scene.selected ? 'text' : name, x, top + height - 3, 4);
      drawnTo = x + 1;
    }
    if (!isSelected) return;
    canvas.strokeStyle = colour('text');
    canvas.lineWidth = 1.5;
    canvas.strokeRect(left, top, length, height);
  }

  private box(colour: string, x: number, y: number, width: number, height: number): void {
    this.canvas.fillStyle = this.scene.colour(colour);
    this.canvas.fillRect(x, y, width, height);
  }

  private diamond(colour: string, x: number, y: number, radius: number): void {
    const { canvas } = this;
    canvas.fillStyle = this.scene.colour(colour);
    canvas.beginPath();
    canvas.moveTo(x, y - radius);
    canvas.lineTo(x + radius, y);
    canvas.lineTo(x, y + radius);
    canvas.lineTo(x - radius, y);
    canvas.fill();
  }

  /** Shortened to fit the width. */
  private text(
    colour: string,
    text: string,
    x: number,
    top: number,
    width: number,
    height: number,
  ): void {
    const { canvas } = this;
    const needed = canvas.measureText(text).width;
    const kept = Math.floor((text.length * (width - 10)) / needed);
    if (needed > width && kept < 1) return;
    canvas.fillStyle = this.scene.colour(colour);
    canvas.fillText(
      needed > width ? `${text.slice(0, kept)}…` : text,
      x,
      top + height / 2 + 1,
      width,
    );
  }
}

export function drawTimeline(canvas: CanvasRenderingContext2D, scene: Scene): void {
  new Painter(canvas, scene).paint();
}
