const MAX_NAME_LENGTH = 60;

/** A device's or a user's text as one file name that is harmless on every system. */
export function safeFileName(text: string, fallback: string): string {
  const tidy = text
    .split(/[/\\]/)
    .filter((part) => !/^\.*$/.test(part))
    .join('_')
    .replace(/[^\p{L}\p{N} ._+@=,()-]/gu, '_');
  const letters = [...tidy];
  // The end is kept, since it holds the extension.
  const short =
    letters.length > MAX_NAME_LENGTH
      ? [...letters.slice(0, MAX_NAME_LENGTH - 16), ...letters.slice(-16)]
      : letters;
  const name = short.join('').replace(/^[ .-]+|[ .]+$/g, '');
  return (name || fallback).replace(/^(con|prn|aux|nul|com\d|lpt\d)(?=\.|$)/i, '_$1');
}

/** `a.bin`, `a-2.bin`, `a-3.bin`. */
export function numbered(name: string, number: number): string {
  return number === 1 ? name : name.replace(/(\.[^.]*)?$/, `-${number}$&`);
}
