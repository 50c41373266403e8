/** Reports a change once the value has stayed the same for two checks in a row. */
export class ChangeDebouncer {
  private seen: string | undefined;

  constructor(private handled?: string) {}

  isDue(stamp: string): boolean {
    const isDue = stamp === this.seen && stamp !== this.handled;
    this.seen = stamp;
    if (isDue) this.handled = stamp;
    return isDue;
  }
}
