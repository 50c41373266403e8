// Each reader at a usual size and at ten times that, through the real command. What a run costs
// with next to no input is taken off both, so that starting Node hides nothing.
import { execFileSync } from 'node:child_process';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { FlashBuilder, word } from '../support/flash.ts';
import { logFrame } from '../support/log-packets.ts';
import { cli, findProgram, temporaryFolder } from '../support/paths.ts';
import { bytesOf, delimited, thermostatTrace, uint32 } from '../support/project-data.ts';
import { largeSvd } from '../support/registers.ts';
import { altered, corpusCase } from '../support/snapshots.ts';
import { measureNode, report } from './measure.ts';

const ROUNDS = 3;
/** Of the cost of one unit. Above 1 only for noise and for caches that the larger input outgrows. */
const MOST_GROWTH = 1.25;
/** Smaller costs than these are lost in noise, and count as this much. */
const LEAST = { seconds: 0.05, megabytes: 10 };

const times = (count, make) => Array.from({ length: count }, (_, index) => make(index));
const lines = (count, make) => `${times(count, make).join('\n')}\n`;
const tokenRows = (count) =>
  lines(count, (i) => `${(i + 1).toString(16).padStart(8, '0')},          ,"","Reading ${i}: %d"`);
const CRASH = corpusCase('null-call');

function assemble(count, write) {
  const body = (i) =>
    `.type f${i},%function\nf${i}: adds r0, #${i % 99}\nbx lr\n.size f${i},.-f${i}`;
  const source = write('a.s', `.syntax unified\n.thumb\n${lines(count, body)}`);
  const flags = ['-g', '-mcpu=cortex-m4', '-nostdlib', '-Wl,-e,0,-Ttext=0x1000'];
  execFileSync('arm-none-eabi-gcc', [...flags, source, '-o', `${source}.elf`]);
  return `${source}.elf`;
}

function flashImage(keys) {
  const sectors = 2 + Math.ceil(keys / 100);
  const flash = new FlashBuilder({ sectors, sectorSize: 4096 });
  const store = flash.store(times(sectors, (i) => i));
  for (let i = 0; i < keys; i++) store.put(`key${i % Math.ceil(keys / 3)}`, word(i));
  return flash.bytes;
}

/** The usual count, and what writes that many and gives the command's arguments. */
const READERS = {
  'log entries in a snapshot': [
    10_000,
    (count, write) => {
      const logs = times(count, (i) => ({ message: `Reading ${i}`, timestamp: i }));
      const snapshot = altered('null-call', (one) => (one.logs = logs));
      return ['crash', write('a.snapshot', snapshot), '--elf', CRASH.elfs[0]];
    },
  ],
  'memory regions in a snapshot': [
    5000,
    (count, write) => {
      const regions = times(count, (i) => ({
        address: 0x30000000 + i * 512,
        data: Buffer.alloc(256),
      }));
      const snapshot = altered('null-call', (one) => (one.memoryRegions = regions));
      return ['crash', write('a.snapshot', snapshot), '--elf', CRASH.elfs[0], '--variables'];
    },
  ],
  'rounds of a trace': [
    1000,
    (count, write) => {
      const trace = thermostatTrace(count);
      const row = ({ token, text }) =>
        `${token.toString(16).padStart(8, '0')},,"trace","${text}"\n`;
      const snapshot = write('a.snapshot', bytesOf(CRASH.bytes, delimited(21, trace.bytes())));
      return ['crash', snapshot, '--token-db', write('a.csv', trace.entries().map(row).join(''))];
    },
  ],
  'snapshots imported': [
    200,
    (count, write) => {
      const change = (i) => (one) =>
        (one.metadata.snapshotUuid = bytesOf(uint32(i), Buffer.alloc(12)));
      const paths = times(count, (i) => write(`in/${i}`, altered('null-call', change(i))));
      return ['import', CRASH.elfs[0], join(paths[0], '..')];
    },
  ],
  'functions in an ELF': [
    10_000,
    (count, write) => ['elf', 'size', assemble(count, write), '--json'],
  ],
  'entries in a token database': [
    30_000,
    (count, write) => ['database', 'report', write('a.csv', tokenRows(count))],
  ],
  'lines of a tokenized log': [
    300_000,
    (count, write) => {
      const line = (i) =>
        `$${Buffer.from(bytesOf(uint32(1 + (i % 1000)), [2])).toString('base64')}`;
      return [
        'detokenize',
        'base64',
        write('a.csv', tokenRows(1000)),
        '-i',
        write('a.log', lines(count, line)),
      ];
    },
  ],
  'HDLC frames': [
    30_000,
    (count, write) => {
      const frames = times(count, (i) => logFrame(i, [`Reading ${i}`]));
      return ['logs', '--json', '--file', write('a.hdlc', Buffer.concat(frames))];
    },
  ],
  'kilobytes of SVD': [
    3000,
    (count, write) => ['regs', 'show', write('a.svd', largeSvd(count * 1000)), '--json'],
  ],
  'registers in a YAML map': [
    1000,
    (count, write) => {
      const register = (i) =>
        `  R${i}: { address: ${i}, fields: { LOW: { bits: 3:0 }, TOP: { bits: 7 } } }`;
      const head = 'name: Chip\ni2c: { addresses: [0x48] }\naddressBits: 16\nregisters:\n';
      return ['regs', 'show', write('a.yaml', head + lines(count, register)), '--json'];
    },
  ],
  'entries in a flash image': [
    10_000,
    (count, write) => ['flash', write('a.bin', flashImage(count)), '--json'],
  ],
};

function costOf(prepare, count) {
  const folder = temporaryFolder();
  mkdirSync(join(folder.path, 'in'));
  const write = (name, content) => {
    writeFileSync(join(folder.path, name), content);
    return join(folder.path, name);
  };
  const args = prepare(count, write);
  const used = write('used', '');
  const hook = write(
    'hook.cjs',
    `process.on('exit', () => require('fs').writeFileSync(${JSON.stringify(used)}, JSON.stringify(process.cpuUsage())));`,
  );
  const runs = times(ROUNDS, (round) => {
    const { megabytes } = measureNode([
      '-r',
      hook,
      cli,
      '--home',
      join(folder.path, `home-${round}`),
      ...args,
    ]);
    const { user, system } = JSON.parse(readFileSync(used, 'utf8'));
    return { seconds: (user + system) / 1e6, megabytes };
  });
  folder.remove();
  const least = (key) => Math.min(...runs.map((run) => run[key]));
  return { seconds: least('seconds'), megabytes: least('megabytes') };
}

export default function () {
  for (const [name, [usual, prepare]] of Object.entries(READERS)) {
    if (name.includes('ELF') && !findProgram('arm-none-eabi-gcc')) {
      console.log(`  skipped ${name}: arm-none-eabi-gcc is not installed`);
      continue;
    }
    const [idle, small, large] = [1, usual, 10 * usual].map((count) => costOf(prepare, count));
    for (const [key, what] of [
      ['seconds', 'processor time'],
      ['megabytes', 'memory'],
    ]) {
      const [one, ten] = [small, large].map((cost) => Math.max(cost[key] - idle[key], 0));
      report(
        `${what} for each of ten times ${usual} ${name}`,
        ten / Math.max(one, LEAST[key]) / 10,
        {
          unit: '×',
          atMost: MOST_GROWTH,
          detail: `${one.toFixed(2)} and ${ten.toFixed(2)} ${key}`,
        },
      );
    }
  }
}
