import { expect, onTestFinished, test, vi } from 'vitest';
import { Watcher } from '../../../../main/workspace/project/watcher.ts';
import { openCheckout } from '../../../support/project.ts';

test('searches become rare after two costly ones, and not after one', async () => {
  const { project } = openCheckout({ 'main.c': '' });
  const clock = vi.spyOn(performance, 'now');
  onTestFinished(() => clock.mockRestore());
  const search = vi.spyOn(project, 'search').mockImplementation(async () => {
    project.inventory.busyMs = 1000;
  });
  const watcher = new Watcher(project);
  const counts = [];
  for (const seconds of [0, 1, 40, 41]) {
    clock.mockReturnValue(1000 * seconds);
    await watcher.catchUp();
    counts.push(search.mock.calls.length);
  }
  expect(counts).toEqual([1, 2, 2, 3]);
});
