import { test } from 'vitest';
import { drop } from '../support/workbench.ts';
import { text, workbench } from './session.ts';

test('a swipe scrolls a list that draws its own scrollbar', async (context) => {
  const page = await workbench(context);
  await drop(page, { name: 'blank.bin', bytes: Buffer.alloc(8192, 0xff) });
  const bytes = page.getByRole('grid', { name: 'Bytes of the image' });
  const firstRow = text(bytes.getByRole('rowheader').first());
  await firstRow.toBe('0x00000000');

  const { x, y } = await bytes.boundingBox();
  const browser = await page.context().newCDPSession(page);
  const touch = (type, ...touchPoints) =>
    browser.send('Input.dispatchTouchEvent', { type, touchPoints });
  await touch('touchStart', { x: x + 40, y: y + 200 });
  for (const below of [150, 100, 50]) await touch('touchMove', { x: x + 40, y: y + below });
  await touch('touchEnd');
  await firstRow.toMatch(/^0x000000[1-9a-f]0$/);
});
