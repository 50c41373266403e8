import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { FlashBuilder, noise, word } from '../support/flash.ts';
import { cli, temporaryFolder } from '../support/paths.ts';
import { report, timeInTurns } from './measure.ts';

const SECTORS = 16_384;
const range = (first, count) => Array.from({ length: count }, (_, i) => first + i);

/** Blobs that fill their partitions have no edge to be found by, and a damaged one is tried everywhere. */
function wholeChip() {
  const flash = new FlashBuilder({ sectors: SECTORS, sectorSize: 4096, isNoisy: true });
  flash.write(0, readFileSync(process.execPath).subarray(0, 8 << 20));
  const store = flash.store(range(9000, 256));
  for (let i = 0; i < 20_000; i++) store.put(`key${i % 500}`, noise(i % 24, i));
  for (let i = 0; i < 8; i++)
    store.blob(`blob${i}`, 10_000 + 300 * i, noise((1 << 20) - (i % 2) * 77, i));
  flash.bytes[10_000 * 4096] ^= 1;
  return flash.bytes;
}

function oneStore() {
  const flash = new FlashBuilder({ sectors: SECTORS, sectorSize: 4096 });
  const store = flash.store(range(0, SECTORS));
  const filler = noise(200);
  for (let i = 0; i < 450_000; i++)
    store.put(`key${i % 100}`, Buffer.concat([word(i), filler.subarray(0, i % 200)]));
  return flash.bytes;
}

/** The smallest that an entry can be, which is the most that fit. */
function tinyEntries(sectors) {
  const flash = new FlashBuilder({ sectors: SECTORS, sectorSize: 4096 });
  const store = flash.store(sectors);
  for (let i = 0; i < 2_000_000; i++) store.put(`key${i % 100}`, word(i));
  return flash.bytes;
}

/** Code with no store in it is searched at every shift. A snapshot makes the command succeed. */
function codeAlone() {
  const flash = new FlashBuilder({ sectors: SECTORS, sectorSize: 4096 });
  flash.bytes.fill(readFileSync(process.execPath), 8192);
  flash.write(0, readFileSync(join(cli, '../../../resources/samples/crashes/null-call.snapshot')));
  return flash.bytes;
}

export default function () {
  const folder = temporaryFolder();
  const path = join(folder.path, 'flash.bin');
  const images = {
    'a store and 8 blobs among code and noise': wholeChip,
    'one store of 450,000 entries': oneStore,
    'one store of 2,000,000 tiny entries': () => tinyEntries(range(0, SECTORS)),
    'the same in scattered sectors': () =>
      tinyEntries(range(0, SECTORS).map((index) => (index * 7919) % SECTORS)),
    'code and no store': codeAlone,
  };
  for (const [name, build] of Object.entries(images)) {
    writeFileSync(path, build());
    const [time] = timeInTurns([[process.execPath, cli, 'flash', path, '--json']], 3);
    report(`snout flash --json on 64 MiB: ${name}`, time / 1000, { unit: ' s', atMost: 2 });
  }
  folder.remove();
}
