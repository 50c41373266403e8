import { mkdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { cli, temporaryFolder } from '../support/paths.ts';
import { report, timeOnce } from './measure.ts';

const ROUNDS = 3;
const TARGETS = 10;
const FLAGS = [
  ...Array.from({ length: 14 }, (_, i) => `-I../modules/module_${i}/public`),
  '-DBOARD_NAME=\\"dev\\ board\\" -DNDEBUG -mcpu=cortex-m4 -mthumb -mfloat-abi=hard -Os -g -std=c++20',
  '-Wall -Wextra -Wshadow -Werror -fno-exceptions -fno-rtti -ffunction-sections -fdata-sections',
].join(' ');

/** The median time to split a database such as GN writes, from the program's start to its end. */
function timeSplit(count) {
  const folder = temporaryFolder();
  const [out, working] = ['out', '.pw_ide'].map((name) => join(folder.path, name));
  const entries = Array.from({ length: count }, (_, i) => {
    const file = `../modules/module_${i % 997}/source_${i}.cc`;
    const output = `target_${i % TARGETS}/obj/module_${i % 997}/source_${i}.cc.o`;
    return {
      file,
      directory: out,
      command: `ccache ../tools/arm-none-eabi-g++ -MMD -MF ${output}.d ${FLAGS} -c ${file} -o ${output}`,
    };
  });
  mkdirSync(out);
  writeFileSync(join(folder.path, 'pigweed.json'), '{}');
  writeFileSync(join(out, 'compile_commands.json'), JSON.stringify(entries, null, 2));
  const megabytes = statSync(join(out, 'compile_commands.json')).size / 1e6;
  const times = Array.from({ length: ROUNDS }, () => {
    rmSync(working, { recursive: true, force: true });
    return timeOnce([process.execPath, cli, 'ide', '-C', folder.path, 'cpp', '--process']);
  });
  const last = JSON.parse(readFileSync(join(working, 'target_9/compile_commands.json'), 'utf8'));
  folder.remove();
  if (last.length !== count / TARGETS) throw new Error(`A target has ${last.length} commands.`);
  return { seconds: times.sort((a, b) => a - b)[ROUNDS >> 1] / 1000, megabytes };
}

export default function () {
  const [half, whole, double] = [50_000, 100_000, 200_000].map(timeSplit);
  report('split 100,000 commands', whole.seconds, {
    unit: ' s',
    atMost: 3,
    detail: `${whole.megabytes.toFixed(0)} MB, ${TARGETS} targets`,
  });
  report('time for a command, at 200,000 against 50,000', double.seconds / half.seconds / 4, {
    unit: '×',
    atMost: 1.25,
    detail: [half, whole, double].map(({ seconds }) => `${seconds.toFixed(2)} s`).join(', '),
  });
}
