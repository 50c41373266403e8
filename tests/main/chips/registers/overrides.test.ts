import { rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { FIFO_OVERRIDES, fifoMap, registerServices } from '../../../support/register-services.ts';
import { snout } from '../../../support/run.ts';

async function guarded() {
  const bench = registerServices();
  const { maps, registers, load, connect, write } = bench;
  const file = write('fifo.yaml', FIFO_OVERRIDES);
  const first = await load('/work/acme.yaml', fifoMap());
  await maps.setOverrides({ source: first, file });
  /** The registers that Read all reads. */
  const readAll = async (source) => {
    const dump = await registers.readAll({ id: await connect(source) });
    return dump.registers.flatMap(({ name, value }) => (value === null ? [] : name));
  };
  return { ...bench, file, first, readAll };
}

test('overrides follow a map that is edited, moved, uploaded, renamed, or removed and loaded again', async () => {
  const { maps, load, first, readAll } = await guarded();
  for (const [origin, change] of [
    ['/work/acme.yaml', { note: 'edited' }],
    ['/elsewhere/acme.yaml', { note: 'moved' }],
    ['acme.yaml', { note: 'uploaded' }],
    ['acme.yaml', { name: 'Acme2' }],
  ])
    expect(await readAll(await load(origin, fifoMap(change)))).toEqual(['CTRL']);
  const renamed = await load('/work/acme.yaml', fifoMap({ name: 'Acme3' }));
  expect(maps.overrides({ source: renamed }).chosenFor).toBe('Acme (/work/acme.yaml)');

  maps.remove({ source: first });
  expect(await readAll(await load('/work/acme.yaml', fifoMap()))).toEqual(['CTRL']);
  expect(await readAll(await load('/work/b.yaml', fifoMap({ name: 'B' })))).toContain('FIFO');
});

test('overrides follow a map with a new name when a browser sends it, or a link leads to it', async () => {
  const { maps, load, write, folder, file, readAll } = await guarded();
  expect(await readAll(await load('acme.yaml', fifoMap({ name: 'Sent' })))).toEqual(['CTRL']);

  const [real, link] = [write('real.yaml', ''), join(folder, 'link.yaml')];
  symlinkSync(real, link);
  await maps.setOverrides({ source: await load(real, fifoMap({ name: 'Real' })), file });
  expect(await readAll(await load(link, fifoMap({ name: 'Linked' })))).toEqual(['CTRL']);
});

test('two maps whose long paths differ only at the end each have their own', async () => {
  const { maps, load, file, readAll } = await guarded();
  const deep = '/deep'.repeat(60);
  const one = await load(`${deep}/one.yaml`, fifoMap({ name: 'Twin', note: 1 }));
  const other = await load(`${deep}/other.yaml`, fifoMap({ name: 'Twin', note: 2 }));
  await maps.setOverrides({ source: one, file });
  await maps.setOverrides({ source: other, file: null });
  expect([await readAll(one), await readAll(other)]).toEqual([['CTRL'], ['CTRL', 'FIFO']]);
});

test('overrides that 0.1.0 stored apply to the map and its edits, until they are cleared', async () => {
  const { store, maps, load, write, file, readAll } = await guarded();
  const old = await load('/work/old.yaml', fifoMap({ name: 'Old' }));
  store.setSetting('preferences', {
    [`registers:overrides:${old}`]: file,
    'registers:overrides:tmp105': write('temp.yaml', 'TEMP: { onRead: clear }'),
  });
  const edited = await load('/work/old.yaml', fifoMap({ name: 'Old', note: 'edited' }));
  expect(await readAll(old)).toEqual(['CTRL']);
  maps.remove({ source: old });
  expect(await readAll(edited)).toEqual(['CTRL']);
  expect(await readAll('tmp105')).not.toContain('TEMP');
  await maps.setOverrides({ source: 'tmp105', file: null });
  expect(await readAll('tmp105')).toContain('TEMP');
});

test('an override that cannot be applied is told, and nothing is sent under rules that have changed', async () => {
  const { maps, registers, load, connect, file, first } = await guarded();
  const source = await load('/work/acme.yaml', fifoMap({ last: 'QUEUE' }));
  const problems = async () => (await maps.open({ map: { source } })).overrideProblems;
  expect(await problems()).toEqual([`${file}:1: FIFO matches no register or field of Acme.`]);

  const id = await connect(source);
  writeFileSync(file, 'QUEUE: { onRead: modify }');
  expect(await problems()).toEqual([]);
  expect(() => registers.readAll({ id })).toThrow('have changed since it was connected');
  expect(registers.history({ id, offset: 0 }).total).toBe(0);

  await expect(maps.setOverrides({ source, file: `${file}.typo` })).rejects.toThrow('no such file');
  rmSync(file);
  await expect(connect(first)).rejects.toThrow(/overrides cannot be applied.*fifo\.yaml/);
});

test('the command line applies the saved overrides, and sets them', async () => {
  const { folder, write, file } = await guarded();
  const regs = (line) =>
    snout(['regs', ...line.split(' ')], { home: join(folder, 'home'), cwd: folder });
  const imported = regs('dump acme --simulate');
  expect(imported.stdout).toContain('FIFO: not read');
  expect(imported.stderr).toContain(file);
  expect(regs('dump acme --simulate --no-saved-overrides').stdout).toContain('FIFO = ');

  write('b.yaml', fifoMap({ name: 'B' }));
  expect(regs('overrides b.yaml fifo.yaml --json').json()).toEqual({ map: 'B', overrides: file });
  rmSync(file);
  expect(regs('dump b.yaml --simulate')).toMatchObject({ status: 2, stdout: '' });
  expect(regs('overrides b.yaml --clear').stderr).toContain('No overrides are saved');
});
