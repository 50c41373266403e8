import { expect, test } from 'vitest';
import { altered, corpusCase } from '../support/snapshots.ts';
import { drop } from '../support/workbench.ts';
import { press, showTab, text, workbench } from './session.ts';

const rows = (page, list) => page.getByRole('listbox', { name: list }).getByRole('option');

test('the samples explain a deadlock and a heap overrun, at their lines', async (context) => {
  const page = await workbench(context);
  const diagnosis = text(page.getByRole('region', { name: 'Diagnosis' }));
  const markedLine = expect.poll(() => page.locator('mark').getAttribute('aria-label'));
  await press(page, 'Try the sample crashes');
  await page.getByLabel('Search crashes').fill('bus_lock');
  await diagnosis.toContain(
    'sensor waits for bus_lock, held by storage, which waits for log_lock, held by sensor',
  );
  await markedLine.toContain('xQueueSemaphoreTake(bus_lock');
  await page.getByRole('listbox', { name: 'Who waits for whom' }).press('ArrowDown');
  await markedLine.toContain('xQueueSemaphoreTake(log_lock');
  await text(rows(page, 'Frames')).toMatch(/log_page[^]*storage_task/);
  await press(page, 'Show the code that was running');
  await text(rows(page, 'Frames')).toContain('idle_task');

  await showTab(page, 'Threads');
  await text(rows(page, 'Threads').first()).toMatch(
    /sensor\s+deadlocked\s+3\s+bus_lock held by storage/,
  );
  await showTab(page, 'Who waits for whom');
  await rows(page, 'Who waits for whom').filter({ hasText: 'timer' }).click();
  await markedLine.toContain('xQueueGenericSend(readings');
  await showTab(page, 'Queues and locks');
  await text(page.getByRole('row', { name: /^readings/ })).toContain('8 of 8, full');
  await press(page, 'keypad');
  await markedLine.toContain('xQueueReceive(key_presses');

  await page.getByLabel('Search crashes').fill('close_session');
  await diagnosis.toContain('(request_line) was probably overrun');
  await showTab(page, 'Backtrace');
  await rows(page, 'Frames').filter({ hasText: 'close_session' }).click();
  await markedLine.toContain('vPortFree(client)');

  // Corrupt records are folded away, so that they do not drown the sound threads.
  const record = { stackStartPointer: 0x60000000, stackEndPointer: 0x20000000 };
  const bytes = altered('null-call', ({ threads }) => threads.push(...Array(60).fill(record)));
  await page.getByLabel('Search crashes').fill('');
  await drop(page, ...corpusCase('null-call').elfs, { name: 'damaged.snapshot', bytes });
  await diagnosis.toContain('null function pointer');
  await showTab(page, /^Threads\s*6\d/);
  await text(rows(page, 'Threads')).not.toContain('corrupt');
  await press(page, 'Show 60 corrupt thread records');
  await text(rows(page, 'Threads').last()).toMatch(/corrupt\s+Its stack/);
});
