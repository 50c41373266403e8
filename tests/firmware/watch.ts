// Stops live firmware in QEMU, and compares GDB's values with those read from a snapshot of each stop.
import { execFileSync, spawnSync } from 'node:child_process';
import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { machinePlacesOf } from '../../app/crash/variables/frame-place.ts';
import { frameNodes } from '../../app/crash/variables/frame-variables.ts';
import { fixture } from '../support/paths.ts';
import { encodeMessage } from '../support/snapshots.ts';
import { coresFor, globalsByName } from '../support/variables.ts';
import { buildFirmware, parseBuild, qemuCommand } from './build.ts';

const MAX_ELEMENTS = 8;
/** GDB 13 cuts Clang's 64-bit constants to 32 bits, so for these the source is the judge. */
const WIDE_CONSTANTS = { constant: String(0xfedcba9876543211n), wide_negative: '-5' };

/**
 * Builds sources of tests/fixtures/variables, as `gcc m3 -O2` says, and gives each stop: at every
 * call of `probe`, and soon after every other; or after every `stride` instructions.
 */
export function watch(folder, build, sources, { stride = 0, globals = [] } = {}) {
  symlinkSync(fixture(), join(folder, 'fixtures'));
  // The stepping firmware supplies the vectors and the stack. The `main` that comes first is kept.
  const paths = sources.map((name) => `fixtures/variables/${name}`);
  const whole = ['steps', build, ...paths].join(' ');
  const elf = buildFirmware(folder, whole);
  const { cpu } = parseBuild(whole);
  const symbols = execFileSync('llvm-nm', [elf], { encoding: 'utf8' });
  const job = { ...cpu, symbols, stride, globals, qemu: `timeout 300 ${qemuCommand(cpu, elf)}` };
  const { stdout, stderr, status } = spawnSync(
    'gdb-multiarch',
    ['-nx', '-batch', '-x', fixture('variables/watch.py'), elf],
    {
      env: { ...process.env, WATCH_JOB: JSON.stringify(job) },
      encoding: 'utf8',
      maxBuffer: 1 << 28,
    },
  );
  if (status !== 0 || stderr.includes('Traceback'))
    throw new Error(`GDB failed on ${build}: ${stderr}`);
  const stops = [...stdout.matchAll(/^STOPPED (.*)$/gm)].map(([, json]) => JSON.parse(json));
  return { elf, stops: stops.map((stop) => ({ ...stop, snapshot: snapshotOf(cpu, stop) })) };
}

function snapshotOf({ family, cpuArch }, { registers, stack, data, dataStart }) {
  const { pc, sp, ...others } = registers;
  const rawStack = Buffer.from(stack, 'hex');
  return {
    metadata: { fatal: true, cpuArch },
    cpuState:
      family === 'arm'
        ? encodeMessage('CortexMState', { ...others, pc, psp: sp, excReturn: 0xfffffffd })
        : encodeMessage('RiscvState', { ...others, mepc: pc, sp }),
    threads: [
      {
        name: 'main',
        state: 2,
        stackPointer: sp,
        stackStartPointer: sp + rawStack.length,
        rawStack,
      },
    ],
    memoryRegions: [{ address: dataStart, data: Buffer.from(data, 'hex') }],
  };
}

/** The text that a user sees of each number, by the path that watch.py gives it. */
function flatten(path, node, leaves, mayFollow = true) {
  const { shape, value, state } = node.describe();
  if (state !== 'known') return;
  if (shape === 'scalar' || shape === 'pointer') {
    if (!value.startsWith('<')) leaves.set(path, value);
    if (shape === 'pointer' && mayFollow) flatten(`${path}*`, node.child(0), leaves, false);
    return;
  }
  for (const child of node.children(0, shape === 'list' ? MAX_ELEMENTS : Infinity)) {
    const { name } = child.describe();
    const step = name.startsWith('(') ? '' : shape === 'list' ? name : `.${name}`;
    flatten(path + step, child, leaves, false);
  }
}

function leavesOf(nodes) {
  const [leaves, names] = [new Map(), new Set()];
  for (const node of nodes) {
    let { name } = node.describe();
    while (names.has(name)) name += "'";
    names.add(name);
    flatten(name, node, leaves);
  }
  return leaves;
}

function isSame(ours, theirs) {
  const [, size, real] = /^(\d):(.*)/.exec(theirs) ?? [];
  if (size) {
    const round = size === '4' ? Math.fround : Number;
    return ours === real || Object.is(round(Number(ours)), round(Number(real)));
  }
  const number = /^(-?\d+|0x[\da-f]+)( |$)/.exec(ours.replace(/^null$/, '0'))?.[1];
  // GDB spells out the flags that it has no names for.
  return (
    ours === theirs || (number && (String(BigInt(number)) === theirs || theirs.includes('unknown')))
  );
}

/**
 * `wrong` are the values that differ, `absent` those that only GDB shows although the snapshot
 * determines them, and `astray` the stops at which GDB's own backtrace fails.
 */
export function compare({ elf, stops }) {
  const coreOf = coresFor(elf);
  const result = { same: 0, wrong: [], absent: [], onlyOurs: [], astray: 0 };
  const check = (where, ours, values, undetermined = []) => {
    for (const [path, theirs] of Object.entries(values)) {
      const shown = ours.get(path);
      const text = `${where} ${path}: ${shown}, GDB ${theirs}`;
      if (shown === undefined) {
        if (!undetermined.includes(path)) result.absent.push(text);
      } else if (isSame(shown, theirs) || shown === WIDE_CONSTANTS[path]) result.same++;
      else result.wrong.push(text);
    }
    for (const [path, shown] of ours)
      if (!(path in values)) result.onlyOurs.push(`${where} ${path}: ${shown}`);
  };
  for (const { snapshot, frames, globals } of stops) {
    const core = coreOf(snapshot);
    check('global', leavesOf(Object.values(globalsByName(core))), globals);

    const places = machinePlacesOf(core, null);
    const outermost = core.frames.findLastIndex((frame) => frame.function === 'main');
    // At the first instruction of an inlined call GDB has not entered it yet, so count from main.
    const ours = places.slice(0, outermost + 1).slice(-frames.length);
    const pcOf = ({ frames, index }) => frames[index].pc;
    if (
      frames.at(-1).name !== 'main' ||
      ours.map(pcOf).join() !== frames.map(({ pc }) => pc).join()
    ) {
      result.astray++;
      continue;
    }
    frames.forEach(({ name, pc, values, undetermined }, index) => {
      const where = `0x${frames[0].pc.toString(16)} #${index} ${name}@0x${pc.toString(16)}`;
      check(where, leavesOf(frameNodes(core, ours[index]).nodes), values, undetermined);
    });
  }
  return result;
}
