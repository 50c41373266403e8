import { dirname } from 'node:path';
import { z } from 'zod';
import { unlessDamaged } from '../../../app/base/error.ts';
import { makeFolder } from '../../base/folders.ts';
import { readFileSync } from '../../base/guarded.ts';
import { replaceFileSync } from '../../base/write.ts';

export const MAX_RECENT_FILES = 10;

const rectangle = z.object({ x: z.int(), y: z.int(), width: z.int(), height: z.int() });
const schema = z.object({
  bounds: rectangle.optional().catch(undefined),
  isMaximized: z.boolean().catch(false),
  recentFiles: z.array(z.string()).catch([]),
  lastFolder: z.string().optional().catch(undefined),
});

type State = z.infer<typeof schema>;
export type Rectangle = z.infer<typeof rectangle>;

/** What the desktop remembers. It is only a convenience, so a file that fails costs no message. */
export class DesktopState {
  value: State;

  constructor(private readonly path: string) {
    try {
      this.value = schema.parse(JSON.parse(readFileSync(path, 'utf8')));
    } catch {
      this.value = schema.parse({});
    }
  }

  update(changes: Partial<State>): void {
    this.value = { ...this.value, ...changes };
    unlessDamaged(() => {
      makeFolder(dirname(this.path));
      replaceFileSync(this.path, JSON.stringify(this.value));
    });
  }

  addRecentFiles(paths: string[]): void {
    const recentFiles = [...new Set([...paths, ...this.value.recentFiles])];
    this.update({ recentFiles: recentFiles.slice(0, MAX_RECENT_FILES) });
  }
}

/** Brings a window onto a screen, since the one that it was on may be gone or smaller. */
export function fitInto(screen: Rectangle, window: Rectangle): Rectangle {
  const width = Math.min(window.width, screen.width);
  const height = Math.min(window.height, screen.height);
  return {
    x: Math.max(screen.x, Math.min(window.x, screen.x + screen.width - width)),
    y: Math.max(screen.y, Math.min(window.y, screen.y + screen.height - height)),
    width,
    height,
  };
}
