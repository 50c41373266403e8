import { appendFileSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test, vi } from 'vitest';
import { listSegments } from '../../../../main/bench/captures/segments.ts';
import { CaptureTimeline } from '../../../../main/bench/captures/timeline.ts';
import { rowsOf } from '../../../support/captures.ts';
import { scratch, snout } from '../../../support/run.ts';
import { openTriage } from '../../../support/triage.ts';
import { until, wireFixture } from '../../../support/wire.ts';

const freeRunning = { pause() {}, resume() {} };
const line = (text) => Buffer.from(`${text}\n`);

async function record(captures, inputs) {
  const timeline = new CaptureTimeline(captures, () => {});
  const track = timeline.addTrack('board', freeRunning);
  for (const input of inputs) track.add(input);
  await track.close();
  await timeline.close();
  return timeline.captureId;
}

test('a flooding device is held back, loses nothing, and cannot starve another', async () => {
  const { captures } = openTriage();
  const timeline = new CaptureTimeline(captures, () => {});
  const throttle = { pause: vi.fn(), resume: vi.fn() };
  const [flood, quiet] = [
    timeline.addTrack('flood', throttle),
    timeline.addTrack('quiet', freeRunning),
  ];
  for (let i = 0; i < 5000; i++) flood.add(line(i));
  quiet.add(line('one word'));
  expect([throttle.pause.mock.calls.length, throttle.resume.mock.calls.length]).toEqual([1, 0]);
  await Promise.all([flood.close(), quiet.close()]);
  await timeline.close();

  const rows = await rowsOf(captures, timeline.captureId);
  expect(throttle.resume).toHaveBeenCalledOnce();
  expect(rows.findIndex(({ source }) => source === 'quiet')).toBeLessThan(100);
  expect(
    rows.filter(({ source }) => source === 'flood').map(({ message }) => Number(message)),
  ).toEqual([...Array(5000).keys()]);
});

test('the oldest bytes go first, rows keep their numbers, and imported captures stay', async () => {
  const triage = openTriage();
  const { captures } = triage;
  captures.keep(1);
  const imported = (await triage.add(wireFixture('logs.hdlc'))).lastCaptureId;
  await record(captures, [line('old')]);
  const chunks = Array.from({ length: 300 }, (_, chunk) =>
    line(
      Array.from({ length: 100 }, (_, i) => `row ${chunk * 100 + i} `.padEnd(99, '.')).join('\n'),
    ),
  );
  const id = await record(captures, chunks);

  expect(captures.list().captures.map((capture) => capture.id)).toEqual([id, imported]);
  expect(captures.get(id).size / 2 ** 20).toBeCloseTo(1, 0);
  const rows = await rowsOf(captures, id);
  expect([rows[0].number > 15_000, rows.at(-1).number]).toEqual([true, 29_999]);
  expect(rows.filter(({ number, message }) => !message.startsWith(`row ${number} `))).toEqual([]);
});

test('making room for a recording takes nothing from a capture that is being imported', async () => {
  const triage = openTriage();
  const { captures } = triage;
  const file = join(scratch(), 'long.hdlc');
  writeFileSync(
    file,
    Buffer.concat([
      readFileSync(wireFixture('logs.hdlc')),
      Buffer.alloc(3 << 19, 'text of a board\n'),
    ]),
  );
  captures.keep(1);
  vi.spyOn(captures, 'segmentBytes', 'get').mockImplementation(() => (captures.trim(), 1 << 17));
  const { lastCaptureId } = await triage.add(file);
  captures.export(lastCaptureId, `${file}.out`, { raw: true });
  expect(readFileSync(`${file}.out`).equals(readFileSync(file))).toBe(true);
});

test('a raw export of an imported capture of two devices names them', async () => {
  const triage = openTriage();
  const { captures } = triage;
  const timeline = new CaptureTimeline(captures, () => {});
  for (const name of ['radio', 'motor']) {
    const track = timeline.addTrack(name, freeRunning);
    track.add(line(name));
    await track.close();
  }
  await timeline.close();
  const file = join(scratch(), 'bench.snoutcap');
  captures.export(timeline.captureId, file);
  const { lastCaptureId } = await triage.add(file);
  expect(() => captures.export(lastCaptureId, `${file}.raw`, { raw: true })).toThrow(
    'Name one of: radio, motor.',
  );
});

test('a capture that a kill cut in a record opens and exports up to there', async () => {
  const triage = openTriage();
  const id = await record(triage.captures, [line('first'), line('second')]);
  appendFileSync(listSegments(triage.captures.folderOf(id))[0].path, Uint8Array.of(3, 0, 0, 0, 99));
  expect((await rowsOf(triage.captures, id)).map(({ message }) => message)).toEqual([
    'first',
    'second',
  ]);
  const file = join(scratch(), 'out');
  triage.captures.export(id, file, { raw: true });
  expect(readFileSync(file, 'utf8')).toBe('first\nsecond\n');
});

test('when storing fails it says so, and goes on once it can', async () => {
  const { captures } = openTriage();
  const problems = [];
  const timeline = new CaptureTimeline(captures, (problem) => problems.push(problem));
  const track = timeline.addTrack('board', freeRunning);
  const folder = captures.folderOf(timeline.captureId);
  expect(() => captures.remove(timeline.captureId)).toThrow('is being recorded');
  rmSync(folder, { recursive: true });
  writeFileSync(folder, '');
  track.add(line('lost'));
  await until(() => problems.length === 1);
  rmSync(folder);
  track.add(line('kept'));
  await track.close();
  await timeline.close();
  expect(problems).toEqual([expect.stringContaining('is not being stored'), null]);
  expect((await rowsOf(captures, timeline.captureId)).map(({ message }) => message)).toEqual([
    'Some bytes before this could not be stored',
    'kept',
  ]);
});

test('a raw capture is imported once, and both of its exports give the same log', () => {
  const [home, other, folder] = [scratch(), scratch(), scratch()];
  const original = wireFixture('logs.hdlc');
  const [whole, raw, again] = ['whole', 'raw', 'again'].map((name) => join(folder, name));
  expect(snout(['import', original, original], { home }).stdout).toBe(
    'Stored 1 capture; 1 file was there already.\n',
  );
  snout(['captures', 'export', '1', whole], { home });
  snout(['captures', 'export', '1', raw, '--raw'], { home });
  snout(['import', whole], { home: other });
  snout(['captures', 'export', '1', again, '--raw'], { home: other });
  expect([readFileSync(raw), readFileSync(again)]).toEqual([
    readFileSync(original),
    readFileSync(original),
  ]);

  const log = (file) =>
    snout(['logs', '--file', file, '--token-databases', wireFixture('logs.tokens.csv')]).stdout;
  expect(log(whole)).toBe(log(original));
  writeFileSync(whole, readFileSync(whole).fill(9, 8, 9));
  expect(snout(['import', whole], { home })).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('from a newer Snout'),
  });
  snout(['captures', 'remove', '1'], { home });
  expect(snout(['captures', '--json'], { home }).json()).toEqual({
    captures: [],
    keepMegabytes: 1024,
  });
});

test('a bad size to keep is refused as a number, not as an id', () => {
  expect(snout(['captures', 'keep', '2GiB'])).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/'mebibytes'\. It is a whole number from 1 to \d+\./),
  });
});
