// A real lane is killed at 200 seeded moments, each in the middle of a change to a file.
import { once } from 'node:events';
import { statSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import Database from 'better-sqlite3';
import fc from 'fast-check';
import { beforeEach, expect, onTestFinished, test, vi } from 'vitest';
import { Lane } from '../../../main/hosts/backend/lane.ts';
import { checkStore } from '../../../main/maintenance/inspect.ts';
import { MIGRATIONS } from '../../../main/store/migrations/index.ts';
import { sha256, STORE_FILE } from '../../../main/store/store.ts';
import { rowsOf } from '../../support/captures.ts';
import { preloading, SLOW_CLOCK } from '../../support/preload.ts';
import { needPrograms, scratch } from '../../support/run.ts';
import { corpusCase } from '../../support/snapshots.ts';
import { openTriage } from '../../support/triage.ts';
import { wireFixture } from '../../support/wire.ts';

vi.setConfig({ testTimeout: 400_000 });

beforeEach((context) => {
  if (process.platform !== 'linux') context.skip('the shim that kills is for Linux');
  needPrograms(context, 'cc');
});

class Killed extends Error {}

/** Runs `work` on a lane in a process with these variables, and tells whether that was killed. */
async function inLane(home, variables, work) {
  let isDead = false;
  const lane = new Lane({ home, uploadFolder: home }, process.execPath, {
    onNews() {},
    onDeath: () => (isDead = true),
  });
  // A recorder's heartbeat is a change too, so at its own pace a slow run would have more of them.
  const environment = { ...preloading('kill-shim'), ...SLOW_CLOCK, ...variables };
  const ask = async (channel, request = {}) => {
    for (const [name, value] of Object.entries(environment)) vi.stubEnv(name, String(value));
    const reply = lane.request(channel, request);
    vi.unstubAllEnvs();
    const { result, failure } = await reply;
    if (failure?.message.includes('background work stopped')) throw new Killed();
    expect(failure).toBeUndefined();
    return result;
  };
  try {
    await work(ask, () => isDead);
    return false;
  } catch (error) {
    if (error instanceof Killed) return true;
    throw error;
  } finally {
    await lane.close();
  }
}

/** `scenario(home)` gives the `work` to kill, and the `check` of the store that is left. */
async function killAtMoments(count, scenario) {
  const tally = join(scratch(), 'tally');
  let changes;
  const trial = scratch();
  const { work } = scenario(trial);
  await inLane(trial, { KILL_TALLY: tally }, async (...lane) => {
    await work(...lane);
    changes = statSync(tally).size;
  });
  const moment = fc.noBias(fc.integer({ min: 1, max: changes }));
  const [moments] = fc.sample(fc.uniqueArray(moment, { minLength: count, maxLength: count }), 1);
  for (const at of moments) {
    const home = scratch();
    const { work, check } = scenario(home);
    expect(await inLane(home, { KILL_AT: at }, work), `killed at change ${at}`).toBe(true);
    const triage = openTriage(home);
    expect(checkStore(home), `after change ${at}`).toEqual({
      format: MIGRATIONS.length,
      faults: [],
    });
    expect(triage.store.all('PRAGMA foreign_key_check')).toEqual([]);
    await check(triage);
    triage.store.close();
  }
}

test('100 kills during imports lose nothing that was reported, and the rest can be done again', async () => {
  const cases = [
    'null-call',
    'undefined-instruction-zlib',
    'wild-pointer-O0',
    'wild-pointer-clang',
  ].map(corpusCase);
  const imports = [
    [cases[0].path, cases[1].path],
    [wireFixture('logs.hdlc')],
    // This regroups a crash that is stored.
    cases[1].elfs,
    [cases[2].path, cases[3].path],
  ];
  const hashesOf = (rows) => rows.map(({ bytes }) => sha256(bytes).toString('hex'));
  const contents = ({ store, groups, captures }) => ({
    snapshots: hashesOf(store.all('SELECT bytes FROM snapshots')),
    library: hashesOf(store.all('SELECT bytes FROM library_bytes')),
    captures: captures.list().captures.map(({ name, size }) => ({ name, size })),
    groups: groups
      .list({})
      .map(({ title, count }) => `${count} ${title}`)
      .sort(),
  });
  const unharmed = openTriage();
  const after = [contents(unharmed)];
  for (const paths of imports) after.push((await unharmed.import(paths), contents(unharmed)));

  await killAtMoments(100, (home) => {
    openTriage(home).store.close();
    const saved = { imports: 0, notes: [] };
    return {
      async work(ask) {
        for (const paths of imports) {
          const { lastCrash } = await ask('jobs.import', { paths });
          saved.imports++;
          if (!lastCrash) continue;
          await ask('triage.addNote', {
            groupId: lastCrash.groupId,
            text: `note ${saved.imports}`,
          });
          saved.notes.push(`note ${saved.imports}`);
        }
      },
      async check(triage) {
        const found = contents(triage);
        for (const kind of ['snapshots', 'library', 'captures'])
          expect(found[kind].slice(0, after[saved.imports][kind].length)).toEqual(
            after[saved.imports][kind],
          );
        await triage.reanalyse();
        for (const paths of imports.slice(saved.imports)) await triage.import(paths);
        expect(contents(triage)).toEqual(after.at(-1));
        const notes = triage.groups.list({}).flatMap(({ id }) => triage.groups.detail(id).notes);
        expect(notes.map(({ text }) => text)).toEqual(expect.arrayContaining(saved.notes));
      },
    };
  });
});

test('60 kills during a capture leave every line that was reported, in order', async () => {
  const lineText = (index) => `line ${index} ${'x'.repeat(index)}`;
  await killAtMoments(60, (home) => {
    openTriage(home).store.close();
    let reported = 0;
    return {
      async work(ask, hasStopped) {
        const address = join(home, 'board');
        const server = createServer().listen(address);
        onTestFinished(() => void server.close());
        const connected = once(server, 'connection');
        await ask('devices.connect', {
          connection: { kind: 'socket', address: `file:${address}`, protocol: 'quiet' },
        });
        const poll = async (isDone) => {
          do if (hasStopped()) throw new Killed();
          while (!(await isDone()));
        };
        await poll(async () => (await ask('devices.bench')).devices[0].status === 'connected');
        const [socket] = await connected;
        socket.on('error', () => {});
        const size = async () => (await ask('captures.list')).captures[0].size;
        for (; reported < 60; reported++) {
          const text = `${lineText(reported)}\n`;
          const before = await size();
          socket.write(text);
          await poll(async () => (await size()) >= before + text.length);
        }
      },
      async check({ captures }) {
        const [capture] = captures.list().captures;
        const rows = capture ? await rowsOf(captures, capture.id) : [];
        const lines = rows.map(({ message }) => message).filter((text) => text.startsWith('line'));
        expect(lines.length).toBeGreaterThanOrEqual(reported);
        expect(lines).toEqual(lines.map((_, index) => lineText(index)));
      },
    };
  });
});

test.for([0, 1])(
  '20 kills while a store of format %i is migrated leave it whole',
  async (format) => {
    await killAtMoments(20, (home) => {
      const path = join(home, STORE_FILE);
      if (format === 0) writeFileSync(path, '');
      else
        new Database(path)
          .exec(`${MIGRATIONS[0]} PRAGMA user_version = 1; INSERT INTO notes VALUES (1, 'kept', 0)`)
          .close();
      return {
        work: (ask) => ask('captures.list'),
        check: ({ store }) =>
          expect(store.all('SELECT text FROM notes')).toEqual(
            format === 0 ? [] : [{ text: 'kept' }],
          ),
      };
    });
  },
);
