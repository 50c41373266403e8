import { chmodSync } from 'node:fs';
import { Project } from '../../main/workspace/project/project.ts';
import { Watcher } from '../../main/workspace/project/watcher.ts';
import { checkout } from './ide.ts';
import { openTriage } from './triage.ts';

/** A checkout of these files, opened on a store of its own. */
export function openCheckout(files = {}) {
  const folder = checkout(files);
  const triage = openTriage();
  const project = new Project(triage, folder.root);
  project.remember();
  return {
    ...folder,
    triage,
    project,
    /** Searches and stores, as opening does. */
    catchUp: () => new Watcher(project).catchUp(),
    /** Runs a task to its end, and gives its result with all that it printed. */
    async run(name, { signal = new AbortController().signal } = {}) {
      await project.search();
      const lines = [];
      const onLines = (more) => lines.push(...more);
      const result = await project.prepare(project.task(name))({ signal, onLines });
      return { ...result, lines, output: lines.join('\n') };
    },
  };
}

/** Puts a shell script on the PATH of the checkout's bootstrap environment. */
export function addTool({ write, at }, name, script) {
  write({
    [`environment/bin/${name}`]: `#!/bin/sh\n${script}\n`,
    'environment/actions.json': {
      set: { BOARD: 'from actions.json' },
      modify: { PATH: { prepend: [at('environment/bin')] } },
    },
  });
  chmodSync(at('environment/bin', name), 0o755);
}
