import { spawnSync } from 'node:child_process';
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

/** Skips the test, saying why, unless all these programs are installed. */
export function needPrograms(context, ...names) {
  const missing = names.filter((name) => !findProgram(name));
  if (missing.length > 0) context.skip(`${missing.join(', ')} not installed`);
}
