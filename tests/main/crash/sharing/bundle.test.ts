import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { unzipSync, zipSync } from 'fflate';
import { describe, expect, test } from 'vitest';
import { hashToken } from '../../../../app/firmware/tokens/hash.ts';
import { exportBundle } from '../../../../main/crash/sharing/export-bundle.ts';
import { exportHtml } from '../../../../main/crash/sharing/export-html.ts';
import { word } from '../../../support/flash.ts';
import { scratch, snout } from '../../../support/run.ts';
import { everything } from '../../../support/sharing.ts';
import { altered, corpusCase, corpusElf } from '../../../support/snapshots.ts';
import { openTriage } from '../../../support/triage.ts';

const MANIFEST = 'snout-bundle.json';
const [nullCall, assertion] = ['null-call', 'assert-block'].map(corpusCase);
const variant = (name, change) =>
  altered(name, (snapshot) => Object.assign(snapshot.metadata, change));

async function storeWith(...files) {
  const triage = openTriage();
  await triage.add(...files);
  return triage;
}

async function bundleOf(
  triage,
  selection = everything('groups', ...triage.groups.list({}).map(({ id }) => id)),
) {
  const path = join(scratch(), 'bundle');
  return { path, contents: await exportBundle(triage, selection, path) };
}

/** What a user sees of every group, without the ids that differ between stores. */
const viewOf = (triage) =>
  triage.groups
    .list({})
    .map(({ id }) => {
      const { title, status, notes, firstSeen } = triage.groups.detail(id);
      const crashes = triage.groups
        .crashes(id, {})
        .map(({ diagnosis, firmware, device }) => `${device} ${firmware} ${diagnosis}`);
      return {
        title,
        status,
        firstSeen,
        notes: notes.map(({ text, writtenAt }) => [text, writtenAt]),
        crashes: crashes.sort(),
      };
    })
    .sort((a, b) => a.title.localeCompare(b.title));

function repacked(path, change) {
  const files = unzipSync(readFileSync(path));
  const manifest = JSON.parse(Buffer.from(files[MANIFEST]).toString());
  change(files, manifest);
  return zipSync({ ...files, [MANIFEST]: Buffer.from(JSON.stringify(manifest)) }, { level: 0 });
}

test('a snapshot that is nearly all zeros arrives whole', async () => {
  const bytes = altered('null-call', (snapshot) =>
    (snapshot.memoryRegions ??= []).push({ address: 0x60000000, data: new Uint8Array(8 << 20) }),
  );
  const { path } = await bundleOf(await storeWith(bytes));
  expect(readFileSync(path).length).toBeLessThan(bytes.length / 400);
  const receiver = await storeWith(path);
  expect(Buffer.compare(receiver.crashes.bytesOf(1), bytes)).toBe(0);
});

test('a merged, renamed, resolved group arrives whole, and a second import changes nothing', async () => {
  const sender = await storeWith(
    ...nullCall.elfs,
    ...assertion.elfs,
    corpusElf('thermostat-rv32.elf'),
    nullCall.path,
    assertion.path,
  );
  sender.grouping.merge(1, [2]);
  sender.grouping.rename(1, 'Stale route');
  sender.grouping.addNote(1, 'Seen after a brown-out.\nÜber 3 Geräte');
  sender.grouping.setResolved(1, true);
  const { path, contents } = await bundleOf(sender);
  expect(contents.files).not.toContain('thermostat-rv32.elf');

  const receiver = openTriage();
  expect(await receiver.add(path)).toMatchObject({
    snapshots: 2,
    notes: 1,
    skipped: [],
    warnings: [],
  });
  expect(viewOf(receiver)).toEqual(viewOf(sender));
  for (const triage of [receiver, sender]) {
    expect(await triage.add(path)).toMatchObject({
      snapshots: 0,
      firmware: 0,
      notes: 0,
      skipped: [],
      warnings: [],
    });
    expect(viewOf(triage)).toMatchObject([
      { title: 'Stale route', status: 'resolved', notes: { length: 1 } },
    ]);
  }

  // The merge holds for later crashes, and one from another build brings the bug back.
  await receiver.add(variant('assert-block', { deviceName: 'later' }));
  expect(receiver.groups.list({})).toMatchObject([{ count: 3, status: 'resolved' }]);

  const { id, notes } = receiver.groups.detail(receiver.groups.list({})[0].id);
  receiver.grouping.setResolved(id, false);
  receiver.grouping.rename(id, '');
  receiver.grouping.removeNote(id, notes[0].id);
  const edited = viewOf(receiver);
  await receiver.add(path);
  expect(viewOf(receiver)).toEqual(edited);
});

test("a split arrives as one, and the receiver's own title stays", async () => {
  const crashes = ['a', 'b', 'c'].map((deviceName) => variant('null-call', { deviceName }));
  const sender = await storeWith(...nullCall.elfs, ...crashes);
  const apart = sender.grouping.splitCrashes(1, [2]);
  sender.grouping.rename(apart, 'Only b');
  sender.grouping.rename(1, 'Theirs');
  sender.grouping.addNote(apart, 'b has the old board');
  const receiver = await storeWith(crashes[0]);
  receiver.grouping.rename(1, 'Mine');
  const { warnings } = await receiver.add((await bundleOf(sender)).path);
  expect(warnings).toEqual([expect.stringContaining('"Theirs". Your title stays.')]);
  expect(viewOf(receiver)).toMatchObject([
    { title: 'Mine', crashes: { length: 2 }, notes: [] },
    { crashes: [expect.stringMatching(/^b matched/)], notes: { length: 1 } },
  ]);
});

describe('a split-off group that arrives before the rest', () => {
  const crashes = ['a', 'b', 'c'].map((deviceName) => variant('null-call', { deviceName }));
  const asReleased = (_, { groups }) => groups[0].crashes.forEach((one) => delete one.followedBy);

  test.each([
    ['as it is written now', () => {}],
    ['as release 0.1.0 wrote it', asReleased],
  ])('stays apart, %s', async (_, change) => {
    const sender = await storeWith(...nullCall.elfs, ...crashes);
    const apart = sender.grouping.splitCrashes(1, [2]);
    sender.grouping.rename(apart, 'Only b');
    sender.grouping.setResolved(apart, true);
    const first = await bundleOf(sender, everything('groups', apart));
    const receiver = await storeWith(repacked(first.path, change));
    await receiver.add((await bundleOf(sender, everything('groups', 1))).path);
    expect(viewOf(receiver)).toEqual(viewOf(sender));
  });

  test('is followed by later crashes if it was for the sender', async () => {
    const sender = await storeWith(...nullCall.elfs, crashes[0], assertion.path);
    sender.grouping.merge(2, [1]);
    const apart = sender.grouping.splitCrashes(2, [1]);
    const receiver = await storeWith((await bundleOf(sender, everything('groups', apart))).path);
    await receiver.add(crashes[1]);
    expect(receiver.groups.list({})).toMatchObject([{ count: 2 }]);
  });
});

test("the sender's resolution does not make the receiver's crashes a return", async () => {
  const [theirs, ours] = ['wild-pointer-O0', 'wild-pointer-clang'].map(corpusCase);
  const sender = await storeWith(...theirs.elfs, theirs.path);
  sender.grouping.setResolved(1, true);
  const receiver = await storeWith(...ours.elfs, ours.path);
  const { warnings } = await receiver.add((await bundleOf(sender)).path);
  expect(warnings).toEqual([expect.stringContaining('It stays open.')]);
  expect(receiver.groups.list({})).toMatchObject([{ count: 2, status: 'open' }]);
});

test('a group that was deleted comes back whole from its bundle', async () => {
  const sender = await storeWith(nullCall.path);
  sender.grouping.rename(1, 'Stale route');
  sender.grouping.addNote(1, 'Seen twice');
  const { path } = await bundleOf(sender);
  const receiver = await storeWith(path);
  receiver.changes.deleteGroups([1]);
  await receiver.add(path);
  expect(viewOf(receiver)).toEqual(viewOf(sender));
});

test('tokens, a device rule and a context layout go along, so that the report is the same', async () => {
  const folder = scratch();
  const csv = (name, text) => {
    writeFileSync(
      join(folder, name),
      `${hashToken(text).toString(16).padStart(8, '0')},          ,"","${text}"\n`,
    );
    return join(folder, name);
  };
  const snapshot = altered('null-call', (crash) => {
    delete crash.metadata.softwareBuildUuid;
    crash.logs.push({ message: word(hashToken('From the radio')) });
  });
  const sender = await storeWith(
    ...nullCall.elfs,
    csv('radio.csv', 'From the radio'),
    csv('secret.csv', 'Unused'),
    snapshot,
  );
  const firmware = sender.library.files().find(({ kind }) => kind === 'firmware');
  sender.library.setRule({ pattern: '*', firmwareId: firmware.id });
  sender.library.setContextLayout(
    firmware.id,
    sender.crashes.open(1).report.threads.find((thread) => thread.contextLayout).contextLayout.id,
  );
  await sender.reanalyse();
  const { path, contents } = await bundleOf(sender, everything('crashes', 1));
  expect(contents.files).toEqual([firmware.name, 'radio.csv']);

  const receiver = await storeWith(path);
  const [theirs, ours] = [sender, receiver].map(({ crashes }) => crashes.open(1).report);
  expect(ours.logs.at(-1).message).toBe('From the radio');
  expect([ours.crashFrames, ours.threads]).toEqual([theirs.crashFrames, theirs.threads]);
  expect(receiver.library.rules()).toMatchObject([{ pattern: theirs.device }]);
});

test("a dropped .proto file goes along with a crash that has the project's fields", async () => {
  const proto = join(scratch(), 'project');
  writeFileSync(proto, 'syntax = "proto3";\nmessage Snapshot { uint32 battery_millivolts = 8; }\n');
  const sender = openTriage();
  const snapshot = Buffer.concat([nullCall.bytes, Buffer.of(0x40, 0xe4, 0x19)]);
  expect(await sender.add(proto, snapshot)).toMatchObject({ protos: 1, skipped: [] });
  const { path } = await bundleOf(sender);
  expect(Buffer.from(unzipSync(readFileSync(path))[MANIFEST]).toString()).not.toContain(proto);

  const receiver = openTriage();
  expect([await receiver.add(path), await receiver.add(path)]).toMatchObject([
    { protos: 1 },
    { protos: 0 },
  ]);
  expect(exportHtml(receiver, everything('crashes', 1))).toMatch(/battery_millivolts\W+3300/);
});

test('a cancelled export leaves no file', async () => {
  const folder = scratch();
  const controller = new AbortController();
  const report = (title) => title.startsWith('Packing') && controller.abort();
  await expect(
    exportBundle(await storeWith(nullCall.path), everything('crashes', 1), join(folder, 'b.zip'), {
      signal: controller.signal,
      report,
    }),
  ).rejects.toThrow('cancelled');
  expect(readdirSync(folder)).toEqual([]);
});

describe('a faulty bundle', () => {
  const good = async () =>
    (await bundleOf(await storeWith(...nullCall.elfs, nullCall.path, assertion.path))).path;

  test('with entries named ../x writes nothing anywhere', async () => {
    const bytes = repacked(await good(), (files, manifest) => {
      const [crash] = manifest.groups[0].crashes;
      files['../x'] = files[crash.entry];
      files['../../unlisted'] = files[crash.entry];
      crash.entry = '../x';
      manifest.files[0].name = '../../y.elf';
    });
    const outer = scratch();
    const cwd = join(outer, 'a/b');
    const home = join(cwd, 'home');
    openTriage(home);
    writeFileSync(join(cwd, 'bundle.zip'), bytes);
    expect(snout(['import', 'bundle.zip', '--json'], { home, cwd }).json()).toMatchObject({
      snapshots: 2,
      firmware: 1,
      skipped: [],
    });
    const written = readdirSync(outer, { recursive: true }).filter(
      (name) => !name.includes('snout.db'),
    );
    expect(written.sort()).toEqual(
      ['a', 'a/b', 'a/b/bundle.zip', 'a/b/home'].map((name) => join(name)),
    );
  });

  test('loses only its damaged entry, and may have been zipped again in a folder', async () => {
    const damaged = repacked(
      await good(),
      (files, { groups }) => (files[groups[0].crashes[0].entry][40] ^= 1),
    );
    const inFolder = zipSync(
      { mail: Object.fromEntries(Object.entries(unzipSync(damaged)).reverse()) },
      { level: 0 },
    );
    expect(await openTriage().add(inFolder)).toMatchObject({
      snapshots: 1,
      firmware: 1,
      skipped: [
        {
          outcome: 'failed',
          message: expect.stringMatching(/snapshots\/1-snapshot\.bin: It is damaged/),
        },
      ],
    });
  });

  test('loses only the entry whose own header is damaged', async () => {
    const zip = readFileSync(await good());
    const EXTRA_LENGTH_BEFORE_NAME = 2;
    const names = Object.keys(unzipSync(zip));
    const last = names.findLast((name) => name.startsWith('snapshots/'));
    zip.writeUInt16LE(
      0xffff,
      zip.lastIndexOf(last, zip.indexOf('PK\x01\x02')) - EXTRA_LENGTH_BEFORE_NAME,
    );
    expect(await openTriage().add(zip)).toMatchObject({
      snapshots: 1,
      skipped: [{ message: expect.stringContaining(`${last}: It is damaged`) }],
    });
  });

  test('is refused whole if it is newer, cut short, malformed or too large', async () => {
    const path = await good();
    const whole = readFileSync(path);
    const huge = Buffer.from(repacked(path, () => {}));
    huge.writeUInt32LE(0xfffffff0, huge.lastIndexOf('PK\x01\x02') + 24);
    const cases = [
      [
        repacked(path, (_, manifest) => Object.assign(manifest, { version: 2, groups: 'new' })),
        'format 2, from a newer Snout',
      ],
      [
        repacked(path, (_, { groups }) => (groups[1].notes = [{ text: 5 }])),
        'groups.1.notes.0.text must be text',
      ],
      [whole.subarray(0, whole.length - 300), 'cut short'],
      [huge, 'limit of 2 GB unpacked'],
    ];
    const triage = openTriage();
    for (const [bytes, message] of cases)
      expect(await triage.add(bytes)).toMatchObject({
        snapshots: 0,
        firmware: 0,
        skipped: [{ message: expect.stringContaining(message) }],
      });
  });
});

test('`snout share` writes what `snout import` reads, and leaves out what it is told to', async () => {
  const [home, cwd] = [scratch(), scratch()];
  const sender = openTriage(home);
  await sender.add(...nullCall.elfs, nullCall.path);
  sender.grouping.addNote(1, 'For our eyes');
  const share = (...args) => snout(['share', ...args], { home, cwd });
  expect(
    share('group', '1', '--bundle', 'b.zip', '--html', 'g.html', '--no-notes', '--no-firmware')
      .stdout,
  ).toBe('Wrote g.html.\nWrote b.zip: 1 crash.\n');
  expect(readFileSync(join(cwd, 'g.html'), 'utf8')).not.toContain('For our eyes');
  expect(await openTriage().add(join(cwd, 'b.zip'))).toMatchObject({
    snapshots: 1,
    firmware: 0,
    notes: 0,
  });
  expect(share('crash', '9', '--html', 'c.html')).toMatchObject({
    status: 2,
    stderr: 'snout: There is no crash 9.\n',
  });
  expect(share('crash', '1').status).toBe(2);
  expect(readdirSync(cwd).sort()).toEqual(['b.zip', 'g.html']);
});
