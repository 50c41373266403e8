import { spawn } from 'node:child_process';
import { once } from 'node:events';
import type { Readable } from 'node:stream';
import { messageOf, SnoutError } from '../../../app/base/error.ts';
import type { EnvironmentVariables } from '../../../app/workspace/ide/types.ts';
import { stripAnsi } from '../../../app/bench/logs/ansi.ts';
import { showCommand } from '../../../app/workspace/project/task.ts';
import type { RunResult } from '../../../app/workspace/project/types.ts';
import { planLaunch } from './launch-plan.ts';
import { endGroup, killGroup } from './process-group.ts';

/** A longer line of output is broken. */
export const MAX_OUTPUT_LINE_LENGTH = 16_384;
/** A server that a build leaves running, as Bazel does, can hold the pipes open for ever. */
const DRAIN_MS = 1000;

export interface CommandRunOptions {
  signal: AbortSignal;
  /** `command` is Snout's echo of what it starts. */
  onLines: (lines: string[], stream: 'stdout' | 'stderr' | 'command') => void;
}

interface Surroundings extends CommandRunOptions {
  cwd: string;
  env: EnvironmentVariables;
}

const CANCELLED: RunResult = { outcome: 'cancelled', exitCode: null, message: null };
const failed = (message: string, exitCode: number | null = null): RunResult => ({
  outcome: 'failed',
  exitCode,
  message,
});

/** Gives the function that hands over a last line without an end. */
function readLines(stream: Readable, take: (lines: string[]) => void): () => void {
  let rest = '';
  const give = (lines: string[]): void => {
    const pieces = lines.flatMap((line) => {
      const plain = stripAnsi(line);
      const count = Math.max(1, Math.ceil(plain.length / MAX_OUTPUT_LINE_LENGTH));
      return Array.from({ length: count }, (_, i) =>
        plain.slice(i * MAX_OUTPUT_LINE_LENGTH, (i + 1) * MAX_OUTPUT_LINE_LENGTH),
      );
    });
    if (pieces.length > 0) take(pieces);
  };
  stream.setEncoding('utf8').on('data', (text: string) => {
    // A carriage return at the very end may be half of a line end.
    const lines = (rest + text).split(/\r?\n|\r(?!$)/);
    rest = lines.pop()!;
    const whole = rest.length - (rest.length % MAX_OUTPUT_LINE_LENGTH);
    if (whole > 0) lines.push(rest.slice(0, whole));
    rest = rest.slice(whole);
    give(lines);
  });
  return () => give(rest === '' ? [] : [rest.replace(/\r$/, '')]);
}

function whyNotStarted(program: string, error: unknown): string {
  if (error instanceof SnoutError) return error.message;
  const { code } = error as NodeJS.ErrnoException;
  if (code === 'ENOENT')
    return `${program} was not found on the project's PATH. Install it, or bootstrap the project.`;
  return `${program} could not be started: ${code === 'EACCES' ? 'it is not executable' : messageOf(error)}.`;
}

async function runOne(
  command: string[],
  { cwd, env, signal, onLines }: Surroundings,
): Promise<RunResult> {
  const [program = ''] = command;
  const detached = process.platform !== 'win32';
  let child;
  try {
    const plan = planLaunch(command, cwd, env);
    child = spawn(plan.program, plan.args, {
      ...plan.options,
      detached,
      windowsHide: true,
      stdio: ['ignore', 'pipe', 'pipe'],
    });
    if (child.pid === undefined) await once(child, 'spawn');
  } catch (error) {
    return failed(whyNotStarted(program, error));
  }
  const { stdout, stderr } = child;
  const pid = child.pid!;
  const flushes = [
    readLines(stdout, (lines) => onLines(lines, 'stdout')),
    readLines(stderr, (lines) => onLines(lines, 'stderr')),
  ];
  let ending: Promise<void> | undefined;
  const cancel = (): void => void (ending = endGroup(pid));
  const kill = (): void => killGroup(pid);
  signal.addEventListener('abort', cancel);
  process.once('exit', kill);

  let drain: NodeJS.Timeout | undefined;
  child.once('exit', () => {
    drain = setTimeout(
      () => setImmediate(() => [stdout, stderr].map((pipe) => pipe.destroy())),
      DRAIN_MS,
    );
  });
  const [exitCode, signalName] = (await once(child, 'close')) as [number | null, string | null];
  clearTimeout(drain);
  signal.removeEventListener('abort', cancel);
  await ending;
  process.off('exit', kill);
  for (const flush of flushes) flush();

  if (ending) return CANCELLED;
  if (exitCode === 0) return { outcome: 'succeeded', exitCode, message: null };
  return exitCode === null
    ? failed(`${program} was ended by ${signalName}.`)
    : failed(`${program} ended with status ${exitCode}.`, exitCode);
}

/** Runs programs in order until one fails. No shell interprets their arguments. */
export async function runCommands(commands: string[][], options: Surroundings): Promise<RunResult> {
  let result: RunResult = { outcome: 'succeeded', exitCode: 0, message: null };
  for (const command of commands) {
    if (options.signal.aborted) return CANCELLED;
    options.onLines([`$ ${showCommand(command)}`], 'command');
    result = await runOne(command, options);
    if (result.outcome !== 'succeeded') break;
  }
  return result;
}
