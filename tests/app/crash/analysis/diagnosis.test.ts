import { expect, test } from 'vitest';
import { analyserFor } from '../../../firmware/capture.ts';
import { openCase } from './cases.ts';

const HERE = 'in route_lookup (radio.c:20)';
const busErrorAt = (bfar) => ({ cfsr: 0x8200, bfar });

test.for([
  [{}, 'wild-pointer', `The code ${HERE} read through a wild pointer, 0x9badf00c.`],
  [busErrorAt(0), 'null-pointer', `The code ${HERE} read through a null pointer.`],
  [busErrorAt(12), 'null-pointer', `The code ${HERE} read through a null pointer, at offset 12.`],
  [{ cfsr: 0x200 }, 'wild-pointer', `The code ${HERE} read through a wild pointer, 0x9badf00c.`],
  [
    { cfsr: 0, r3: 8 },
    'null-pointer',
    `The code ${HERE} read through a null pointer, at offset 8.`,
  ],
  [{ cfsr: 0, r3: 0x20000001 }, 'unaligned-access', `The code ${HERE} made an unaligned access.`],
  [
    { cfsr: 0x200, r3: undefined },
    'memory-access',
    `The code ${HERE} read through a bad pointer, whose value was not recorded.`,
  ],
  [
    { cfsr: 0, r3: undefined },
    'memory-access',
    `The code ${HERE} read through a bad or unaligned pointer, whose value was not recorded.`,
  ],
  [
    { cfsr: 0x400 },
    'memory-access',
    `A store to a bad address failed shortly before the code ${HERE} ran.`,
  ],
  [{ cfsr: 1 << 24 }, 'unaligned-access', `The code ${HERE} made an unaligned access.`],
  [{ cfsr: 1 << 25 }, 'divide-by-zero', `The code ${HERE} divided by zero.`],
  [{ cfsr: 1 << 16 }, 'undefined-instruction', `The code ${HERE} ran an undefined instruction.`],
  [
    { cfsr: 1 << 17 },
    'bad-call',
    `The code ${HERE} was called through a pointer that lacks the Thumb bit.`,
  ],
  [
    { cfsr: 1 << 19 },
    'fault',
    `The code ${HERE} used the FPU or another coprocessor that is switched off or absent.`,
  ],
  [
    { cfsr: 1 << 18 },
    'fault',
    `A return from an exception failed ${HERE}, which suggests a corrupt stack or saved context.`,
  ],
  [
    { cfsr: 1 << 12, psp: 0x90000000, pc: undefined },
    'fault',
    'The stack pointer of thread "radio" points at memory that cannot be written.',
  ],
  [{ cfsr: 0, hfsr: 2 ** 31 }, 'fault', `The code ${HERE} reached a breakpoint.`],
  [{ cfsr: 0, icsr: 2 }, 'no-fault', `The device stopped ${HERE} with no fault, from NMI.`],
  [
    { cfsr: 1, pc: 0x41414140, lr: 0 },
    'bad-return',
    'A function returned or jumped to 0x41414140, which suggests that its stack frame was overwritten.',
  ],
])('%j', ([registers, kind, summary]) => {
  const { cpu, report } = openCase('wild-pointer-O0');
  Object.assign(cpu, registers);
  expect(report().diagnosis).toMatchObject({ kind, summary });
});

test.for([
  ['null-call', 'The code in dispatch (radio.c:57) called a null function pointer.'],
  [
    'assert-block',
    'An assert failed in flash_program (storage.c:13): block < block_count. Block 71 of 64.',
  ],
  [
    'overflow-no-pc',
    'Thread "storage" overflowed its 1264-byte stack by 32 bytes, probably recursing in chain_length.',
  ],
])('%s', ([name, summary]) => {
  expect(openCase(name).report().diagnosis.summary).toBe(summary);
});

test('without the ELF, an assert is still one, and no function is named', () => {
  const { diagnosis, signature } = openCase('assert-block').report(analyserFor(null));
  expect(diagnosis).toMatchObject({ kind: 'assert', frame: null });
  expect(signature.why).toContain('grouped anew when its ELF arrives');
});

test("another thread's overflow is given as evidence", () => {
  const { threads, report } = openCase('wild-pointer-O0');
  threads.sensor.stackEndPointer = threads.sensor.stackPointer + 16;
  expect(report().diagnosis.evidence).toContain(
    'Thread "sensor" is 16 bytes past its stack\'s limit, and may have overwritten other memory.',
  );
});

test.for(['assert-block', 'assert-noreturn', 'two-cores'])(
  '%s keeps its group when the frames end in the handler',
  (name) => {
    const { snapshot, report } = openCase(name);
    const whole = report();
    for (const thread of snapshot.threads) thread.rawStack = undefined;
    const { crashFrames, diagnosis, signature } = report();
    expect(crashFrames.map((frame) => frame.function)).toEqual(['panic_trap', 'check_failed']);
    expect(diagnosis.evidence.join()).toContain("found by its message's token");
    expect(signature).toEqual(whole.signature);
  },
);
