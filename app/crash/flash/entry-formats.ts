// Which magics a store accepts, and the checksum that goes with each.
import { plural } from '../../base/text.ts';
import { isCrc } from './checksums.ts';
import {
  given,
  type ChecksumName,
  type EntryFormat,
  type FlashSettings,
  type Inferred,
  type KeyStore,
} from './model.ts';

/** How many entries agree with each algorithm. */
type Tally = Record<ChecksumName, number>;

const totalOf = (tally: Tally): number => Object.values(tally).reduce((sum, one) => sum + one);

function tallyByMagic({ table, first, end }: KeyStore['entries']): Map<number, Tally> {
  const counts: number[] = [];
  for (let id = first; id < end; id++) {
    const format = table.formats[id]!;
    counts[format] = (counts[format] ?? 0) + Number(table.flaw(id) !== 'header');
  }
  const tallies = new Map<number, Tally>();
  counts.forEach((count, format) => {
    const magic = table.magicOf(format);
    const tally = tallies.get(magic) ?? { 'crc16-ccitt': 0, crc32: 0, none: 0, unknown: 0 };
    tally[table.checkOf(format)] += count;
    tallies.set(magic, tally);
  });
  return tallies;
}

function inferChecksum(tally: Tally): Inferred<ChecksumName> {
  const total = totalOf(tally);
  const { 'crc16-ccitt': short, crc32: long, none: zeros } = tally;
  const fitting = Math.max(short, long);
  // A CRC-16 fits one entry in 65,536 by chance.
  if (fitting > 0 && fitting * 50 >= total)
    return {
      value: short >= long ? 'crc16-ccitt' : 'crc32',
      certainty: 'sure',
      why: `It fits ${fitting} of ${plural(total, 'entry', 'entries')}.`,
    };
  if (zeros * 2 > total)
    return {
      value: 'none',
      certainty: 'sure',
      why: `The field is 0 in ${zeros} of ${plural(total, 'entry', 'entries')}, so damage can go unseen.`,
    };
  const why = 'Neither CRC-16/CCITT nor CRC-32 fits, so damage can go unseen.';
  return { value: 'unknown', certainty: 'likely', why };
}

function inferFormat(magic: number, tally: Tally, settings: FlashSettings): EntryFormat {
  const chosen = settings.magics?.find((one) => one.magic === magic);
  const name = chosen?.checksum ?? settings.checksum;
  const inferred = inferChecksum(tally);
  const isProven = isCrc(inferred.value);
  const count = totalOf(tally);
  const why = `It begins ${plural(count, isProven ? 'entry' : 'well-formed entry', isProven ? 'entries' : 'well-formed entries')}.`;
  const certainty = isProven || count >= 8 ? 'sure' : count >= 3 ? 'likely' : 'guess';
  return {
    magic: chosen ? given(magic) : { value: magic, certainty, why },
    checksum: name ? given(name) : inferred,
  };
}

/** @param whole Those of the entries that look whole: only their magics count. */
export function inferFormats(
  entries: KeyStore['entries'],
  whole: Uint32Array,
  settings: FlashSettings,
): EntryFormat[] {
  const { table } = entries;
  const magics = new Set<number>();
  for (let i = 0, format = -1; i < whole.length; i++)
    if (table.formats[whole[i]!] !== format)
      magics.add(table.magicOf((format = table.formats[whole[i]!]!)));
  const tallies = tallyByMagic(entries);
  return [...magics].map((magic) => inferFormat(magic, tallies.get(magic)!, settings));
}
