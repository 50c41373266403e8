// Uses the built package as another project would: by its name, from outside the checkout.
import { execFileSync, spawnSync } from 'node:child_process';
import { mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import * as exported from '../../../main/package/index.ts';
import { analyseSnapshot, Detokenizer, hashToken } from '../../../main/package/index.ts';
import { fixture, readBytes, root } from '../../support/paths.ts';
import { scratch, snout } from '../../support/run.ts';
import { corpusCase } from '../../support/snapshots.ts';

function consumer(name, source) {
  const folder = scratch();
  mkdirSync(join(folder, 'node_modules'));
  symlinkSync(root, join(folder, 'node_modules/snout-workbench'));
  writeFileSync(join(folder, name), source);
  return { folder, file: join(folder, name) };
}

test('the package exports just its promised names, and works with native addons forbidden', () => {
  const { path, elfs, expected } = corpusCase('undefined-instruction-zlib');
  const { file } = consumer(
    'use.mjs',
    `import { readFileSync as read } from 'node:fs';
     import * as snout from 'snout-workbench';
     const report = snout.analyseSnapshot(read(process.argv[2]), { elfs: [read(process.argv[3])] });
     console.log(JSON.stringify([Object.keys(snout), report.crashFrames[0].function, [...snout.encodeInteger('varint', 300)]]));`,
  );
  expect(
    JSON.parse(execFileSync(process.execPath, ['--no-addons', file, path, elfs[0]]).toString()),
  ).toEqual([
    [
      'Detokenizer',
      'SnoutError',
      'analyseSnapshot',
      'decodeInteger',
      'decodeVByteArray',
      'encodeInteger',
      'encodeVByteArray',
      'hashToken',
    ],
    expected.crashFrames[0].function,
    [0xac, 0x02],
  ]);
});

test('its types accept right use and refuse wrong use', () => {
  const { folder, file } = consumer(
    'use.mts',
    `import { analyseSnapshot, decodeInteger, Detokenizer, type Frame } from 'snout-workbench';
     export const text: string = new Detokenizer('').detokenizeBase64({ data: new Uint8Array() });
     export const frames: Frame[] = analyseSnapshot(new Uint8Array()).crashFrames;
     // @ts-expect-error there is no such codec
     decodeInteger('roman', new Uint8Array());`,
  );
  const args = [
    join(root, 'node_modules/typescript/bin/tsc'),
    '--noEmit',
    '--strict',
    '--module',
    'nodenext',
    '--lib',
    'es2023',
    file,
  ];
  const { status, stdout } = spawnSync(process.execPath, args, { cwd: folder, encoding: 'utf8' });
  expect([stdout, status]).toEqual(['', 0]);
});

test('a Detokenizer is made from CSV text, a file or entries, and takes frames', () => {
  const token = hashToken('Fan at %d%%');
  const message = Buffer.alloc(5, 80);
  message.writeUInt32LE(token);
  const csv = `${token.toString(16).padStart(8, '0')},          ,"Fan at %d%%"\n`;
  for (const input of [
    csv,
    Buffer.from(csv),
    [{ domain: '', token, text: 'Fan at %d%%', removed: null }],
  ]) {
    const detokenizer = new Detokenizer(input);
    expect([
      detokenizer.detokenizeUint8Array(message),
      detokenizer.detokenize({ data: message }),
    ]).toEqual(['Fan at 40%', 'Fan at 40%']);
    expect(
      detokenizer.detokenizeBase64({ data: Buffer.from(`> $${message.toString('base64')}`) }),
    ).toBe('> Fan at 40%');
  }
  const empty = new Detokenizer('');
  expect(
    [Buffer.from('plain'), Uint8Array.of(0xff, 0, 0, 1)].map((data) =>
      empty.detokenizeUint8Array(data),
    ),
  ).toEqual(['plain', '$/wAAAQ==']);
  expect(new Detokenizer(`${csv}oops,,"x"\n`).problems).toEqual([expect.stringMatching(/line 2/i)]);
});

test('it decodes the reference log as the command does', () => {
  const detokenizer = new Detokenizer(readFileSync(fixture('tokens/db.csv'), 'utf8'));
  expect(detokenizer.detokenizeBase64(readBytes(fixture('tokens/log.txt')))).toBe(
    readFileSync(fixture('tokens/log.expected.txt'), 'utf8'),
  );
});

test('its report is that of the command', () => {
  const { path, bytes, elfs } = corpusCase('two-cores');
  const withoutNames = (report) =>
    JSON.stringify(report, (key, value) =>
      key === 'firmware' ? value.status : key === 'image' ? undefined : value,
    );
  const printed = snout(['crash', path, '--json', ...elfs.flatMap((elf) => ['--elf', elf])]).json();
  expect(withoutNames(analyseSnapshot(bytes, { elfs: elfs.map(readBytes) }))).toBe(
    withoutNames(printed),
  );
});

test('an argument of the wrong type is a SnoutError, wherever it stands', () => {
  const { bytes } = corpusCase('null-call');
  const detokenizer = new Detokenizer('');
  const calls = [
    (wrong) => new Detokenizer(wrong),
    (wrong) => new Detokenizer([wrong]),
    (wrong) => detokenizer.detokenize(wrong),
    (wrong) => detokenizer.detokenizeUint8Array(wrong),
    (wrong) => detokenizer.detokenizeBase64({ data: wrong }),
    (wrong) => analyseSnapshot(wrong),
    (wrong) => analyseSnapshot(bytes, { elfs: wrong }),
    (wrong) => analyseSnapshot(bytes, { tokenDatabases: [wrong] }),
    (wrong) => analyseSnapshot(bytes, { contextLayout: wrong }),
    (wrong) => hashToken(wrong),
    ...['encodeInteger', 'decodeInteger', 'encodeVByteArray', 'decodeVByteArray'].map(
      (name) => (wrong) => exported[name]('vbyte32', wrong),
    ),
  ];
  for (const call of calls) {
    for (const wrong of [new ArrayBuffer(4), ['a'], null, {}])
      expect(() => call(wrong), String(call)).toThrow(exported.SnoutError);
  }
});
