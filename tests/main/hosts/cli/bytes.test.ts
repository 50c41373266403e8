import { expect, test } from 'vitest';
import { snout } from '../../../support/run.ts';
import { tokenFixture } from '../../../support/tokens.ts';

const bytes = (line, input: string | Buffer = '') =>
  snout(['bytes', ...line.split(' ')], { input });

test('shows what bytes could be, and how they were read', () => {
  const { stdout, stderr } = bytes('08 96 01');
  expect(stdout).toMatch(
    /^3 bytes, read as hex\n[^]*varint +8, 150\n[^]*1: uint64 150, or sint64 75\n$/,
  );
  expect(stderr).toBe('');
  expect(bytes('decode ac02').stderr).toContain('add --from base64');
});

test('JSON, with a token database', () => {
  const result = snout(['bytes', '--json', '--token-db', tokenFixture('db.csv'), '$JlTKPQ==']);
  expect(result.json()).toMatchObject({
    notation: 'base64',
    hex: '26 54 ca 3d',
    message: { text: 'Boot complete' },
  });
});

test('one codec prints bare values', () => {
  expect(bytes('--codec zigzag --from raw', Buffer.from([1, 0xac, 2])).stdout).toBe('-1\n150\n');
  expect(bytes('encode --codec zigzag -150').stdout).toBe('ab 02\n');
  expect(bytes('encode -0x80 --codec i8').stdout).toBe('80\n');
});

test('a value is shown with its size in each codec', () => {
  expect(bytes('encode 18446744073709551615').stdout).toMatch(
    /varint +10 bytes[^]*vbyte64 +9 bytes[^]*dynum +none/,
  );
  expect(bytes('encode 300 --json').json()).toContainEqual({
    codec: 'dynum',
    group: 'varint',
    hex: 'b2 04',
    size: 2,
    error: null,
  });
});

test.each([
  'decode',
  '12 zz',
  '80 --codec varint',
  'encode 256 --codec u8',
  'encode x',
  'encode 1 --nope',
])('%s exits with 2', (line) => expect(bytes(line)).toMatchObject({ status: 2, stdout: '' }));
