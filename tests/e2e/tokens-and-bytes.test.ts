import { expect, test } from 'vitest';
import { hashToken } from '../../app/firmware/tokens/hash.ts';
import { corpusCase, corpusElf } from '../support/snapshots.ts';
import { drop } from '../support/workbench.ts';
import { goTo, press, text, workbench } from './session.ts';

const row = (page, name) => text(page.getByRole('row', { name: new RegExp(`^${name} `) }));

test('tokens are searched, and two builds compared', async (context) => {
  const page = await workbench(context, {
    files: [corpusElf('thermostat-gcc-O2.elf'), corpusElf('thermostat-touch.elf')],
  });
  await goTo(page, 'Tokens');
  const view = text(page.getByRole('main', { name: 'Tokens' }));
  await view.toContain('15 entries');
  await page.getByLabel('Search tokens').fill('HEARTBEATS');
  await view.toMatch(/1 entry[^]*Core %d missed %u heartbeats/);
  await page.getByLabel('Search tokens').fill('');
  await page.getByLabel('File', { exact: true }).selectOption({ index: 1 });
  await page.getByLabel('Compare with').selectOption({ index: 1 });
  await view.toContain('2 added, 13 dropped');

  await goTo(page, 'Library');
  await press(page, 'Remove thermostat-touch.elf');
  await press(page, 'Remove');
  await goTo(page, 'Tokens');
  await view.toContain('13 entries');
});

test('pasted bytes are read in every codec, from any byte, and a token decodes once it is known', async (context) => {
  const page = await workbench(context);
  await goTo(page, 'Bytes');
  const input = page.getByRole('textbox', { name: 'Bytes' });
  await input.fill('0x08, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0x01');
  await text(page.getByRole('listitem')).toContain('18446744073709551615');
  await page.getByRole('radio', { name: 'Byte 1:' }).click();
  await row(page, 'zigzag').toContain('-9223372036854775808');
  await input.fill('12 3g!');
  await text(page.getByRole('alert')).toContain('3g');

  const message = Buffer.alloc(5, 80);
  message.writeUInt32LE(hashToken('Fan at %d'));
  await input.fill(`$${message.toString('base64')}`);
  const view = text(page.getByRole('main', { name: 'Bytes' }));
  await view.toMatch(/in no database[^]*a guess\s+%d\s+40/);
  await drop(page, { name: 'db.json', bytes: Buffer.from('["Fan at %d"]') });
  await view.toContain('Fan at 40');

  await page.getByRole('tab', { name: 'Encode a value' }).click();
  await page.getByLabel('Value').fill('300');
  await row(page, 'varint').toMatch(/2 B\s+ac 02/);
});

test('text selected in another view goes to the inspector', async (context) => {
  const page = await workbench(context, { files: [corpusCase('assert-block').path] });
  await page.getByRole('tab', { name: 'Logs' }).click();
  await page.getByRole('row').last().getByText(/^\$/).last().selectText();
  const selected = await page.evaluate(() => getSelection().toString());
  await page.getByRole('button', { name: 'Inspect bytes' }).click();
  await expect.poll(() => page.getByRole('textbox', { name: 'Bytes' }).inputValue()).toBe(selected);
  await text(page.getByRole('main', { name: 'Bytes' })).toMatch(/a guess\s+%d %d\s+71 64/);
});
