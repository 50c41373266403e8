// Crashes real firmware in QEMU, and gives a snapshot of it with the frames that GDB saw.
import { spawnSync } from 'node:child_process';
import { basename } from 'node:path';
import { analyseSnapshot } from '../../app/crash/analysis/analyse.ts';
import { FirmwareCatalog } from '../../app/firmware/catalog.ts';
import { Firmware } from '../../app/firmware/firmware.ts';
import { candidateFor } from '../../app/firmware/match.ts';
import { TokenDatabase } from '../../app/firmware/tokens/database.ts';
import { decompress, demangle } from '../../main/firmware/tools/tools.ts';
import { fixture, readBytes } from '../support/paths.ts';
import { encodeMessage, encodeSnapshot } from '../support/snapshots.ts';
import { parseBuild, qemuCommand } from './build.ts';

/** Each of `inputs` is the number of a defect and the tick from which it is provoked. */
export function captureCrashes(elf, build, inputs, slowness = undefined) {
  const { cpu } = parseBuild(build);
  // The time limit ends a QEMU whose firmware fails to crash.
  const job = { ...cpu, inputs, qemu: `timeout 60 ${qemuCommand(cpu, elf, slowness)}` };
  const { stdout, stderr } = spawnSync(
    'gdb-multiarch',
    ['-nx', '-batch', '-x', fixture('firmware/capture.py'), elf],
    {
      env: { ...process.env, CAPTURE_JOB: JSON.stringify(job) },
      encoding: 'utf8',
      maxBuffer: 1 << 28,
    },
  );
  const captures = [...stdout.matchAll(/^CAPTURED (.*)$/gm)].map(([, json]) => JSON.parse(json));
  if (captures.length < inputs.length)
    throw new Error(`${build} gave no crash for input ${inputs[captures.length]}: ${stderr}`);
  return captures.map((capture) => ({ ...capture, cpuArch: cpu.cpuArch }));
}

function tokenizedReason([token, ...values]) {
  const bytes = [...new Uint8Array(Uint32Array.of(token).buffer)];
  for (const value of values) {
    let bits = ((value << 1) ^ (value >> 31)) >>> 0;
    for (; bits > 0x7f; bits >>>= 7) bytes.push((bits & 0x7f) | 0x80);
    bytes.push(bits);
  }
  return Uint8Array.from(bytes);
}

/** The snapshot that a device would have written, as an object to encode. */
export function snapshotOf({ cpu, cpuArch, threads, check }) {
  const absent = ['pc', 'lr', 'psr'].filter((name) => cpu[name] === 0xffffffff);
  if (cpuArch === 1) absent.push('cfsr', 'hfsr', 'mmfar', 'bfar');
  const registers = Object.entries(cpu).filter(([name]) => !absent.includes(name));
  return {
    metadata: { fatal: true, cpuArch, reason: check?.[0] ? tokenizedReason(check) : undefined },
    cpuState: encodeMessage(
      'mepc' in cpu ? 'RiscvState' : 'CortexMState',
      Object.fromEntries(registers),
    ),
    threads: threads.map(({ name, state, sp, low, high, stack }) => ({
      name,
      state,
      stackPointer: sp,
      stackStartPointer: high,
      stackEndPointer: low,
      rawStack: Buffer.from(stack, 'hex'),
    })),
  };
}

export const openFirmware = (bytes, name = 'firmware.elf') =>
  new Firmware(name, bytes, { decompress, demangle });

/** Gives the function that reports on snapshots, as objects or bytes, with this ELF, these ELFs or none. */
export function analyserFor(elf, contextLayout = undefined) {
  const open = (one) => openFirmware(typeof one === 'string' ? readBytes(one) : one);
  const offered = Array.isArray(elf)
    ? elf.map((path) => candidateFor(openFirmware(readBytes(path), basename(path))))
    : [elf].filter(Boolean).map((one) => candidateFor(open(one)));
  const sources = { builds: [], rules: [], offered };
  const catalog = new FirmwareCatalog(sources, new TokenDatabase(), contextLayout);
  return (snapshot) =>
    analyseSnapshot(snapshot instanceof Uint8Array ? snapshot : encodeSnapshot(snapshot), catalog);
}

/** Frames as lines of text, which compare well. GDB gives some C++ names with their parameters. */
export const asLines = (frames) =>
  frames.map(({ function: name, file, line, inlined }) => {
    const bare = name?.replace(/\((?!anonymous)[^()]*\)( const)?$|\.(isra|part|constprop)\..*/, '');
    return `${bare ?? '??'} ${file?.split('/').at(-1) ?? '??'}:${line ?? '?'}${inlined ? ' inlined' : ''}`;
  });

/** The backtraces of the crash and of each thread, from a report or from a capture. */
export const backtracesOf = ({ crash, crashFrames, threads }) => ({
  crash: asLines(crash ?? crashFrames),
  ...Object.fromEntries(threads.map(({ name, frames }) => [name, asLines(frames)])),
});

/** Each tail call as `frame: pc line`. GDB gives only the innermost line of one that was inlined. */
export function tailCallsOf({ crash, crashFrames, threads }) {
  return [crash ?? crashFrames, ...threads.map(({ frames }) => frames)].map((frames) =>
    frames.flatMap(({ tailCalls }, index) =>
      tailCalls
        .filter((_, i) => !tailCalls[i - 1]?.inlined)
        .map(({ address, line }) => `${index}: ${Number(address)} ${line}`),
    ),
  );
}
