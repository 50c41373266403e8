import { mkdtempSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { Captures } from '../../main/bench/captures/captures.ts';
import { Triage } from '../../main/crash/triage/triage.ts';
import { importFiles, importSamples } from '../../main/import/import.ts';
import { Store } from '../../main/store/store.ts';
import { scratch } from './run.ts';

/** Triage over a real store, with `add` to import paths and bytes. */
export function openTriage(home = scratch()) {
  const triage = new Triage(new Store(home));
  onTestFinished(() => triage.store.close());
  const asPath = (file) => {
    if (typeof file === 'string') return file;
    const path = join(mkdtempSync(join(home, 'input-')), 'file');
    writeFileSync(path, file);
    return path;
  };
  return Object.assign(triage, {
    captures: new Captures(triage.store),
    add: (...files) => importFiles(triage, files.map(asPath)),
    import: (paths, options) => importFiles(triage, paths, options),
    importSamples: () => importSamples(triage),
  });
}
