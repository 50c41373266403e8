// The Finder starts an app with the system's bare PATH, where a task finds no Homebrew tool and
// there is no `code`. The user's own PATH is known only to their shell.
import { spawn } from 'node:child_process';

const SHELL_DEADLINE_MS = 10_000;
const HOMEBREW = ['/opt/homebrew/bin', '/usr/local/bin'];
/** Start-up files may print anything, so the value stands between marks. sh, zsh and fish all read this. */
const PRINT_PATH = 'echo SNOUT_PATH_BEGIN; /usr/bin/printenv PATH; echo SNOUT_PATH_END';
const PRINTED_PATH = /SNOUT_PATH_BEGIN\n(.*)\nSNOUT_PATH_END/;

function askShell(shell: string, deadlineMs: number): Promise<string | undefined> {
  return new Promise((resolve) => {
    // It is interactive because many people set PATH in .zshrc, and detached to leave any terminal alone.
    const child = spawn(shell, ['-i', '-l', '-c', PRINT_PATH], {
      stdio: ['ignore', 'pipe', 'ignore'],
      detached: true,
      timeout: deadlineMs,
      killSignal: 'SIGKILL',
    });
    let output = '';
    child.stdout.setEncoding('utf8').on('data', (text: string) => {
      const path = PRINTED_PATH.exec((output += text))?.[1];
      if (path !== undefined) resolve(path);
    });
    const giveUp = (): void => resolve(undefined);
    child.on('error', giveUp).on('close', giveUp);
    // What the shell started may hold its output open after it has been killed.
    setTimeout(giveUp, deadlineMs).unref();
  });
}

/** The login shell's PATH, then the app's own. If the shell fails, Homebrew's folders stand in. */
export async function loginPath(
  { SHELL, PATH = '' }: NodeJS.ProcessEnv,
  deadlineMs = SHELL_DEADLINE_MS,
): Promise<string> {
  const own = (await askShell(SHELL || '/bin/zsh', deadlineMs))?.split(':') ?? HOMEBREW;
  return [...new Set([...own, ...PATH.split(':')])].filter(Boolean).join(':');
}
