/** Brings earlier lines back into a box with ↑ and ↓, as a shell does. */
export class Recall {
  private back = 0;

  /** The line that the key asks for, if it is one of the two. `lines` begins with the newest. */
  lineFor(event: KeyboardEvent, lines: string[]): string | undefined {
    const step = { ArrowUp: 1, ArrowDown: -1 }[event.key];
    if (step === undefined) return undefined;
    event.preventDefault();
    this.back = Math.max(0, Math.min(lines.length, this.back + step));
    return lines[this.back - 1] ?? '';
  }

  reset(): void {
    this.back = 0;
  }
}
