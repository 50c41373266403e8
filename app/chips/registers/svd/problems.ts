import { lineFinder } from '../../../base/line-finder.ts';
import { shortened } from '../../../base/text.ts';
import type { MapProblem } from '../model.ts';

export const MAX_PROBLEMS = 1000;
const MAX_QUOTED_CHARACTERS = 60;

export function quote(text: string): string {
  return `"${shortened(text, MAX_QUOTED_CHARACTERS)}"`;
}

/** The problems of one SVD file. A part that is inherited many times is reported once. */
export class SvdProblems {
  private readonly found = new Map<string, { at: number; message: string }>();
  private readonly lineAt: (offset: number) => number;

  constructor(text: string) {
    this.lineAt = lineFinder(text);
  }

  /** `at` is an index into the text. */
  add(at: number, message: string): undefined {
    if (this.found.size <= MAX_PROBLEMS) this.found.set(`${at} ${message}`, { at, message });
  }

  list(): MapProblem[] {
    const found = [...this.found.values()];
    const problems: MapProblem[] = found
      .slice(0, MAX_PROBLEMS)
      .sort((a, b) => a.at - b.at)
      .map(({ at, message }) => ({ line: this.lineAt(at), message }));
    if (found.length > MAX_PROBLEMS)
      problems.push({ line: null, message: `Only the first ${MAX_PROBLEMS} faults are listed.` });
    return problems;
  }
}
