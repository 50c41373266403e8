const [CRASHES, BUGS, DEVICES, VERSIONS] = [100_000, 400, 20_000, 30];
import { summariseSnapshot } from '../../app/crash/analysis/summary.ts';
import { Triage } from '../../main/crash/triage/triage.ts';
import { importFiles } from '../../main/import/import.ts';
import { Store } from '../../main/store/store.ts';
import { fixture, temporaryFolder } from '../support/paths.ts';
import { corpusCases } from '../support/snapshots.ts';
import { report } from './measure.ts';

const BATCH = 5000;

/** The corpus's crashes as a fleet would send them: a few bugs often, and many seldom. */
async function fill(triage) {
  await importFiles(triage, [fixture('crashes/elf')]);
  const { revision, catalog } = triage.library.catalog();
  const cases = corpusCases().map(({ bytes }) => ({
    bytes,
    summary: summariseSnapshot(bytes, catalog),
  }));
  const crash = (index) => {
    const bug = Math.floor(BUGS * ((index * 0.618034) % 1) ** 4);
    const { bytes, summary } = cases[bug % cases.length];
    const unique = Buffer.concat([bytes, Buffer.from(String(index))]);
    return {
      bytes: unique,
      received: unique,
      source: `field/${index}.snapshot`,
      summary: {
        ...summary,
        signature: { ...summary.signature, key: `${summary.signature.key} ${bug}` },
        uuid: (index * 2654435761).toString(16).padStart(32, 'a'),
        device: `unit-${(index * 7919) % DEVICES}`,
        version: `1.${index % VERSIONS}.0`,
        tags: { board: `rev-${index % 4}`, site: `site-${index % 97}` },
      },
    };
  };
  for (let first = 0; first < CRASHES; first += BATCH)
    triage.crashes.add(
      Array.from({ length: BATCH }, (_, i) => crash(first + i)),
      revision,
    );
}

export default async function () {
  const folder = temporaryFolder();
  const triage = new Triage(new Store(folder.path));
  await fill(triage);
  const { groups } = triage;
  const queries = {
    'the group list': () => groups.list({}),
    'a search that finds few': () => groups.list({ search: 'unit-12345' }),
    'a search of three words that finds many': () => groups.list({ search: 'pointer unit rev' }),
    'a search of three words that every crash has': () => groups.list({ search: 'unit rev site' }),
    'a filter by tag': () => groups.list({ tag: 'board=rev-2' }),
  };
  for (const [name, query] of Object.entries(queries)) {
    const times = Array.from({ length: 5 }, () => {
      const start = performance.now();
      query();
      return performance.now() - start;
    });
    report(`${name}, among 100,000 crashes`, times.sort((a, b) => a - b)[2], {
      unit: ' ms',
      atMost: 200,
      detail: `${query().length} groups`,
    });
  }
  triage.store.close();
  folder.remove();
}
