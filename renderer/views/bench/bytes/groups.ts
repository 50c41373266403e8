import type { CodecGroup } from '../../../../app/base/codecs/value-codecs.ts';

/** The headings of each column of codecs. */
export const COLUMNS: [CodecGroup, string][][] = [
  [
    ['integer', 'Integers'],
    ['float', 'Floats'],
  ],
  [
    ['varint', 'Variable-length integers'],
    ['status', 'Status'],
    ['array', 'VByte arrays'],
  ],
];
