import { mkdtempSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { Store } from '../../main/store/store.ts';
import { Triage } from '../../main/crash/triage/triage.ts';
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
  return Object.assign(triage, { add: (...files) => triage.import(files.map(asPath)) });
}
