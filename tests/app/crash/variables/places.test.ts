import { expect, test } from 'vitest';
import { machineFrameAt } from '../../../../app/crash/variables/frame-place.ts';
import { frameNodes } from '../../../../app/crash/variables/frame-variables.ts';
import { memberAt, placesOf, pointeeAt } from '../../../../app/crash/variables/places.ts';
import { corpusCase } from '../../../support/snapshots.ts';
import { coresFor } from '../../../support/variables.ts';
import { faultWith, SP } from './made-up.ts';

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

test('slots that may not have been written yet come with a note', () => {
  const { bytes, elfs } = corpusCase('wild-pointer-O0');
  const coreOf = coresFor(elfs[0]);
  const notesOf = (core) => {
    const { nodes, note } = frameNodes(core, machineFrameAt(core, { thread: null, frame: 0 }));
    return [note, ...nodes.map((node) => node.describe().note)];
  };
  const crashed = coreOf(bytes);
  expect(notesOf(crashed)).toEqual([null, null, null]);
  const pc = crashed.program.functionAt(crashed.backtraces.crash.frames[0].pc).start;
  const below = { address: SP - 64, data: new Uint8Array(64) };
  expect(notesOf(coreOf(faultWith({ pc }, [0], [below])))).toEqual([
    expect.stringContaining('only just begun'),
    null,
    expect.stringContaining('Declared below'),
  ]);
});
