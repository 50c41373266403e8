import { expect, test } from 'vitest';
import { renderReport } from '../../../../app/crash/analysis/render.ts';
import { analyserFor } from '../../../firmware/capture.ts';

const [RUNNING, BLOCKED] = [2, 5];
const stack = (limit, start, pointer) => ({
  state: BLOCKED,
  stackEndPointer: limit,
  stackStartPointer: start,
  stackPointer: pointer,
});
const SOUND = {
  name: 'sensor',
  ...stack(0x20001000, 0x20001400, 0x20001300),
  rawStack: new Uint8Array(8),
};
const GARBAGE = Uint8Array.of(0xa5, 0xa5, 0x01, 0xfe, 0xa5, 0xa5);

const reportOn = (...threads) =>
  analyserFor(undefined)({ metadata: { cpuArch: 2, reason: 'Stack overflow' }, threads });

test.for([
  [stack(0x20000010, 0x60000000, 0x20000000), 'would have 1073741808 bytes'],
  [stack(0x20003000, 0x20002000, 0x20008000), 'are reversed'],
  [stack(0x20002000, 0x20003000, 0xa5a5a5a5), 'is far from its stack'],
  [stack(0xa5a5a5a5, 0xa5a5a5a5, 0xa5a5a5a5), 'is far from any memory'],
  [{ name: GARBAGE }, 'is not text'],
])('a record that cannot be true is corrupt: %#', ([record, why]) => {
  const { threads, diagnosis } = reportOn({ name: 'ghost', ...record }, SOUND);
  expect(threads).toMatchObject([
    { name: 'sensor', state: 'BLOCKED', damage: null, stackSize: 1024 },
    { state: 'CORRUPT', stackSize: null, stackUsed: null, stackOverflow: null, frames: [] },
  ]);
  expect(threads[1].damage.replaceAll(',', '')).toContain(why);
  expect(JSON.stringify(diagnosis)).not.toContain('ghost');
});

test.for([
  ['has overflowed', stack(0x20002000, 0x20003000, 0x20001f00)],
  ['is in another bank', stack(0xc0000000, 0xc0001000, 0xc0000800)],
  ['has only its name overwritten', { ...SOUND, name: GARBAGE }],
  ['has a token for a name', { name: GARBAGE.subarray(0, 4) }],
  [
    'crashed with a wild stack pointer',
    { ...stack(0x20002000, 0x20003000, 0xdead0000), state: RUNNING },
  ],
])('a thread that %s is not', ([, record]) => {
  expect(reportOn(SOUND, record).threads[1].damage).toBeNull();
});

test('sixty corrupt records take a few lines of the text', () => {
  const ghosts = Array.from({ length: 60 }, (_, i) => ({
    name: GARBAGE,
    ...stack(i + 1, 1 << 30, 8),
  }));
  const text = renderReport(reportOn(...ghosts, SOUND), 'text');
  expect(text.match(/^Thread .*/gm)).toEqual(['Thread sensor']);
  expect(text).toContain('60 thread records are corrupt.');
  expect(text).toContain('and 55 more');
});
