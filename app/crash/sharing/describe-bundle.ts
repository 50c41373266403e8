import { plural } from '../../base/text.ts';
import { describeBuildKey } from '../../firmware/digest-match.ts';
import type { BundleContents } from './selection.ts';

const MAX_NAMED_FILES = 4;

/** What a bundle holds, and what its receiver will lack. */
export function describeBundle({ crashes, notes, files, missingBuilds }: BundleContents): {
  holds: string;
  lacks: string[];
} {
  const parts = [
    plural(crashes, 'crash', 'crashes'),
    ...(notes > 0 ? [plural(notes, 'note')] : []),
    ...(files.length > MAX_NAMED_FILES ? [plural(files.length, 'other file')] : files),
  ];
  return {
    holds: parts.join(', '),
    lacks: missingBuilds.map(
      (id) => `The library has no ELF with ${describeBuildKey(id)}, so the bundle lacks it too.`,
    ),
  };
}
