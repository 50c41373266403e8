import { readFileSync, utimesSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { Backend } from '../../../main/hosts/backend/backend.ts';
import { scratch } from '../../support/run.ts';
import { corpusElf } from '../../support/snapshots.ts';

/** As `cp -p` does with the outputs of a reproducible build, which all bear one date. */
function copyOver(path, bytes) {
  writeFileSync(path, bytes);
  utimesSync(path, 1, 1);
}

test('a flash image or an ELF is read again after a copy of the same size and date', async () => {
  const backend = new Backend({ home: scratch() });
  onTestFinished(() => backend.close());
  const path = join(scratch(), 'file');
  for (const byte of ['aa', 'bb']) {
    copyOver(path, Buffer.alloc(4096, byte, 'hex'));
    const request = { image: { path, settings: {} }, offset: 0, size: 1 };
    expect(await backend.request('flash.read', request)).toMatchObject({ result: { hex: byte } });
  }

  const elf = readFileSync(corpusElf('thermostat-gcc-O2.elf'));
  const info = () => backend.request('outputs.info', { firmware: { path }, remove: [] });
  copyOver(path, elf);
  expect(await info()).toHaveProperty('result');
  copyOver(path, Buffer.alloc(elf.length));
  expect(await info()).toHaveProperty('failure');
});
