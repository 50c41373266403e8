import { appendFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { Detokenizer } from '../../../../app/firmware/tokens/detokenizer.ts';
import { FollowedDatabases } from '../../../../main/firmware/library/followed-databases.ts';
import { databaseOf, tokenized } from '../../../support/logs.ts';
import { scratch } from '../../../support/run.ts';
import { openTriage } from '../../../support/triage.ts';

test('an imported database follows its file, and loses no string on the way', async () => {
  const triage = openTriage();
  const path = join(scratch(), 'tokens.csv');
  writeFileSync(path, databaseOf([[1, 'one']]));
  await triage.import([path]);
  const warnings = [];
  const databases = new FollowedDatabases(triage, (message) => warnings.push(message));
  const settle = () => [databases.check(), databases.check()];
  const texts = () =>
    [1, 2, 3].flatMap((token) =>
      triage.library
        .tokens()
        .lookup(token)
        .map(({ text }) => text),
    );
  expect(settle()).toEqual([false, false]);

  appendFileSync(path, '00000002,          ,"","tw');
  expect(settle()).toEqual([false, false]);
  expect(warnings).toEqual([expect.stringMatching(/tokens\.csv.*stay in use/)]);
  expect(texts()).toEqual(['one']);

  appendFileSync(path, 'o"\n');
  expect(settle()).toEqual([false, true]);
  expect(texts()).toEqual(['one', 'two']);
  expect(triage.library.files()).toHaveLength(1);

  writeFileSync(path, databaseOf([[3, 'three']]));
  expect(settle()).toEqual([false, true]);
  expect(texts()).toEqual(['one', 'two', 'three']);

  writeFileSync(path, databaseOf([[3, 'drei']]));
  expect(settle()).toEqual([false, true]);
  expect(
    new Detokenizer(triage.library.tokens()).text(Buffer.from(`${tokenized(3)} ${tokenized(1)}`)),
  ).toBe('drei one');

  triage.library.remove(triage.library.files().find(({ source }) => source === path).id);
  const restarted = new FollowedDatabases(triage, () => {});
  expect([restarted.check(), restarted.check()]).toEqual([false, false]);
  expect(triage.library.files().map(({ name }) => name)).toEqual(['dropped-strings.csv']);
});
