// What a kernel's threads add to `snout crash`. The baseline is the same report without them.
import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { runKernel } from '../firmware/freertos.ts';
import { cli, temporaryFolder } from '../support/paths.ts';
import { measureNode, report, timeInTurns } from './measure.ts';

const THREADS = 60;
/** The firmware has these tasks besides its workers. */
const FIXED_TASKS = 15;

export default function () {
  const folder = temporaryFolder();
  const build = `freertos gcc m3 -O2 -DWORKERS=${THREADS - FIXED_TASKS} -DHEAP_BYTES=1000000`;
  const { elf, ramPath, ramBase, registersPath } = runKernel(folder.path, build, 1 << 20);
  // Without the kernel's root in the symbols, Snout does not look for threads.
  const bare = join(folder.path, 'bare.elf');
  execFileSync('llvm-objcopy', ['--strip-symbol=pxReadyTasksLists', elf, bare]);
  const commands = [bare, elf].map((path) => [
    ...[cli, 'crash', '--json', '--elf', path],
    ...['--ram', `${ramPath}@0x${ramBase.toString(16)}`, '--registers', registersPath],
  ]);
  const counts = commands.map((args) => {
    const { threads } = JSON.parse(
      execFileSync(process.execPath, args, { encoding: 'utf8', stdio: 'pipe' }),
    );
    return threads.filter(({ end }) => end.reason === 'entry').length;
  });
  if (counts.join() !== `0,${THREADS}`)
    throw new Error(`The reports have ${counts} whole threads.`);
  const [without, withThreads] = timeInTurns(
    commands.map((args) => [process.execPath, ...args]),
    21,
  );
  // Processor time includes the threads in which V8 compiles, which a user does not wait for.
  const [less, more] = commands.map((args) =>
    Math.min(...Array.from({ length: 5 }, () => measureNode(args).cpuMilliseconds)),
  );
  report(`finding and unwinding ${THREADS} threads in 1 MB of RAM`, withThreads - without, {
    unit: ' ms more',
    atMost: 100,
    detail: `${withThreads.toFixed(0)} ms against ${without.toFixed(0)} ms, and ${(more - less).toFixed(0)} ms more processor time`,
  });
  folder.remove();
}
