// What a line of a build's output says.

/** From 0 to 1, for Ninja's `[3/10]`, Bazel's `[1,200 / 3,400]` and Make's `[ 45%]`. */
export function progressIn(line: string): number | null {
  const match = /^\[ *(\d[\d,]*)(?:%| ?\/ ?(\d[\d,]*))\]/.exec(line);
  if (!match) return null;
  const [done, total] = [match[1]!, match[2] ?? '100'].map((n) => Number(n.replaceAll(',', '')));
  return total! > 0 ? Math.min(1, done! / total!) : null;
}

export interface Diagnostic {
  /** The line is `before`, `place` and `after`. */
  before: string;
  place: string;
  after: string;
  file: string;
  line: number;
}

const PLACE =
  /^(ERROR at |ERROR: |WARNING: |CMake (?:Error|Warning) at |In file included from | *from )?((?:[A-Za-z]:)?[^\s:][^:]*?[\w+]):(\d+)(?::\d+)?(?=[:,]| \()/;

/** The file and line that a message of a compiler, GN, CMake or Bazel begins with. */
export function diagnosticIn(text: string): Diagnostic | null {
  const [whole, before = '', file, line] = PLACE.exec(text) ?? [];
  if (!whole || !file || !/\.[A-Za-z][\w+]*$|(BUILD|Makefile)$/.test(file) || Number(line) < 1)
    return null;
  const place = whole.slice(before.length);
  return { before, place, after: text.slice(whole.length), file, line: Number(line) };
}

export function severityIn(text: string): 'error' | 'warning' | null {
  if (/(^|: )(fatal )?error\b|^(FAILED|ERROR|CMake Error)\b|: \*\*\* /.test(text)) return 'error';
  return /(^|: )warning\b|^(WARNING|CMake Warning)\b/.test(text) ? 'warning' : null;
}
