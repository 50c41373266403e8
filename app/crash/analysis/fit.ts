// Checks an ELF against a crash that does not name its build.
//
// Captured code bytes settle the matter. Otherwise the crash's addresses are weighed: in the right
// ELF a return address follows a call, which in another build happens by chance about once in ten,
// and the instruction at pc can cause the recorded fault. Each finding adds or takes points, roughly
// by the logarithm of how much likelier it is with the right ELF than with a wrong one.
import type { Address } from '../../base/address.ts';
import { uint32At } from '../../base/bytes.ts';
import { plural } from '../../base/text.ts';
import type { Program } from '../../firmware/call-frames/program.ts';
import type { MatchedCore } from '../core/core.ts';
import { CrashMemory } from '../model/memory.ts';
import { findBacktraces, type Backtraces } from '../unwind/backtraces.ts';
import { accessAtPc } from './infer-cause.ts';

/** From this many points an ELF fits, and from as many below zero it does not. */
const CLEAR_POINTS = 4;
const MIN_COMPARED_BYTES = 64;
/** Breakpoints, and a checksum or signature that is added after linking, change a few bytes. */
const PATCHED_SHARE = 0.02;
const MAX_STACK_WORDS = 256;
const MAX_RAM_WORDS = 1 << 16;
/** Where flash begins at 0, small numbers look like addresses of code. */
const LOWEST_TELLING_ADDRESS = 0x200;
/** Counters and sizes seldom reach this, so a word that points into such code is meant to. */
const LOWEST_RARE_ADDRESS = 0x1000000;
const MIN_REFUTING_ADDRESSES = 4;

export interface Fit {
  verdict: 'same-code' | 'fits' | 'unknown' | 'doubtful' | 'other-code';
  points: number;
  /** What was found, as clauses of a sentence. */
  findings: string[];
  /** The functions of the innermost frames, by which two ELFs can tell the same story. */
  story: string;
}

interface Finding {
  points: number;
  text?: string;
  /** Set if no other finding can make up for this one. */
  isRefuted?: boolean;
}

type Evidence = MatchedCore & { program: Program; backtraces: Backtraces };

export function fitOf(matched: MatchedCore): Fit {
  const { program } = matched;
  if (!program) return { verdict: 'unknown', points: 0, findings: [], story: '' };
  const cpu = matched.probableCpu ?? matched.cpu;
  const backtraces = findBacktraces(matched.captured.threads, { ...matched, cpu });
  const core = { ...matched, cpu, program, backtraces };
  const innermost = matched.symbolize(backtraces.crash.frames.slice(0, 2));
  const story = innermost.map((frame) => frame.function).join();

  const { compared, different, whole } = compareCode(core);
  const bytes = `${plural(compared, 'byte')} of code and constants in the crash`;
  if (compared >= MIN_COMPARED_BYTES && different > compared * PATCHED_SHARE) {
    const findings = [`${different} of the ${bytes} differ`];
    return { verdict: 'other-code', points: -Infinity, findings, story };
  }
  if (different === 0 && compared >= Math.max(MIN_COMPARED_BYTES, whole / 2))
    return { verdict: 'same-code', points: Infinity, findings: [`all ${bytes} are equal`], story };

  const fault = weighFault(core);
  const found = [fault, weighAddresses(core)];
  if (compared >= MIN_COMPARED_BYTES) {
    const text = `${different === 0 ? 'all' : `all but ${different} of the`} ${bytes} are equal`;
    found.unshift({ points: Math.log(compared / (1 + different)), text });
  }
  const sum = found.reduce((total, one) => total + one.points, 0);
  // A build that has moved a little keeps many addresses, but the faulting one must be right.
  const most = found.some((one) => one.isRefuted)
    ? -CLEAR_POINTS
    : fault.points <= -CLEAR_POINTS
      ? 0
      : Infinity;
  const points = Math.min(sum, most);
  const verdict =
    points >= CLEAR_POINTS ? 'fits' : points <= -CLEAR_POINTS ? 'doubtful' : 'unknown';
  return { verdict, points, findings: found.flatMap(({ text }) => text ?? []), story };
}

function compareCode({ memory }: Evidence): Record<'compared' | 'different' | 'whole', number> {
  const ofElf = new CrashMemory([], memory.elf);
  let [compared, different] = [0, 0];
  for (const { address, bytes } of memory.ranges) {
    for (const run of ofElf.runsIn({ start: address, end: address + bytes.length })) {
      const offset = run.address - address;
      compared += run.bytes.length;
      for (let i = 0; i < run.bytes.length; i++)
        if (run.bytes[i] !== bytes[offset + i]) different++;
    }
  }
  const whole = ofElf.areas().reduce((sum, { start, end }) => sum + end - start, 0);
  return { compared, different, whole };
}

function weighFault(core: Evidence): Finding {
  const { program, fault, backtraces } = core;
  const [first, second] = backtraces.crash.frames;
  if (first?.foundBy !== 'registers') return { points: 0 };
  const cause = fault?.cause;
  if (!program.isCode(first.pc)) {
    if (second && program.callBefore(second.pc)?.target === undefined)
      return { points: 3, text: 'a call through a pointer led to the pc' };
    // The pc may be in a bootloader or a ROM.
    return { points: cause === 'fetch' || program.isRom(first.pc) ? 0 : -2 };
  }
  const instruction = program.instructionAt(first.pc);
  const judge = (agrees: boolean, points: number): Finding =>
    agrees
      ? { points, text: 'the instruction at pc can cause this fault' }
      : { points: -5, text: 'the instruction at pc cannot cause this fault' };
  if (!instruction) return { points: 0 };
  if (instruction.flow === 'trap' || instruction.deliberate)
    return cause === 'access' || cause === 'divide' ? { points: 0 } : judge(true, 5);
  if (cause === 'divide') return judge(instruction.divisor !== undefined, 5);
  if (cause !== 'access' && cause !== 'unaligned') return { points: 0 };
  const [access, recorded] = [accessAtPc(core), fault!.address];
  if (!access || recorded === null) return judge(instruction.access !== undefined, 1);
  return judge(recorded >= access.address && recorded < access.address + access.size, 6);
}

function weighAddresses(core: Evidence): Finding {
  const { program, backtraces, captured, cpu } = core;
  const { processor } = program;
  /** By address, so that recursion counts once. */
  const points = new Map<Address, number>();
  const weigh = (value: number, ifCalled: number, ifNot: number): void => {
    const pc = processor.codeAddress(value);
    if (points.has(pc) || !processor.canBeReturnAddress(value) || !program.isCode(pc)) return;
    // A pointer to a function is as rare by chance as a return address.
    const isSound = program.callBefore(pc) || program.functionAt(pc)?.start === pc;
    points.set(pc, isSound ? ifCalled : ifNot);
  };

  for (const { frames } of [backtraces.crash, ...backtraces.threads.values()])
    frames.forEach(({ pc, isCaller }, i) => {
      const call = isCaller && i > 0 ? program.callBefore(pc) : undefined;
      const callee =
        call && program.functionAt(frames[i - 1]!.pc - Number(frames[i - 1]!.isCaller));
      if (call) points.set(pc, callee && call.target === callee.start ? 4 : 2);
    });
  // A function that has saved its link register may use it for any value.
  if (cpu?.link !== undefined) weigh(cpu.link, 2, cpu.link < LOWEST_TELLING_ADDRESS ? 0 : -2);
  for (const { listedBacktrace = [] } of captured.threads)
    for (const value of listedBacktrace.slice(1, MAX_STACK_WORDS)) weigh(value, 2, -2);
  for (const word of wordsToScan(core)) if (word >= LOWEST_TELLING_ADDRESS) weigh(word, 1.5, -0.5);

  const all = [...points.values()];
  const sound = all.filter((one) => one > 0).length;
  const text = `${sound} of ${plural(all.length, 'address', 'addresses')} in its code ${sound === 1 ? 'follows a call or begins' : 'follow a call or begin'} a function`;
  const rare = [...points].filter(([pc]) => pc >= LOWEST_RARE_ADDRESS).length;
  return {
    points: all.reduce((sum, one) => sum + one, 0),
    isRefuted:
      (sound === 0 ? all.length : rare) >= MIN_REFUTING_ADDRESSES && sound <= all.length / 4,
    text: all.length > 0 ? text : undefined,
  };
}

/** The top of the faulting stack, or all of RAM where that is not known. */
function* wordsToScan({ memory, backtraces: { faultSp } }: Evidence): Generator<number> {
  if (faultSp !== undefined && memory.word(faultSp, true) !== undefined) {
    const stack = memory.read(faultSp, 4 * MAX_STACK_WORDS, true);
    for (let at = 0; at + 4 <= stack.length; at += 4) yield uint32At(stack, at);
    return;
  }
  let room = MAX_RAM_WORDS;
  for (const { address, bytes } of memory.ranges) {
    if (memory.elf?.codeRanges().some(({ start, end }) => address >= start && address < end))
      continue;
    for (let at = -address & 3; at + 4 <= bytes.length && room-- > 0; at += 4)
      yield uint32At(bytes, at);
  }
}
