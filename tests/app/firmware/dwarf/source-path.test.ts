import { expect, test } from 'vitest';
import { joinSourcePath } from '../../../../app/firmware/dwarf/source-path.ts';

test.each([
  ['/fw', 'src/a.c', '/fw/src/a.c'],
  ['/fw/', '../a.c', '/fw/../a.c'],
  ['/fw', '/usr/a.h', '/usr/a.h'],
  ['', 'a.c', 'a.c'],
  ['C:\\fw', 'src\\a.c', 'C:\\fw\\src\\a.c'],
  ['C:\\fw', '../Core/a.c', 'C:\\fw\\../Core/a.c'],
  ['C:/fw', 'a.c', 'C:/fw/a.c'],
  ['C:\\', 'a.c', 'C:\\a.c'],
  ['C:\\fw', 'd:/sdk/a.h', 'd:/sdk/a.h'],
  ['/fw', 'D:\\sdk\\a.h', 'D:\\sdk\\a.h'],
  ['C:\\fw', '\\sdk\\a.h', 'C:\\sdk\\a.h'],
  ['C:\\fw', '\\\\server\\share\\a.h', '\\\\server\\share\\a.h'],
  ['\\\\server\\share', 'a.c', '\\\\server\\share\\a.c'],
])('%s and %s make %s', (folder, path, joined) => {
  expect(joinSourcePath(folder, path)).toBe(joined);
});
