import { expect, test } from 'vitest';
import { faultIn, faultsIn } from './support.ts';

const prefixed = (prefix, text) => text.replace(/^/gm, prefix);

test('Zephyr on Arm gives its words as flags, and its thread', () => {
  const text = `***** HARD FAULT *****
  Fault escalation (see below)
***** BUS FAULT *****
  Stacking error
  Precise data bus error
  BFAR Address: 0x5f00
r0/a1:  0x00000001  r1/a2:  0x00000002  r2/a3:  0x00000003
r3/a4:  0x00000004 r12/ip:  0x0000000c r14/lr:  0x00000463
s[ 0]:  0x3f800000  s[ 1]:  0x00000000
EXC_RETURN: 0x0
Faulting instruction address (r15/pc): 0x00000486
>>> ZEPHYR FATAL ERROR 25: Unknown error on CPU 0
Current thread: 0x200002f8 (pump)
Halting system`;
  const fault = faultIn(prefixed('[00:00:01.140,000] <err> os: ', text));
  expect(fault).toMatchObject({
    registers: { r0: 1, r12: 12, lr: 0x463, pc: 0x486, s0: 0x3f800000 },
    statedFault: { flags: ['PRECISERR', 'STKERR', 'BFARVALID'], address: 0x5f00 },
    threads: [{ name: 'pump', id: 0x200002f8n, isActive: true }],
    hasEnded: true,
  });
  expect(fault.registers.exc_return).toBeUndefined();
});

test('Zephyr on RISC-V gives its assert, a decimal cause and its call trace', () => {
  const fault = faultIn(`ASSERTION FAIL [level < 3] @ /app/src/main.c:22
\tlevel 8 is too high
E:  mcause: 11, Environment call from M-mode
E:   mtval: 0
E:      a0: 00000004    t0: 00000000
E:      sp: 8000f780
E:      ra: 80000bb2
E:    mepc: 800027b0
E: call trace:
E:       0: fp: 8000f790 ra: 80000bb2 [check+0x12]
E:       1: fp: 8000f7a0 ra: 80000c0c
E: >>> ZEPHYR FATAL ERROR 4: Kernel panic on CPU 0`);
  expect(fault).toMatchObject({
    reason: 'Assertion failed: level < 3 (level 8 is too high)',
    registers: { mcause: 11, mepc: 0x800027b0, ra: 0x80000bb2, sp: 0x8000f780 },
    threads: [{ listedBacktrace: [0x800027b0, 0x80000bb2, 0x80000c0c] }],
  });
});

test('Zephyr on Xtensa', () => {
  const fault = faultIn(` ** FATAL EXCEPTION
 ** CPU 0 EXCCAUSE 28 (load prohibited)
 **  PC 0x400d1234 VADDR 0x4
 **  A0 0x800d2000  SP 0x3ffb1000  A2 0x1  A3 (nil)`);
  expect(fault.family).toBe('xtensa');
  expect(fault.registers).toMatchObject({ exccause: 28, excvaddr: 4, a1: 0x3ffb1000 });
});

const espCore = (number, pc) => `Core  ${number} register dump:
PC      : 0x400d${pc}6  PS      : 0x00060330  A0      : 0x800d2003  A1      : 0x3ffb1000
EXCCAUSE: 0x00000005  EXCVADDR: 0x00000000

Backtrace: 0x400d${pc}3:0x3ffb10000x400d2000:0x3ffb1020
0x400d2000: app_main at /app/main.c:12
`;

test('ESP-IDF gives both cores, their backtraces and the digest of the ELF', () => {
  const fault = faultIn(`Guru Meditation Error: Core  1 panic'ed (Interrupt wdt timeout on CPU1).
${espCore(1, '100')}${espCore(0, '300')}
ELF file SHA256: 1a2b3c4d5
Rebooting...
I (20) app_init: ELF file SHA256: ffff0000`);
  expect(fault).toMatchObject({
    family: 'xtensa',
    build: { elfDigest: '1a2b3c4d5' },
    threads: [
      { name: 'Core 1', listedBacktrace: [0x400d1006, 0x400d2003] },
      { name: 'Core 0', registers: { pc: 0x400d3006 }, listedBacktrace: [0x400d3006, 0x400d2003] },
    ],
  });
  expect(fault.statedFault.exception).toBe('Interrupt wdt timeout on CPU1');
  expect(fault.registers.exccause).toBeUndefined();
});

test("ESP-IDF's reports that have only a backtrace", () => {
  const trace = '\n\nBacktrace: 0x40081000:0x3ffb1000 0x400d2000:0x3ffb1020 0x00000001:0xa5a5a5a5';
  const faults = faultsIn(
    [
      'abort() was called at PC 0x400d2000 on core 0',
      'assert failed: pump_start pump.c:12 (speed > 0)',
      '***ERROR*** A stack overflow in task pump has been detected.',
      'E (9) task_wdt: Task watchdog got triggered.\nE (9) task_wdt: Print CPU 0 (current core) backtrace',
    ]
      .map((opening) => `${opening}${trace} |<-CORRUPTED\n`)
      .join(''),
  );
  expect(faults.map(({ reason }) => reason)).toEqual([
    'abort() was called',
    'assert failed: pump_start pump.c:12 (speed > 0)',
    'Stack overflow in task pump',
    'Task watchdog got triggered',
  ]);
  for (const { registers, threads, problems } of faults) {
    expect(registers).toEqual({ pc: 0x40081003, a1: 0x3ffb1000 });
    expect(threads[0].listedBacktrace).toEqual([0x40081003, 0x400d2003]);
    expect(problems.join()).toContain('corrupt');
  }
});

test("ESP-IDF on RISC-V gives its stack, and an abort's store to 0 is no cause", () => {
  const fault = faultIn(`abort() was called at PC 0x42001000 on core 0
Core  0 register dump:
MEPC    : 0x40380500  RA      : 0x40383840  SP      : 0x3fc8f6b0  S0/FP   : 0x00000004
MCAUSE  : 0x00000007  MTVAL   : 0x00000000

Stack memory:
3fc8f6b0: 0x00000001 0x42001004`);
  expect(fault.registers).toEqual({ mepc: 0x40380500, ra: 0x40383840, sp: 0x3fc8f6b0, fp: 4 });
  expect(fault.memory).toEqual([[0x3fc8f6b0, [1, 0x42001004]]]);
});

test('Mbed OS', () => {
  const fault = faultIn(`++ MbedOS Fault Handler ++
FaultType: HardFault
R   0: 00000001
SP   : 20001FB0
PC   : 00005CB8
MMFSR: 00000000
BFSR : 00000082
UFSR : 00000000
Stack: PSP
-- MbedOS Fault Handler --
Current Thread: main Id: 0x20001FC0 Entry: 0x64F9 StackSize: 0x1000 StackMem: 0x20000FC0 SP: 0x2002FF70`);
  expect(fault.registers).toEqual({ r0: 1, sp: 0x20001fb0, pc: 0x5cb8, cfsr: 0x8200 });
  expect(fault.threads).toMatchObject([{ name: 'main', stackStart: 0x20001fc0 }]);
});

test('NuttX, whose last row is filled with zeros', () => {
  const fault = faultIn(`hardfault: PANIC!!! Hard Fault!:
hardfault:  BASEPRI: 00000080 CONTROL: 00000000
hardfault:  CFSR: 00008200 BFAR: 0000016c
info: Assertion failed panic: at file: armv7-m/arm_hardfault.c:146 task: pump process: pump 0x8100039
regs: R4: 00000004 R5: 00000005 R6: 00000006  FP: 00000007
regs: R8: 00000008 SB: 00000009 SL: 0000000a R11: 0000000b
regs: IP: 0000000c SP: 20000108 LR: 0801c71d  PC: 0801c720
regs: xPSR: 61000000 BASEPRI: 00000080 CONTROL: 00000000
stack: User Stack:
stack:   base: 0x20000000
stack:   size: 00000268
stack:     sp: 0x20000108
dump: 0x20000100: 00000001 00000002 00000003 00000000`);
  expect(fault).toMatchObject({
    reason: undefined,
    registers: { r7: 7, r9: 9, r10: 10, r11: 11, r12: 12, cfsr: 0x8200 },
    threads: [{ name: 'pump', stackLimit: 0x20000000, stackStart: 0x2000010c }],
    memory: [[0x20000100, [1, 2, 3]]],
  });
  const old = faultIn(
    'Hard fault\nregs: R8: 00000008 00000009 0000000a 0000000b 0000000c 20000108 0801c71d 0801c720',
  );
  expect(old.registers).toMatchObject({ r8: 8, sp: 0x20000108, pc: 0x0801c720 });
});

test('CmBacktrace, whose long dump comes first and begins at the stack pointer', () => {
  const words = Array.from(
    { length: 200 },
    (_, i) => `  addr: ${(0x20001000 + 4 * i).toString(16)}    data: 00000007`,
  );
  const fault = faultIn(`Firmware name: pump, hardware version: V1, software version: V0.2
Fault on thread control
===== Thread stack information =====
${words.join('\n')}
  R12: 00000000  LR : 08000171  PC : 08001788  PSR: 41000000
Bus fault is caused by precise data access violation
The bus fault occurred address is 30000000`);
  expect(fault).toMatchObject({
    registers: { sp: 0x20001000 },
    statedFault: { flags: ['PRECISERR', 'BFARVALID'], address: 0x30000000 },
    threads: [{ name: 'control' }],
    build: { version: 'V0.2' },
  });
});

test.each([
  `(gdb) info all-registers
r0             0x1                 1
sp             0x20000100          0x20000100 <stack+16>
lr             0xfffffffd          -3
pc             0x34c               0x34c <fault_entry>
${'d0             0                   (raw 0x0000000000000000)\n'.repeat(16)}xPSR           0x1000003           16777219
(gdb) x/2wx $sp
0x20000100 <stack+16>:\t0x00000001\t0x00000002`,
  `PC = 0000034C, CycleCnt = 00001234
R0 = 00000001, R10= 00000000
SP(R13)= 20000100, MSP= 20000100, PSP= 20002000, R14(LR) = FFFFFFFD
XPSR = 01000003: APSR = nzcvq, EPSR = 01000000, IPSR = 003 (HardFault)
J-Link>mem32 0x20000100 2
20000100 = 00000001 00000002`,
  `[cpu] halted due to debug-request, current mode: Handler HardFault
xPSR: 0x01000003 pc: 0x0000034c msp: 0x20000100
> reg
(0) r0 (/32): 0x00000001
(1) r1 (/32)
(13) sp (/32): 0x20000100
(14) lr (/32): 0xFFFFFFFD
(15) pc (/32): 0x0000034C
(16) xPSR (/32): 0x01000003
> mdw 0x20000100 2
0x20000100: 00000001 00000002`,
  `general registers:
      lr: 0xfffffffd                   r7: 0x00000000 (0)
      pc: 0x0000034c                   sp: 0x20000100
      r0: 0x00000001 (1)             xpsr: 0x01000003 (16777219)
pyocd> rw 0x20000100 8
20000100:  00000001 00000002    |........|`,
])("a debugger's list is of a halted core: %j", (text) => {
  const fault = faultIn(text);
  expect(fault).toMatchObject({
    isHalted: true,
    registers: { r0: 1, sp: 0x20000100, lr: 0xfffffffd, pc: 0x34c, psr: 0x01000003 },
    memory: [[0x20000100, [1, 2]]],
  });
  expect(fault.registers.r1).toBeUndefined();
});
