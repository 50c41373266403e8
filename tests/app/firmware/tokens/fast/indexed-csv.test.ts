import fc from 'fast-check';
import { expect, test } from 'vitest';
import { decodeUtf8, isUtf8 } from '../../../../../app/base/bytes.ts';
import { readCsvDatabase } from '../../../../../app/firmware/tokens/csv-database.ts';
import { TokenDatabase } from '../../../../../app/firmware/tokens/database.ts';
import { Detokenizer } from '../../../../../app/firmware/tokens/detokenizer.ts';
import { IndexedCsv } from '../../../../../app/firmware/tokens/fast/indexed-csv.ts';
import { tokenBytes } from '../../../../support/tokens.ts';

test('the sample log decodes from the index', () => {
  const detokenizer = new Detokenizer(IndexedCsv.open(tokenBytes('db.csv')));
  expect(detokenizer.bytes(tokenBytes('log.txt'))).toEqual(tokenBytes('log.expected.txt'));
});

test('whatever is indexed means what the full reader says, without problems', () => {
  const edits = fc.array(fc.tuple(fc.nat(), fc.constantFrom(...Buffer.from('",\n\r 09aA;?'))), {
    maxLength: 2,
  });
  let indexed = 0;
  fc.assert(
    fc.property(edits, (changes) => {
      const bytes = tokenBytes('db.csv');
      for (const [at, byte] of changes) bytes[at % bytes.length] = byte;
      const index = isUtf8(bytes) && IndexedCsv.open(bytes);
      if (!index) return;
      indexed++;
      const { entries, problems } = readCsvDatabase(bytes);
      expect(problems).toEqual([]);
      const tokens = [...new Set(entries.map(({ token }) => token))];
      const found = tokens.flatMap((token) => index.lookup(token));
      expect(new TokenDatabase(found).entries()).toEqual(new TokenDatabase(entries).entries());
      const soleEntries = entries.filter(({ token }) => index.soleText(token));
      expect(
        soleEntries.map(({ token }) => ['', decodeUtf8(index.soleText(token).contents())]),
      ).toEqual(soleEntries.map(({ domain, text }) => [domain, text]));
    }),
    { numRuns: 1000 },
  );
  expect(indexed).toBeGreaterThan(100);
});
