import { expect, test } from 'vitest';
import { contentOf } from '../dump-support.ts';

test("Zephyr's walk by frame pointers prints the first return address twice", () => {
  const listedBy = (pointer) =>
    contentOf([
      ...['mcause: 7, Store/AMO access fault', 'sp: 80002000', 'ra: 80000200', 'mepc: 80000100'],
      'call trace:',
      ...[1, 2, 2, 3].map((n, index) => `${index}: ${pointer}: 80002010 ra: 80000${n}00`),
      '>>> ZEPHYR FATAL ERROR 0: CPU exception on CPU 0',
    ]).threads[0].listedBacktrace;
  expect(listedBy('fp')).toEqual([0x80000100, 0x80000200, 0x80000300]);
  expect(listedBy('sp')).toHaveLength(4);
});
