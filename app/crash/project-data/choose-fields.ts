// Says which declaration each unknown field is read with. A project may write several overlays into
// one snapshot, so the choice is made for each field number.
import { groupBy } from '../../base/group.ts';
import type { Detokenizer } from '../../firmware/tokens/detokenizer.ts';
import { FieldDecoder } from './field-decoder.ts';
import type { Overlay } from './overlays.ts';
import type { DataNode, MessageType } from './types.ts';
import type { WireField } from './wire-fields.ts';

/** A declaration is judged by this many of a field's occurrences. */
const MAX_TRIED_VALUES = 50;

interface Trial {
  overlay: Overlay;
  number: number;
  nodes: DataNode[];
  /** How many values within the field did not fit. */
  misfits: number;
}

const compareRanks = (a: number[], b: number[]): number =>
  a.map((value, index) => value - b[index]!).find((difference) => difference !== 0) ?? 0;

/** By field number: one message, or several that fit equally well and disagree. */
export function chooseFields(
  fields: WireField[],
  overlays: Overlay[],
  chosen: string[],
  detokenizer: Detokenizer,
): Map<number, MessageType[]> {
  const byNumber = groupBy(fields, ({ number }) => number);
  const trials = overlays.flatMap((overlay): Trial[] => {
    const declared = overlay.message.fields;
    const own = [...declared.keys()]
      .filter((number) => byNumber.has(number))
      .map((number) => {
        const decoder = new FieldDecoder(detokenizer);
        const sample = byNumber.get(number)!.slice(0, MAX_TRIED_VALUES);
        const nodes = decoder.fields(sample, () => declared.get(number));
        return { overlay, number, nodes, misfits: decoder.rawCount };
      });
    const fitsSomewhere = own.some(({ nodes }) => nodes.some(({ kind }) => kind !== 'raw'));
    return fitsSomewhere || overlay.isEvident || chosen.includes(overlay.message.name) ? own : [];
  });

  const fittingFields = groupBy(
    trials.filter(({ misfits }) => misfits === 0),
    ({ overlay }) => overlay,
  );
  const rankOf = ({ overlay, nodes, misfits }: Trial): number[] => [
    Number(chosen.includes(overlay.message.name)),
    Number(nodes.some(({ kind }) => kind !== 'raw')),
    fittingFields.get(overlay)?.length ?? 0,
    -misfits,
    Number(overlay.isEvident),
  ];

  const choices = new Map<number, MessageType[]>();
  for (const [number, rivals] of groupBy(trials, (trial) => trial.number)) {
    const [first, ...others] = rivals.sort((a, b) => compareRanks(rankOf(b), rankOf(a)));
    const tied = others.filter((other) => compareRanks(rankOf(other), rankOf(first!)) === 0);
    // Of two versions of one message, the one that was listed first is the newer.
    const versions = groupBy([first!, ...tied], ({ overlay }) => overlay.message.name);
    const best = [...versions.values()].map(([newest]) => newest!);
    const agree = new Set(best.map(({ nodes }) => JSON.stringify(nodes))).size === 1;
    choices.set(
      number,
      (agree ? [first!] : best).map(({ overlay }) => overlay.message),
    );
  }
  return choices;
}
