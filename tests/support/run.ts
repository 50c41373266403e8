import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { onTestFinished } from 'vitest';
import { cli, findProgram, temporaryFolder } from './paths.ts';

/** An empty folder that is removed when the test ends. */
export function scratch() {
  const folder = temporaryFolder();
  onTestFinished(folder.remove);
  return folder.path;
}

/** Runs the built command. Without `home` it gets an empty store of its own. */
export function snout(args, { home = scratch(), input = undefined, cwd = undefined } = {}) {
  const result = spawnSync(process.execPath, [cli, ...args], {
    input,
    cwd,
    env: { ...process.env, SNOUT_HOME: home },
    maxBuffer: 1 << 30,
  });
  return {
    status: result.status,
    bytes: result.stdout,
    stdout: result.stdout.toString(),
    stderr: result.stderr.toString(),
    json: () => JSON.parse(result.stdout.toString()),
  };
}

/** Starts the built command beside the test. Its output gathers in what this gives, and `ended` gives that again. */
export function startSnout(args, { home = scratch(), cwd = undefined, env = {} } = {}) {
  const child = spawn(process.execPath, [cli, ...args], {
    cwd,
    env: { ...process.env, SNOUT_HOME: home, ...env },
  });
  const run = {
    stdin: child.stdin,
    stdout: '',
    stderr: '',
    status: undefined,
    json: () => JSON.parse(run.stdout),
    ended: new Promise((resolve) =>
      child.on('close', (status) => resolve(Object.assign(run, { status }))),
    ),
    interrupt: () => (child.kill('SIGINT'), run.ended),
  };
  for (const name of ['stdout', 'stderr'])
    child[name].setEncoding('utf8').on('data', (text) => (run[name] += text));
  // Its folders are removed next, so it must have stopped writing to them.
  onTestFinished(async () => void (child.kill('SIGKILL') && (await once(child, 'exit'))));
  return run;
}

/** Skips the test, saying why, unless all these programs are installed. */
export function needPrograms(context, ...names) {
  if (process.env.SNOUT_TEST_QUICK && names.some((name) => name.startsWith('qemu-')))
    context.skip('the quick tests start no emulator');
  const missing = names.filter((name) => !findProgram(name));
  if (missing.length > 0) context.skip(`${missing.join(', ')} not installed`);
}
