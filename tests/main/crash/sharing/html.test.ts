import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { exportHtml } from '../../../../main/crash/sharing/export-html.ts';
import { scratch, snout } from '../../../support/run.ts';
import { everything, hostileSnapshot, MARKUP } from '../../../support/sharing.ts';
import { altered, corpusCase } from '../../../support/snapshots.ts';
import { openTriage } from '../../../support/triage.ts';

const textOf = (html) =>
  html
    .replace(/<style>[^]*<\/style>|<[^>]*>/g, '')
    .replace(/&#(\d+);/g, (_, code) => String.fromCharCode(code));

test('markup from a device or a user is text in every kind of page, and nothing is loaded', async () => {
  const triage = openTriage();
  await triage.add(hostileSnapshot());
  triage.grouping.rename(1, `title ${MARKUP}`);
  triage.grouping.addNote(1, `note ${MARKUP}`);
  const path = join(scratch(), 'crash.html');
  snout(['crash', '-', '--html', path], { input: hostileSnapshot() });
  const pages = [
    readFileSync(path, 'utf8'),
    exportHtml(triage, everything('crashes', 1)),
    exportHtml(triage, everything('groups', 1)),
  ];
  for (const [index, html] of pages.entries()) {
    expect(html).not.toMatch(/<(script|img|b|link|a|iframe)\b|url\(|https?:/);
    for (const place of [
      'thread',
      'log',
      'module',
      'key',
      'tag',
      'device',
      'version',
      'reason',
      ...(index > 0 ? ['title', 'note'] : []),
    ])
      expect(textOf(html)).toContain(`${place} ${MARKUP}`);
  }
});

test('a page has the frames of every core, and source and variables unless they are left out', async () => {
  const triage = openTriage();
  await triage.importSamples();
  const idOf = async (name) => (await triage.add(corpusCase(name).path)).lastCrash.id;
  const twoCores = await idOf('two-cores');
  const { report } = triage.crashes.open(twoCores);
  const text = textOf(exportHtml(triage, everything('crashes', twoCores)));
  for (const frame of [report, ...report.related].flatMap(({ crashFrames }) => crashFrames))
    expect(text).toContain(frame.address);
  expect(text).toContain(report.related[0].diagnosis.summary);

  const selection = everything('crashes', await idOf('divide-inlined-O2'));
  expect(exportHtml(triage, selection)).toMatch(/<mark>.* \/ .*<\/mark>[^]*Variables of/);
  expect(exportHtml(triage, { ...selection, withSource: false, withVariables: false })).not.toMatch(
    /<mark>|Variables of/,
  );
});

test("a large group's page says how much it leaves out, and reports each version", async () => {
  const triage = openTriage();
  const crashes = Array.from({ length: 25 }, (_, i) =>
    altered('null-call', ({ metadata }) =>
      Object.assign(metadata, {
        deviceName: `unit ${i}`,
        softwareVersion: i === 0 ? 'rare' : 'usual',
      }),
    ),
  );
  await triage.add(...crashes);
  const html = exportHtml(triage, everything('groups', 1));
  expect(textOf(html)).toContain('Reports (20 of 25)');
  expect(html).toMatch(/<summary>[^<]*unit 0 · rare/);
});
