// What particular printers say in words. Registers and rows need no rule here, since every printer's
// are found in the same way. A rule names the printer, reads a sentence, or keeps a line that only
// looks like registers from being read as such. The first rule that gives a remark wins.
import type { FaultCause } from '../../../firmware/processors/processor.ts';
import type { Printer, Remark } from './remark.ts';

type Rule = [RegExp, Remark | ((...groups: string[]) => Remark | undefined)];

const hex = (digits: string): number => parseInt(digits, 16);
const opening = (printer: Printer): Remark => ({ printer, role: 'opens', isSure: true });

function debuggerRules(): Rule[] {
  const listOf = (printer: Printer): Remark => ({ printer, hasRegisters: true });
  return [
    [
      /\b[a-z]\w{0,15}\s{1,16}0x(0|[1-9a-f][\da-f]{0,15})\s{1,16}(?:(-?\d+)$|0x\1\b|\w+:\d|\[ )/,
      // GDB gives each value a second time, in decimal, as an address or as fields.
      (digits, decimal) =>
        decimal && hex(digits) >>> 0 !== Number(decimal) >>> 0 ? undefined : listOf('GDB'),
    ],
    [/\(raw 0x|\w {2}(?:\{|<unavailable>|Could not fetch)|\(gdb\) /, { within: 'GDB' }],
    [/^\W*PC = \w{8}, CycleCnt|SP\(R13\)=|: APSR = /, listOf('J-Link')],
    [/\bFPS\d+ ?=|J-Link>/, { within: 'J-Link' }],
    [
      /halted due to [\w -]{1,40}, current mode: (.*)/,
      (mode) => ({ ...opening('OpenOCD'), isSure: /Fault|MemManage/.test(mode) }),
    ],
    [/\w \(\/\d+\)(?::|$)/, listOf('OpenOCD')],
    [/^\s*general registers:$|\b(?:lr|r0): +0x\w{8} +(?:\(\d+\) +)?r[5-9]: +0x/, listOf('pyOCD')],
  ];
}

function zephyrRules(): Rule[] {
  const printer = 'Zephyr';
  return [
    [/\*{5} (?:[A-Z]+ FAULT|Reserved Exception|Spurious interrupt)/, opening(printer)],
    [/ \*\* FATAL EXCEPTION/, opening(printer)],
    [/ASSERTION FAIL\b(?!ED)(.*)/, (rest) => ({ ...opening(printer), reason: zephyrAssert(rest) })],
    [
      /\b(BF|MMF)AR Address: 0x/,
      (kind) => ({ hasRegisters: true, flags: [kind === 'BF' ? 'BFARVALID' : 'MMARVALID'] }),
    ],
    [/\br0\/a1:|\bmcause: \d+, [A-Za-z]+(?: |$)/, { printer, hasRegisters: true }],
    [/\(r15\/pc\):/, { printer, isSure: true, hasRegisters: true }],
    [
      /\b(\d+: [fs])p: \w{8,16} ra: ([\da-f]{8,16})/,
      (row, ra) => ({ printer, trace: [hex(ra)], isLinkRegister: row === '1: f' }),
    ],
    [
      /ZEPHYR FATAL ERROR (\d+)/,
      (number) => ({ printer, isSure: true, zephyrReason: Number(number) }),
    ],
    [
      /Current thread: 0x([\da-f]{1,16}) \((.*)\)/,
      (id, name) => ({ threadId: hex(id), threadName: name === 'unknown' ? undefined : name }),
    ],
    [/Fault during interrupt handling/, { isInInterrupt: true }],
    [/call trace:/, { within: printer }],
    [/Halting system|Resetting system|#CD:BEGIN#|\*\*\* Booting /, { role: 'ends' }],
  ];
}

/** ` [level < 3] @ /src/main.c:22` loses its folders, which differ from one build to the next. */
function zephyrAssert(rest: string): string {
  const [condition = '', place] = rest.split(/ @ (?!.* @ )/);
  const what = condition.trim().replace(/^\[(.*)\]$/, '$1');
  return `Assertion failed: ${what || (place?.split(/[\\/]/).at(-1) ?? '')}`;
}

/** These panics are no exceptions, and leave a number of ESP-IDF's own in the cause register. */
const ESP_PANICS: [RegExp, FaultCause][] = [
  [/wdt timeout/, 'interrupt'],
  [/debug exception/, 'breakpoint'],
  [/Coprocessor exception/, 'coprocessor'],
  [/Double exception|kernel exception|Cache|Memory protection/, 'other'],
  [/Unknown reason|protection fault/, 'unknown'],
];

function guruMeditation(words: string): Remark {
  const cause = ESP_PANICS.find(([pattern]) => pattern.test(words))?.[1];
  if (!cause) return opening('ESP-IDF');
  const stated = { cause, exception: words, evidence: [`ESP-IDF reports "${words}".`] };
  const reason = words === 'Stack protection fault' ? 'Stack overflow' : undefined;
  return { ...opening('ESP-IDF'), stated, reason, hasFalseCause: true };
}

function espBacktrace(text: string): Remark {
  const entries = [...text.matchAll(/0x([\da-f]{8}):0x([\da-f]{8})/gi)];
  const isCorrupted = text.includes('CORRUPTED');
  // The entry before that mark is the one that failed the device's check.
  if (isCorrupted && entries.length > 1) entries.pop();
  const isCut = /0x[\da-f]{0,8}(?::0?x?[\da-f]{0,7})?$/i.test(text) && !/:0x\w{8}$/.test(text);
  return {
    isSure: entries.length > 1,
    trace: entries.map(([, pc]) => hex(pc!)),
    traceSp: entries[0] && hex(entries[0][2]!),
    problem: isCorrupted
      ? 'The device found the stack corrupt, and ended its backtrace there.'
      : isCut || text.includes('CONTINUES')
        ? "The device's backtrace is cut short."
        : undefined,
  };
}

function espRules(): Rule[] {
  const printer = 'ESP-IDF';
  const aborted = (reason: string): Remark => ({
    printer,
    role: 'opens',
    reason,
    stated: { cause: 'breakpoint', exception: 'abort', evidence: [] },
    hasFalseCause: true,
  });
  const overflowIn = (threadName: string): Remark => ({
    threadName,
    reason: `Stack overflow in task ${threadName}`,
    hasFalseCause: true,
  });
  return [
    [
      /Guru Meditation Error(?:: Core +\d+ panic'ed \(([^)]*)\))?/,
      (what = '') => guruMeditation(what),
    ],
    [/\b(abort\(\) was called) at PC|\b(assert failed: \S+ \S+:\d+.*)/, (a, b) => aborted(a ?? b)],
    [
      /assertion "(.{0,400})" failed: file/,
      (condition) => aborted(`Assertion failed: ${condition}`),
    ],
    [/ESP_ERROR_CHECK failed: (.{0,200}) at 0x/, (error) => aborted(`Check failed: ${error}`)],
    [
      /A stack overflow in task (.{0,64}) has been detected/,
      (name) => ({ ...opening(printer), ...overflowIn(name) }),
    ],
    [/Stack canary watchpoint triggered \((.*)\)/, overflowIn],
    [/Detected in task "(.{0,64})" at 0x/, (threadName) => ({ threadName })],
    [
      /Stack bounds: 0x(\w{8}) - 0x(\w{8})/,
      (low, high) => ({ stackLimit: hex(low), stackSize: hex(high) - hex(low) }),
    ],
    [
      /Task watchdog got triggered/,
      {
        ...opening(printer),
        reason: 'Task watchdog got triggered',
        stated: { cause: 'interrupt', evidence: [] },
        hasFalseCause: true,
        isInInterrupt: true,
      },
    ],
    [
      /Core +(\d+) register dump:|Print CPU (\d+) .{0,15}(?:backtrace|registers)/,
      (core, cpu) => ({ printer, section: `Core ${core ?? cpu}` }),
    ],
    [/Backtrace: ?(0x[\da-f]{8}:0x.*)/i, (text) => ({ printer, ...espBacktrace(text) })],
    [
      /^\s*(0x[\da-f]{8}:0x[\da-f]{8}(?: |$).*)/,
      (text) => ({ ...espBacktrace(text), within: printer }),
    ],
    [
      /ELF file SHA256: +([\da-f]{4,64})/,
      // Arduino leaves the digest at zero.
      (digest) => ({ within: printer, elfDigest: /[^0]/.test(digest) ? digest : undefined }),
    ],
    [
      /task_wdt: CPU (\d+): (\S.{0,63})/,
      (cpu, task) => ({ within: printer, taskOfCore: [`Core ${cpu}`, task.trim()] }),
    ],
    // A monitor puts the function of each address on a line of its own.
    [/task_wdt: |0x\w{8}:? .{1,400}(?: at | in ROM)|\(inlined by\)/, { within: printer }],
    [/Rebooting\.\.\.|CPU halted\.|CORE DUMP START|^rst:0x/, { role: 'ends' }],
  ];
}

function mbedRules(): Rule[] {
  const printer = 'Mbed OS';
  return [
    [/\+\+ MbedOS Fault Handler \+\+/, opening(printer)],
    [
      /Current Thread: (.{0,64}?) *Id: 0x(\w+) Entry: \w+ StackSize: 0x(\w+) StackMem: 0x(\w+)/,
      (name, id, size, low) => ({
        threadName: name || undefined,
        threadId: hex(id),
        stackSize: hex(size),
        stackLimit: hex(low),
      }),
    ],
    // The stack pointers in the list of threads are stale.
    [/State: \w+ Entry(?:Fn)?: \w+ Stack Size: /, {}],
    [/-- MbedOS Error Info --/, { role: 'ends' }],
    [/MbedOS (?:Fault Handler|Error Info)|Error (?:Status|Message|Value):/, { within: printer }],
  ];
}

function nuttxRules(): Rule[] {
  const printer = 'NuttX';
  return [
    [/PANIC!!! |Current Version: NuttX/, { printer, isSure: true }],
    [
      /Assertion failed ?(.{0,400}?):? at file: ?(\S*?)(?::| line: )(\d+)(?: task(?:\(CPU\d+\))?: ?(\S*))?/,
      (what, file, line, name) => ({
        ...opening(printer),
        threadName: name || undefined,
        // The fault handlers stop by way of an assertion too.
        reason:
          what.endsWith('panic') || /fault\.c|exception\.c/.test(file)
            ? undefined
            : `Assertion failed: ${what || `${file}:${line}`}`,
      }),
    ],
    [/taskdump: (.{1,64}): PID=\d|Dump (CPU\d+): /, (task, cpu) => ({ section: task ?? cpu })],
    [/ base: 0x([\da-f]+)$/, (low) => ({ within: printer, stackLimit: hex(low) })],
    [/ size: (\d{8})$/, (size) => ({ within: printer, stackSize: Number(size) })],
  ];
}

function libraryRules(): Rule[] {
  const printer = 'CmBacktrace';
  return [
    [
      /Firmware name: ([^,]{0,64}), hardware version: [^,]{0,64}, software version: (.*)/,
      (project, version) => ({ printer, role: 'opens', project, version }),
    ],
    [
      /Fault on (?:thread (.*)|interrupt or bare metal)/,
      (threadName) => ({ ...opening(printer), threadName }),
    ],
    [/Error: \w+ stack\(\w+\) was overflow/, { reason: 'Stack overflow' }],
    [
      /The (bus|memory management) fault occurred address is|Bus Fault Address: 0x/,
      (kind = 'bus') => ({
        hasRegisters: true,
        flags: [kind === 'bus' ? 'BFARVALID' : 'MMARVALID'],
      }),
    ],
    [/ExceptionFrame \{/, { ...opening('cortex-m-rt'), hasRegisters: true }],
    [
      /(?:(?:current|running|faulting|active)[ _](?:task|thread)(?:[ _]name)?|(?:task|thread)[ _]?name)["']?\s*[:=]\s*["']?(?!0x)([\w.-]+)/i,
      (threadName) => ({ within: 'any', threadName }),
    ],
    [/^(?:\[[^\]]{1,40}\] ?)?\t(\S.*)/, (detail) => ({ within: 'Zephyr', detail })],
  ];
}

let rules: Rule[] | undefined;

export function findRemark(line: string): Remark | undefined {
  rules ??= [debuggerRules, zephyrRules, espRules, mbedRules, nuttxRules, libraryRules].flatMap(
    (list) => list(),
  );
  for (const [pattern, rule] of rules) {
    const match = pattern.exec(line);
    const remark = match && (typeof rule === 'function' ? rule(...match.slice(1)) : rule);
    if (remark) return remark;
  }
  return undefined;
}
