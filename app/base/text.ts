/** `3 frames`, `1 frame`. */
export function plural(count: number, noun: string, many = `${noun}s`): string {
  return `${String(count).replace(/\B(?=(\d{3})+$)/g, ',')} ${count === 1 ? noun : many}`;
}

/** `a, b, …` if there are more than `most`. */
export function listSome(names: string[], most: number): string {
  return names.slice(0, most).join(', ') + (names.length > most ? ', …' : '');
}

/** `a, b and c`. */
export const listAll = (names: string[]): string =>
  [names.slice(0, -1).join(', '), names.at(-1)].filter(Boolean).join(' and ');

/** Cut to `most` characters, and then marked with `…`. */
export function shortened(text: string, most: number): string {
  return text.length > most ? `${text.slice(0, most)}…` : text;
}

/** The number with the fewest digits that is the same 32-bit float: 0.1 for 0.10000000149. */
export function shortestFloat(value: number): number {
  for (let digits = 1; digits <= 9; digits++) {
    const short = Number(value.toPrecision(digits));
    if (Math.fround(short) === value) return short;
  }
  return value;
}

/** An ISO time to the minute: `2026-01-02 03:04`. */
export const shortTime = (iso: string): string => iso.slice(0, 16).replace('T', ' ');

/** The last part of a POSIX or Windows path. */
export function baseName(path: string): string {
  return path.slice(Math.max(path.lastIndexOf('/'), path.lastIndexOf('\\')) + 1);
}

/** Spells out control characters, so that a device's text cannot drive a terminal. */
export function neutralise(text: string): string {
  return text.replace(
    // eslint-disable-next-line no-control-regex
    /[\x00-\x08\x0b-\x1f\x7f-\x9f]/g,
    (character) => `\\x${character.charCodeAt(0).toString(16).padStart(2, '0')}`,
  );
}

/** Pads cells into columns, leaving out those that are empty. A long cell widens only its own row. */
export function alignColumns(rows: (string | number | null)[][]): string[] {
  const cells = rows.map((row) => row.map((cell) => String(cell ?? '')));
  const widths: number[] = [];
  for (const row of cells)
    row.forEach((cell, i) => (widths[i] = Math.max(widths[i] ?? 0, Math.min(cell.length, 48))));
  return cells.map((row) =>
    row
      .flatMap((cell, i) => (widths[i] ? [cell.padEnd(widths[i])] : []))
      .join('  ')
      .trimEnd(),
  );
}

/** JSON that cannot drive a terminal: `JSON.stringify` escapes only the controls below a space. */
export function toSafeJson(value: unknown, indent?: number): string {
  return JSON.stringify(value, null, indent).replace(
    /[\x7f-\x9f]/g,
    (character) => `\\u00${character.charCodeAt(0).toString(16)}`,
  );
}
