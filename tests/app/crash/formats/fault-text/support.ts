import { expect } from 'vitest';
import { decodeUtf8 } from '../../../../../app/base/bytes.ts';
import { FAULT_TEXT } from '../../../../../app/crash/formats/fault-text/fault-text.ts';
import { plainLines } from '../../../../../app/crash/formats/printed-lines.ts';

const wordsOf = (bytes) => [...new Uint32Array(Uint8Array.from(bytes).buffer)];

/** What each fault in a text says, in plain values. Each must be found again in its own lines. */
export function faultsIn(text, elfFamily = null) {
  const lines = plainLines(text);
  return FAULT_TEXT.find(lines).map(({ first, last, hasEnded }) => {
    const own = lines.slice(first, last + 1);
    expect(FAULT_TEXT.find(own)).toMatchObject([{ first: 0, last: last - first }]);
    const { cores, problems } = FAULT_TEXT.read(own);
    const [{ readCpu, reason, threads, memory, build }] = cores;
    return {
      ...readCpu(elfFamily),
      hasEnded,
      problems,
      build,
      reason: reason && decodeUtf8(reason),
      threads: threads.map((one) => ({ ...one, name: one.name && decodeUtf8(one.name) })),
      memory: memory.map(({ address, bytes }) => [address, wordsOf(bytes)]),
    };
  });
}

export function faultIn(text, elfFamily = null) {
  const faults = faultsIn(text, elfFamily);
  expect(faults).toHaveLength(1);
  return faults[0];
}
