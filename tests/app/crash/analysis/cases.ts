// Corpus crashes, opened up so that a test can change them.
import { analyserFor, asLines } from '../../../firmware/capture.ts';
import {
  corpusCase,
  decodeMessage,
  decodeSnapshot,
  encodeMessage,
} from '../../../support/snapshots.ts';

export const wordsOf = (bytes) => [...new Uint32Array(Uint8Array.from(bytes).buffer)];
export const bytesOf = (words) => new Uint8Array(Uint32Array.from(words).buffer);

const analysers = new Map();

/** `report` analyses `snapshot` and `cpu` as they are by then. */
export function openCase(name) {
  const { bytes, expected, elfs } = corpusCase(name);
  const snapshot = decodeSnapshot(bytes);
  const stateType = name.includes('riscv') ? 'RiscvState' : 'CortexMState';
  const cpu = decodeMessage(stateType, snapshot.cpuState);
  const byName = (values) =>
    Object.fromEntries(values.map((value, i) => [expected.threads[i].name, value]));
  if (!analysers.has(elfs[0])) analysers.set(elfs[0], analyserFor(elfs[0]));
  return {
    snapshot,
    cpu,
    elf: elfs[0],
    threads: byName(snapshot.threads),
    expected: {
      crash: asLines(expected.crashFrames),
      ...byName(expected.threads.map(({ frames }) => asLines(frames))),
    },
    report: (analyse = analysers.get(elfs[0])) =>
      analyse({ ...snapshot, cpuState: encodeMessage(stateType, cpu) }),
  };
}

export const threadIn = (report, name) => report.threads.find((thread) => thread.name === name);
