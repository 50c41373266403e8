// Variables as lines of a report.
import { STATE_WORDS, type Variable } from './variable.ts';

/** A struct whose summary is whole and no longer than this takes one line. */
const MAX_INLINE_LENGTH = 100;
const MIN_COUNTED_RUN = 10;

const textOf = ({ state, value }: Variable): string =>
  state === 'known' ? value! : `<${STATE_WORDS[state]}>`;

/** The state says enough of what is optimised out or not captured. */
const noteOf = ({ state, note }: Variable): string | null =>
  state === 'known' || state === 'unreadable' ? note : null;

function hasNotes({ children = [] }: Variable): boolean {
  return children.some((child) => noteOf(child) !== null || hasNotes(child));
}

function withRunsCounted(texts: string[]): string[] {
  const counted: string[] = [];
  for (let start = 0, end = 0; start < texts.length; start = end) {
    while (texts[end] === texts[start]) end++;
    const run = texts.slice(start, end);
    counted.push(...(run.length < MIN_COUNTED_RUN ? run : [`${run[0]} <${run.length} times>`]));
  }
  return counted;
}

export function variableLines(variable: Variable, indent = ''): string[] {
  const { name, type, role, shape, children = [], childCount } = variable;
  const note = noteOf(variable);
  const line = (text: string): string =>
    `${indent}${role === 'part' || type === null ? '' : `(${type}) `}${name} = ${text}${note ? `  // ${note}` : ''}`;
  const summary = textOf(variable);
  const [first] = children;
  if (!first) return [line(summary)];
  if (shape === 'pointer') return [line(summary), ...variableLines(first, `${indent}  `)];

  const [open, close] = ['()', '[]'].find((pair) => summary.endsWith(pair[1]!)) ?? '{}';
  const heading = summary.slice(0, summary.indexOf(open!)) + open;
  const more = childCount > children.length ? [`… and ${childCount - children.length} more`] : [];
  if (!hasNotes(variable)) {
    if (!summary.includes('…') && summary.length <= MAX_INLINE_LENGTH) return [line(summary)];
    if (shape === 'list' && children.every((child) => !child.children))
      return [
        line(`${heading}${[...withRunsCounted(children.map(textOf)), ...more].join(', ')}${close}`),
      ];
  }
  return [
    line(heading),
    ...children.flatMap((child) => variableLines(child, `${indent}  `)),
    ...more.map((text) => `${indent}  ${text}`),
    `${indent}${close}`,
  ];
}
