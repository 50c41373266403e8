import { spawnSync } from 'node:child_process';
import { openSnapshot } from '../../app/crash/analysis/steps.ts';
import { FirmwareCatalog } from '../../app/firmware/catalog.ts';
import { candidateFor } from '../../app/firmware/match.ts';
import { TokenDatabase } from '../../app/firmware/tokens/database.ts';
import { openFirmware } from '../firmware/capture.ts';
import { fixture, readBytes } from './paths.ts';
import { corpusCase } from './snapshots.ts';

const candidates = new Map();

/** The analysed cores of a snapshot, given the paths of its ELFs. */
export function coresOf(bytes, elfs) {
  for (const elf of elfs)
    if (!candidates.has(elf)) candidates.set(elf, candidateFor(openFirmware(readBytes(elf))));
  const offered = elfs.map((elf) => candidates.get(elf));
  const sources = { builds: offered, rules: [], offered };
  const opened = openSnapshot(bytes, new FirmwareCatalog(sources, new TokenDatabase()));
  return opened.cores.map(opened.coreOf);
}

/** The first core of a corpus case, or of other bytes with that case's firmware. */
export function corpusCore(name, bytes = undefined) {
  const one = corpusCase(name);
  return coresOf(bytes ?? one.bytes, one.elfs)[0];
}

/** For each of these core files of one ELF, the frames that GDB finds in each thread. */
export function framesInGdb(elf, cores, ...settings) {
  const { stdout, stderr } = spawnSync(
    'gdb-multiarch',
    [
      '-nx',
      '-batch',
      ...settings.flatMap((one) => ['-iex', one]),
      '-x',
      fixture('firmware/core_frames.py'),
      elf,
    ],
    {
      env: { ...process.env, CORE_FILES: JSON.stringify(cores) },
      encoding: 'utf8',
      maxBuffer: 1 << 28,
    },
  );
  const found = [...stdout.matchAll(/^THREADS (.*)$/gm)].map(([, json]) => JSON.parse(json));
  if (found.length < cores.length)
    throw new Error(`GDB failed on ${cores[found.length]}: ${stderr}`);
  return found;
}
