import { execFileSync } from 'node:child_process';
import { expect, test } from 'vitest';
import {
  compilePythonRegex,
  compilePythonReplacement,
} from '../../../../app/firmware/tokens/python-regex.ts';
import { needPrograms } from '../../../support/run.ts';

const TEXTS = [
  'Key-1 = "é温度" {x} [a] 100%',
  'two\nlines\n',
  'aa.bb\r/cc$',
  'KEY key',
  '',
  '😀',
  'a😀😀 𝐀b\n😀\x1c\x85\ufeff',
];
const RULES = String.raw`
(\w+)\W(\w+) => \2\1
(?P<k>[a-z])(?P=k) => <\g<k>\g<0>\g<1>0>
(?i)key => $& $1
\Atwo|s\Z => #
s$ => \n\t\\
^l => L
(?m)^l|o$ => L
(?s)o.l => -
b./ => \/
\-\d\ \=\ \" => \&
{x}|a] => .
[]a[]+ => _
[^\W\d]+ => w
[\W\d] => n
[\w-]+ => w
[a^]+|[^^] => w
\b. => ^
a{,1}\. => !
(?x) k \ ? e y  # comment => !
\x4b|\u6e29|\145(?#note) => \101
(z)?a => [\1]
x* => -
^ => >
$ => !
^$ => empty
(?m)^|$ => |
\A|\Z => |
\b => |
(?!\Z)\B => |
(?<!a)(?!b) => |
.*? => X
|(a)|\w+ => [\1]
\s => _
[^\S\n] => _
(?a)\w+ => w
(?<=a)a(?!a) => !
😀|\% => p`
  .trim()
  .split('\n')
  .map((line) => line.split(' => '));

test("patterns and replacements do what Python's do", (context) => {
  needPrograms(context, 'python3');
  const script = `
import json, re, sys
rules, texts = json.loads(sys.stdin.buffer.read())
print(json.dumps([[re.sub(*rule, text) for text in texts] for rule in rules]))`;
  const input = JSON.stringify([RULES, TEXTS]);
  const expected = JSON.parse(
    execFileSync('python3', ['-Wignore', '-c', script], { input }).toString(),
  );
  RULES.forEach(([pattern, template], index) => {
    expect
      .soft(TEXTS.map(compilePythonReplacement(pattern, template)), pattern)
      .toEqual(expected[index]);
  });
});

test('a whole match covers every alternative', () => {
  const regex = compilePythonRegex('a|b', 'whole');
  expect(['a', 'b', 'ab', 'a\n', ''].filter((text) => regex.test(text))).toEqual(['a', 'b']);
});

test.each([
  ['(', '', 'unterminated group'],
  ['(?>a++)', '', 'not a regular expression that Snout can use'],
  ['a', '\\1', 'names group 1'],
  ['a', '\\g<x>', 'names group x'],
  ['a', '\\g<valueOf>', 'names group valueOf'],
  ['a', '\\q', 'bad escape'],
  ['a', 'b\\', 'bad escape'],
])('%s with %s is refused', (pattern, template, cause) => {
  expect(() => compilePythonReplacement(pattern, template)).toThrow(cause);
});

test('refuses a pattern that the engine would take minutes to compile', () => {
  expect(() => compilePythonRegex('\\word>'.repeat(15_000), 'all')).toThrow('limit of 4096');
});
