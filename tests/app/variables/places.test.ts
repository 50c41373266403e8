import { expect, test } from 'vitest';
import { memberAt, placesOf, pointeeAt } from '../../../app/variables/places.ts';
import { corpusCase } from '../../support/snapshots.ts';
import { coresFor } from '../../support/variables.ts';

test('a place says where a variable is, and names the member at an offset', () => {
  const { bytes, elfs } = corpusCase('wild-pointer-O0');
  const core = coresFor(elfs[0])(bytes);
  const placeOf = (index, wanted) =>
    placesOf(core, core.backtraces.crash.frames, index).find(({ name }) => name === wanted);
  const [packet, pointer] = [placeOf(3, 'packet'), placeOf(1, 'packet')];
  expect(packet).toMatchObject({
    function: 'radio_main',
    isArgument: false,
    homes: [{ offset: 0, size: 40, address: pointer.pointsTo }],
  });
  expect(placeOf(0, 'route').pointsTo).toBe(0x9badf00c);
  expect(memberAt(packet, 18)).toBe('packet.bytes[2]');
  expect([4, 48].map((offset) => pointeeAt(pointer, offset))).toEqual([
    'packet->destination',
    'packet[1].length',
  ]);
  expect(pointeeAt(packet, 0)).toBeNull();
});
