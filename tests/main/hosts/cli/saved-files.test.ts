// Each kind of text file, saved as editors, shells and spreadsheets do, through the real command.
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { root } from '../../../support/paths.ts';
import { scratch, snout } from '../../../support/run.ts';

const read = (path) => readFileSync(join(root, path), 'utf8');
const crlf = (text) => text.replace(/\r?\n/g, '\r\n');

/** How the text is saved, and under which name. */
const SAVES = [
  [(text) => `\ufeff${crlf(text)}`, (name) => name.toUpperCase()],
  [(text) => Buffer.from(`\ufeff${crlf(text)}`, 'utf16le'), (name) => `Mesure d'été ${name}`],
];

const TOKENS = `00000001,          ,"","Température %d °C"\n00000002,2024-01-31,"","Gone"\n`;
const LOG = 'Démarrage\n$AQAAACo=\nfin\n';
const DUMP = {
  format: 'snout-register-dump',
  map: 'tmp105',
  source: 'Étuve',
  time: null,
  registers: [{ name: 'CONFIG', address: '0x1', value: '0x60' }],
};

/** Each has an accent where it counts. `{}` is the file, and `shows` is in the clean result. */
const KINDS = {
  'a YAML map': {
    name: 'map.yaml',
    text: read('resources/maps/tmp105.yaml').replace(/^description: .*/m, 'description: Étuve'),
    command: 'regs show {} --json',
    shows: 'Étuve',
  },
  'a YAML sensor': {
    name: 'sensor.yaml',
    text: 'compatible:\n  org: acme\n  part: t1\ndescription: Étuve\nsupported-buses: [i2c]\n',
    command: 'sensor check {} --json',
    shows: 'Étuve',
  },
  'an SVD': {
    name: 'timers.svd',
    text: read('tests/fixtures/fuzz/seeds/timers.svd').replace('A &amp; B', 'Étuve'),
    command: 'regs show {} --json',
    shows: 'Étuve',
  },
  'a CSV database': {
    name: 'tokens.csv',
    text: TOKENS,
    command: 'database create --force -d - {}',
    shows: 'Température',
  },
  'a JSON database': {
    name: 'tokens.json',
    text: JSON.stringify(['Température %d °C', 'Gone'], null, 2),
    command: 'database create --force -d - {}',
    shows: 'Température',
  },
  'a JSON register dump': {
    name: 'dump.json',
    text: JSON.stringify(DUMP, null, 2),
    command: 'regs diff tmp105 reset {} --json',
    shows: '0x60',
  },
  'a log': {
    name: 'run.log',
    text: LOG,
    command: 'logs --file {} --token-databases ../tokens.csv',
    shows: 'Température 21 °C',
  },
  'a bring-up script': {
    name: 'start.txt',
    text: '# Étuve\ni2c 0x48 write 01 60\ni2c 0x48 write 01 read 1 expect 60\n',
    command: 'regs run tmp105 {} --simulate',
    shows: '60',
  },
};

function run({ command }, name, content) {
  const outer = scratch();
  const cwd = join(outer, 'Études (2)');
  mkdirSync(cwd);
  writeFileSync(join(outer, 'tokens.csv'), TOKENS);
  writeFileSync(join(cwd, name), content);
  const args = command.split(' ').map((word) => (word === '{}' ? join(cwd, name) : word));
  const { status, stdout, stderr } = snout(args, { cwd });
  return { status, stdout: stdout.replaceAll(join(cwd, name), '{}'), stderr };
}

test.for(Object.keys(KINDS))('%s gives one result however it is saved', (title) => {
  const kind = KINDS[title];
  const { status, stdout } = run(kind, kind.name, kind.text);
  expect({ status, stdout }).toEqual({ status: 0, stdout: expect.stringContaining(kind.shows) });
  for (const [save, rename] of SAVES)
    expect(run(kind, rename(kind.name), save(kind.text))).toMatchObject({ status, stdout });
});

const inOldCodePage = (kind) => run(kind, kind.name, Buffer.from(kind.text, 'latin1'));

test.for(['a YAML map', 'a CSV database', 'a JSON database', 'a log'])(
  '%s in an old code page gets a message that says so',
  (title) => expect(inOldCodePage(KINDS[title]).stderr).toContain('UTF-8'),
);

test('an SVD in an old code page is read as Windows wrote it', () => {
  expect(inOldCodePage(KINDS['an SVD']).stdout).toContain('Étuve');
});
