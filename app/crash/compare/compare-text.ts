import { neutralise, plural } from '../../base/text.ts';
import type { ComparisonCell, Comparison, ComparisonRow } from './compare.ts';

const MARKS: Record<ComparisonRow['mark'], string> = {
  same: ' ',
  changed: '|',
  left: '<',
  right: '>',
};
const NAME_WIDTH = 14;

/** Breaks at spaces where it can, and loses nothing. */
function wrap(text: string, width: number): string[] {
  const lines = neutralise(text).replaceAll('\n', '\\n').replaceAll('\t', ' ');
  return (
    lines
      .match(new RegExp(`\\S.{0,${width - 1}}(?= |$)|\\S.{${width - 1}}`, 'gsu'))
      ?.map((line) => line.trimEnd()) ?? []
  );
}

const cellText = (cell: ComparisonCell | null): string =>
  cell ? `${cell.text}${cell.aside ? `  [${cell.aside}]` : ''}` : '';

/** Two columns with a mark between them, as `diff --side-by-side` has. */
export function comparisonLines(
  { summary, sections }: Comparison,
  names: [left: string, right: string],
  { width, onlyDifferences }: { width: number; onlyDifferences: boolean },
): string[] {
  const side = Math.floor((width - NAME_WIDTH - 6) / 2);
  const columns = (name: string, left: string, mark: string, right: string): string[] => {
    const cells = [wrap(name, NAME_WIDTH), wrap(left, side), wrap(right, side)];
    return Array.from({ length: Math.max(1, ...cells.map(({ length }) => length)) }, (_, line) => {
      const [first = '', second = '', third = ''] = cells.map((cell) => cell[line]);
      return `  ${first.padEnd(NAME_WIDTH)} ${second.padEnd(side)} ${mark} ${third}`.trimEnd();
    });
  };
  return [
    summary,
    '',
    ...columns('', names[0], ' ', names[1]),
    ...sections.flatMap(({ id, title, rows, differences }) => {
      const isFolded = onlyDifferences || (id === 'thread' && differences === 0);
      return [
        '',
        `${title}: ${differences === 0 ? 'the same' : plural(differences, 'difference')}`,
        ...rows
          .filter(({ mark }) => !isFolded || mark !== 'same')
          .flatMap(({ name, left, mark, right }) =>
            columns(name, cellText(left), MARKS[mark], cellText(right)),
          ),
      ];
    }),
  ];
}
