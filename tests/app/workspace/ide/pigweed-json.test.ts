import { expect, test } from 'vitest';
import { JsonDocument } from '../../../../app/workspace/ide/json.ts';
import { setupPath } from '../../../../app/workspace/ide/pigweed-json.ts';

// A search that started again at each of them would not end within the limit for a hang.
test('half a million unclosed variables stay as they are', () => {
  const unclosed = '$pw_env{'.repeat(500_000);
  const json = JSON.stringify({ pw: { pw_env_setup: { json_file: `$pw_env{A}/${unclosed}` } } });
  const document = new JsonDocument(Buffer.from(json), 'pigweed.json', 'json');
  expect(setupPath(document, 'json_file', { A: 'a' }) === `a/${unclosed}`).toBe(true);
});
