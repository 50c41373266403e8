import { spawn } from 'node:child_process';
import { Backend } from '../../../backend/backend.ts';
import { findHome } from '../../../../base/places.ts';
import { startServer } from '../../../serve/server.ts';
import { print, tell } from '../../output.ts';

export interface ServeOptions {
  home?: string;
  port: number;
  open: boolean;
}

export function hasDisplay(): boolean {
  return (
    process.platform !== 'linux' ||
    Boolean(process.env['DISPLAY'] || process.env['WAYLAND_DISPLAY'])
  );
}

function openBrowser(url: string): void {
  const openers: Partial<Record<string, string[]>> = {
    darwin: ['open'],
    win32: ['rundll32', 'url.dll,FileProtocolHandler'],
  };
  const [program, ...args] = openers[process.platform] ?? ['xdg-open'];
  spawn(program!, [...args, url], { stdio: 'ignore', detached: true })
    .on('error', () => tell('No browser could be started. Open the address yourself.'))
    .unref();
}

export async function serve(files: string[], { home, port, open }: ServeOptions): Promise<void> {
  const backend = new Backend({ home: findHome(home) });
  const server = await startServer(backend, port);
  void backend.warmUp();
  backend.openFiles(files);
  // The desktop app, when it serves in place of its window, ends this by disconnecting.
  const stopped = new Promise((resolve) => {
    for (const event of ['SIGINT', 'SIGTERM', 'SIGHUP', 'disconnect']) process.once(event, resolve);
  });
  print(`${server.url}\n`);
  tell('Snout is serving at the address above. Press Ctrl+C to stop.');
  if (open && hasDisplay()) openBrowser(server.url);
  await stopped;
  await server.close();
  await backend.close();
}
