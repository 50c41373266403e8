/** Tells when something has changed and then stood still from one look to the next. */
export class Settling {
  private seen: string | undefined;

  constructor(private handled?: string) {}

  isDue(stamp: string): boolean {
    const isDue = stamp === this.seen && stamp !== this.handled;
    this.seen = stamp;
    if (isDue) this.handled = stamp;
    return isDue;
  }
}
