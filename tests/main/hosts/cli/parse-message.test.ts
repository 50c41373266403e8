import { expect, test } from 'vitest';
import { snout } from '../../../support/run.ts';

const parse = (args, input = '') => snout(['parse_message', ...args], { input });

test('shows the token and what fits', () => {
  const { status, stdout } = parse([
    'yM5giq4BLbJtQA==',
    '--max-args',
    '2',
    '--specs',
    '%u',
    '%.2f',
  ]);
  expect(status).toBe(0);
  expect(stdout).toContain('Token:   0x8a60cec8');
  expect(stdout.match(/Attempt.*/g)).toEqual(['Attempt 1: [%u %.2f] 87 3.71']);
});

test('reads lines as Windows saves them, and spells out control characters', () => {
  const { status, stdout } = parse(
    [],
    Buffer.from('\ufeff$JlTKPQ==\r\n\r\nAAAAAAIbCg==', 'utf16le'),
  );
  expect(status).toBe(0);
  expect(stdout).toContain('(no arguments)');
  expect(stdout).toContain('[%s] \\x1b\\n');
});

test.each([
  [['AAAAAP8='], 1],
  [['AAAAAP8=', '--show-failures'], 1],
  [['$AAAA'], 2],
  [['not base64!', 'JlTKPQ=='], 2],
  [['--specs', '%d', 'JlTKPQ=='], 2],
  [['JlTKPQ==', '--max-args', 'x'], 2],
])('%j exits with %i', (args, status) => expect(parse(args).status).toBe(status));
