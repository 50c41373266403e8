import type { Reader } from '../../base/reader.ts';
import type { AddressRange } from '../elf/range-index.ts';
import { cutRecord } from './forms.ts';
import { addRange } from './ranges.ts';
import type { DebugSections } from './sections.ts';

/** The addresses of each unit that .debug_aranges lists, by the unit's offset. */
export function readAranges(sections: DebugSections): Map<number, AddressRange[]> {
  const byUnit = new Map<number, AddressRange[]>();
  const section = sections.at('.debug_aranges');
  sections.attempt(() => {
    while (section.remaining > 0) readSet(section, byUnit);
  });
  return byUnit;
}

function readSet(section: Reader, byUnit: Map<number, AddressRange[]>): void {
  const start = section.offset;
  const { body, offsetSize } = cutRecord(section);
  if (body.remaining === 0) return;
  body.skip(2);
  const unitOffset = body.word(offsetSize);
  const addressSize = body.u8();
  const segmentSize = body.u8();
  if (addressSize === 0 || segmentSize !== 0) return;
  const pairSize = 2 * addressSize;
  body.offset = start + Math.ceil((body.offset - start) / pairSize) * pairSize;
  const ranges = byUnit.get(unitOffset) ?? [];
  byUnit.set(unitOffset, ranges);
  let endFromZero = 0;
  let last: AddressRange | undefined;
  // A pair of zeros should end the set, but GNU ld leaves one for each discarded RISC-V function.
  while (body.offset + pairSize <= body.end) {
    const address = body.word(addressSize);
    const end = address + body.word(addressSize);
    // A large program has very many ranges, one for each function, so neighbours are joined.
    if (address === 0) endFromZero = Math.max(endFromZero, end);
    else if (address === last?.end) {
      last.end = Math.max(last.end, end);
    } else {
      addRange(ranges, address, end);
      last = address === 1 ? undefined : ranges.at(-1);
    }
  }
  addRange(ranges, 0, endFromZero);
}
