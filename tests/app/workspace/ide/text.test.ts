import { execFileSync } from 'node:child_process';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { encodeUtf8 } from '../../../../app/base/bytes.ts';
import { applyActions } from '../../../../app/workspace/ide/actions.ts';
import {
  formatClangdFile,
  parseClangdFile,
  silencingDocument,
} from '../../../../app/workspace/ide/clangd-config.ts';
import { formatDatabase, readCommands } from '../../../../app/workspace/ide/compile-commands.ts';
import { keepEdits, rewrite } from '../../../../app/workspace/ide/editor-merge.ts';
import { JsonDocument, parseJson } from '../../../../app/workspace/ide/json.ts';
import {
  formatCommand,
  quoteWord,
  splitWords,
  wordAfter,
} from '../../../../app/workspace/ide/shell.ts';
import { targetFolders } from '../../../../app/workspace/ide/split.ts';
import { needPrograms } from '../../../support/run.ts';

const documentOf = (value) => new JsonDocument(encodeUtf8(JSON.stringify(value)), 'x.json');
const awkward = fc.string({ unit: fc.constantFrom(...'ab /\\"\'$*.:é\t'), maxLength: 8 });

test.each(['posix', 'windows'])('%s words survive quoting', (quoting) => {
  fc.assert(
    fc.property(fc.array(awkward), (words) => {
      expect(splitWords(words.map((word) => quoteWord(word, quoting)).join(' '), quoting)).toEqual(
        words,
      );
    }),
    { numRuns: 500 },
  );
});

test.each(['posix', 'windows'])('the short way to a %s output agrees with splitting', (quoting) => {
  fc.assert(
    fc.property(awkward, awkward, (before, after) => {
      const text = `${before} -o ${after}`;
      const words = splitWords(text, quoting);
      const expected = words.includes('-o') ? words[words.indexOf('-o') + 1] : undefined;
      expect(wordAfter(text, '-o', quoting)).toBe(expected);
    }),
    { numRuns: 1000 },
  );
});

test('words are split as the shell splits them', (context) => {
  needPrograms(context, 'sh');
  const line = String.raw`cc -I"/a b"/c -DS=\"x\ y\" '-o fake' "q\"\\ \n" ''`;
  const printed = execFileSync('sh', ['-c', `printf '%s\\0' ${line}`], { encoding: 'utf8' });
  expect(splitWords(line, 'posix')).toEqual(printed.split('\0').slice(0, -1));
});

test('each shell gets its own line continuation and quotes', () => {
  const words = ['C:\\My Tools\\clangd.exe', "--query-driver=a/*,it's"];
  expect(formatCommand(words, 'cmd')).toBe(
    `"C:\\My Tools\\clangd.exe" ^\n  "--query-driver=a/*,it's"`,
  );
  expect(formatCommand(words, 'powershell')).toBe(
    "& 'C:\\My Tools\\clangd.exe' `\n  '--query-driver=a/*,it''s'",
  );
});

const read = (...entries) =>
  readCommands(
    entries.map((entry) => ({ file: 'a.c', directory: '/p', ...entry })),
    {
      keep: 'compiling',
      folder: '/p',
      locate: (name) => (name === 'own-gcc' ? '/my tools/own-gcc' : null),
    },
  );

test.each([
  ['ccache debug=true gcc -o a.o', 'gcc', 'a.o'],
  ['/usr/bin/ccache sccache /opt/python3/gcc -o a.o', '/opt/python3/gcc', 'a.o'],
  ['rewrapper -cfg=x -- clang -o a.o', 'clang', 'a.o'],
  ['distcc -c a.c -o a.o', 'distcc', 'a.o'],
  ['"/my tools/gcc" -DX=" -o b.o" -o "my dir/a.o"', '/my tools/gcc', 'my dir/a.o'],
  ['./own-gcc -oa.o', '/p/./own-gcc', 'a.o'],
  ['cl.exe /c /Foa.obj', 'cl.exe', 'a.obj'],
])('finds the compiler and the output of %s', (command, compiler, output) => {
  expect(read({ command })).toMatchObject({
    compilers: [compiler],
    entries: [{ command, output }],
    isUntouched: true,
  });
});

test("a Windows command keeps its paths' backslashes", () => {
  const command = String.raw`"C:\Program Files\arm\gcc.exe" -o host\obj\a.o`;
  expect(read({ command, directory: 'C:\\p' })).toMatchObject({
    compilers: [String.raw`C:\Program Files\arm\gcc.exe`],
    entries: [{ output: String.raw`host\obj\a.o` }],
  });
});

test('a bare compiler of the project gets its path, and the rest stays as written', () => {
  const { entries } = read(
    { command: 'ccache own-gcc  -DX=\\"1\\" -o a.o' },
    { arguments: ['own-gcc', '-o', 'b.o'], command: 'python' },
  );
  expect(entries[0].command).toBe(`ccache '/my tools/own-gcc'  -DX=\\"1\\" -o a.o`);
  expect(entries[1]).toEqual({
    arguments: ['/my tools/own-gcc', '-o', 'b.o'],
    directory: '/p',
    file: 'a.c',
    output: 'b.o',
  });
});

test('a damaged entry costs only itself', () => {
  const commands = [
    'python3 x.py -o x',
    'cc -o a.o',
    'touch a.stamp',
    '',
    'ccache',
    'x/_pw_invalid -o x',
    'cc -o',
  ];
  const { entries, dropped } = read(
    ...commands.map((command) => ({ command })),
    { arguments: [1] },
    { file: null },
  );
  expect(entries).toHaveLength(1);
  expect(dropped.map(({ count, firstEntry }) => [firstEntry, count])).toEqual([
    [1, 2],
    [3, 2],
    [4, 2],
    [8, 1],
    [9, 1],
  ]);
  expect(read({ command: 'cc -c a.c' }).entries).toHaveLength(1);
});

test.each([1, 500, 1001])('a database of %i commands is two-space JSON', (count) => {
  const entries = Array.from({ length: count }, (_, i) => ({
    command: 'cc',
    directory: '/',
    file: `${i}.c`,
  }));
  expect([...formatDatabase(entries)].join('')).toBe(`${JSON.stringify(entries, null, 2)}\n`);
});

test('JSON that is cut anywhere names the line of the cut', () => {
  const text = JSON.stringify([{ file: 'a.c', arguments: ['cc', 1.5, null] }], null, 2);
  for (let end = 0; end < text.length; end++) {
    const cut = text.slice(0, end);
    expect(() => parseJson(encodeUtf8(cut), 'x.json')).toThrow(
      `x.json:${cut.trimEnd().split('\n').length}: `,
    );
  }
});

test('any names get folders that are plain and distinct', () => {
  const name = fc.oneof(
    awkward,
    fc.constantFrom('..', '.', '.stable', 'State', 'NUL', 'a', 'A', 'é'.repeat(300)),
  );
  fc.assert(
    fc.property(fc.uniqueArray(name), (names) => {
      const folders = [...targetFolders(names, ['state']).values()];
      expect(new Set([...folders.map((one) => one.toLowerCase()), 'state']).size).toBe(
        names.length + 1,
      );
      for (const folder of folders) expect(folder).toMatch(/^(?!NUL$)[^./\\:][^/\\:]{0,100}$/);
    }),
  );
  expect(targetFolders(['pw_strict.host-1'], []).get('pw_strict.host-1')).toBe('pw_strict.host-1');
});

test('actions set, unset, prepend, append and remove, once', () => {
  const actions = documentOf({
    set: { A: '1', GONE: null },
    modify: { PATH: { prepend: ['p1', 'p2'], append: ['z'], remove: ['old'] } },
  });
  const after = applyActions(actions, { GONE: 'x', PATH: 'bin:old' }, false);
  expect(after).toEqual({ A: '1', PATH: 'p2:p1:bin:z' });
  expect(applyActions(actions, after, false)).toEqual(after);
  expect(applyActions(actions, { Path: 'C:\\bin' }, true)).toEqual({
    A: '1',
    Path: 'p2;p1;C:\\bin;z',
  });
});

test("whatever the user wrote in .clangd comes back from around Snout's part", () => {
  const own = fc
    .array(fc.constantFrom('A: 1', '\n', '\r\n', '---', '# é', '\ufeff'))
    .map((parts) => parts.join(''));
  fc.assert(
    fc.property(own, (text) => {
      const written = formatClangdFile(text, 'B: 2', silencingDocument(['a.c'], false));
      expect(parseClangdFile(written, '.clangd')).toEqual({
        own: text,
        hasBlock: true,
        isSilencing: true,
        isBlockEdited: false,
      });
    }),
  );
});

test('edits and fresh settings both count, and the file keeps its comments', () => {
  const before = { a: 1, b: 1, gone: 1, list: [1, 2], both: 1 };
  const edited = { a: 2, b: 1, list: [2, 3], both: 2, mine: 1 };
  const after = keepEdits(before, edited, { a: 1, b: 2, gone: 1, list: [1, 2, 4], both: 3 });
  expect(after).toEqual({ a: 2, b: 2, list: [2, 3, 4], both: 3, mine: 1 });
  const text = rewrite(JSON.stringify(edited, null, 4).replace('{', '{ // why'), edited, after);
  expect(text).toContain('// why');
  expect(new JsonDocument(encodeUtf8(text), 'x', 'jsonc').value).toEqual(after);
});

test('a settings file of comments alone is empty, unless one is not closed', () => {
  const read = (text) => new JsonDocument(encodeUtf8(text), 'x', 'jsonc').value;
  expect(read(' // a /*\n/* b // */\r\n')).toBeUndefined();
  // A search for the end from each of these would take many minutes.
  expect(() => read('/* '.repeat(1e6))).toThrow('x:1: This is not valid JSON: a comment is not');
});

test('a long JSON file tells the line of each of its values', () => {
  const keys = Array.from({ length: 5000 }, (_, i) => `k${i}`);
  const text = `{\r\n${keys.map((key) => `"${key}":\r0`).join(',\n')}}`;
  const document = new JsonDocument(encodeUtf8(text), 'x');
  expect(keys.map((key) => document.lineOf([key]))).toEqual(keys.map((_, i) => 2 * i + 3));
});
