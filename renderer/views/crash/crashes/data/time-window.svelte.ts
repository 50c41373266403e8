/** The narrowest window, in ticks. */
const MIN_SPAN = 4;
/** The share of a window that is left free on each side of what it is fitted to. */
const MARGIN = 0.02;

/** The part of a trace that is in sight, in ticks from its first event. */
export class TimeWindow {
  start = $state(0);
  span = $state(MIN_SPAN);

  constructor(private readonly length: number) {
    this.showAll();
  }

  get isWhole(): boolean {
    return this.span >= this.widest;
  }

  private get widest(): number {
    return Math.max(MIN_SPAN, this.length) * (1 + 2 * MARGIN);
  }

  showAll(): void {
    this.moveTo(-Infinity, Infinity);
  }

  show(start: number, end: number): void {
    const span = Math.max(MIN_SPAN, 1.3 * (end - start));
    this.moveTo((start + end - span) / 2, span);
  }

  /** Moves as little as brings this time into sight. */
  reveal(ticks: number): void {
    const margin = MARGIN * this.span;
    this.moveTo(
      Math.min(ticks - margin, Math.max(this.start, ticks + margin - this.span)),
      this.span,
    );
  }

  /** Keeps the time at `share` of the width where it is. */
  zoom(factor: number, share = 0.5): void {
    const span = this.allowed(this.span / factor);
    this.moveTo(this.start + share * (this.span - span), span);
  }

  pan(share: number): void {
    this.moveTo(this.start + share * this.span, this.span);
  }

  private allowed(span: number): number {
    return Math.max(MIN_SPAN, Math.min(this.widest, span));
  }

  private moveTo(start: number, span: number): void {
    const earliest = -MARGIN * Math.max(MIN_SPAN, this.length);
    const width = this.allowed(span);
    this.span = width;
    this.start = Math.max(earliest, Math.min(earliest + this.widest - width, start));
  }
}
