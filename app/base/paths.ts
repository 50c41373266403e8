// A database may come from another system than the one that reads it, so its paths are only text.

export const isWindowsPath = (path: string): boolean => /^([A-Za-z]:[\\/]|\\\\)/.test(path);
export const isAbsolutePath = (path: string): boolean => path[0] === '/' || isWindowsPath(path);

/** The parts of `path` from the top, with `.` and `..` worked out. A relative one starts at `base`. */
export function pathParts(path: string, base: readonly string[] = []): string[] {
  const parts = isAbsolutePath(path) ? [] : [...base];
  for (const part of path.split(/[\\/]/)) {
    if (part === '..') parts.pop();
    else if (part !== '' && part !== '.') parts.push(part);
  }
  if (isWindowsPath(path) && parts[0]?.endsWith(':')) parts[0] = parts[0].toUpperCase();
  return parts;
}

/** How many parts two paths share at their start. */
export function sharedLength(a: readonly string[], b: readonly string[]): number {
  let length = 0;
  while (length < a.length && a[length] === b[length]) length++;
  return length;
}

export function escapeRegExp(text: string): string {
  return text.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&');
}
