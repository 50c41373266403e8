// The parts of a signature's key, each without what changes from one build or crash to the next.
import { hex } from '../../base/address.ts';
import { baseName } from '../../base/text.ts';
import type { SourceFrame } from '../../firmware/symbols/symbolizer.ts';
import type { Reason } from '../core/core.ts';
import { withoutTemplateArguments } from './culprit.ts';

/** The reason without what varies from one crash to the next. */
export function patternOf({ message, format, token }: Reason): string {
  if (format !== null) return format;
  if (token !== null && message.startsWith('$')) return `token ${hex(token, 8)}`;
  return message
    .slice(0, 200)
    .replace(/\S*[/\\]/g, '')
    .replace(/ at PC 0x\w+( on core \d)?$/, '')
    .replace(/\b(0x[\da-f]+|\d+)\b/gi, 'N');
}

/** Compilers number lambdas and spell template arguments in their own ways. */
export function stableName(name: string): string {
  return withoutTemplateArguments(name).replace(
    /\{(lambda|closure)[^}]*\}|\$_\d+|'lambda\d*'(\([^)]*\))?/g,
    '{lambda}',
  );
}

export const placeOf = (frame: SourceFrame): string[] => [
  stableName(frame.function ?? ''),
  baseName(frame.file ?? '').toLowerCase(),
];

export const keyOf = (...parts: (string | number | null | undefined)[]): string =>
  JSON.stringify(parts);

export const lineInFunction = ({ line, declLine }: SourceFrame): number | null =>
  line !== null && declLine !== null ? line - declLine : null;
