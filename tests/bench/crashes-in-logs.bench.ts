// What looking for crashes adds to reading a log. Processor time is compared, with and without.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { LoggedCrashes } from '../../main/bench/logs/logged-crashes.ts';
import { Logs } from '../../main/bench/logs/logs.ts';
import { TextFileSource } from '../../main/bench/logs/text-file.ts';
import { Triage } from '../../main/crash/triage/triage.ts';
import { Store } from '../../main/store/store.ts';
import { Random } from '../fuzz/random.ts';
import { cli, fixture, temporaryFolder } from '../support/paths.ts';
import { measureNode, report } from './measure.ts';

const LINES = 1_000_000;
const LINES_PER_CRASH = 200_000;
const ROUNDS = 5;

/** As Zephyr prints them, with hex words and with words that look like registers. */
function logOf(isColoured) {
  const random = new Random(1);
  const word = () => random.word().toString(16).padStart(8, '0');
  const number = () => random.below(2000);
  const messages = [
    () => `<inf> app: pc link is down, retry in ${number()} ms`,
    () => `<inf> radio: rx ${word()}${word()}`,
    () => `<inf> sensor0: temperature ${number()}, using the default offset`,
    () => `<inf> storage: block ${number()} written, crc=0x${word()}`,
    () => `<dbg> rpc: call ${number()} from 0x${word()} took ${number()} us`,
    () => `<wrn> net: dropped a packet because the queue is full, counter ${number()}`,
    () => `<dbg> pump: state=running speed=${number()} rpm target=${number()} rpm`,
    () => `<inf> ble: connected to a peer, interval ${number()}, latency 0`,
  ];
  const fault = readFileSync(fixture('dumps/null-call/fault.txt'), 'latin1').replace(
    /^.*\r?\n/,
    '',
  );
  return Array.from({ length: LINES }, (_, i) => {
    const time = new Date(i * 7).toISOString().slice(11, 23);
    const message = random.pick(messages)();
    const line = `[${time},000] ${isColoured ? `\x1b[0m${message}\x1b[0m` : message}\r\n`;
    return i % LINES_PER_CRASH === LINES_PER_CRASH / 2 ? fault + line : line;
  }).join('');
}

/** The processor time of all threads, from opening the log until nothing is left to do. */
async function readInViewer(triage, path, isLooking) {
  let close;
  const logs = new Logs({
    home: triage.store.home,
    triage: () => triage,
    emit() {},
    onClose: (cleanUp) => (close = cleanUp),
  });
  const keeper = { crashes: new LoggedCrashes(triage), originOf: () => ({ log: path, path }) };
  const start = process.cpuUsage();
  const log = logs.get(logs.add(new TextFileSource(path), isLooking ? keeper : undefined));
  while (Math.min(log.source.progress, log.survey.progress, log.crashes?.progress ?? 1) < 1)
    await setTimeout(20);
  const { user, system } = process.cpuUsage(start);
  if (isLooking && log.crashes.rows().length !== LINES / LINES_PER_CRASH)
    throw new Error(`${log.crashes.rows().length} crashes were found.`);
  await close();
  return (user + system) / 1000;
}

const readInCommand = (path, isLooking) =>
  measureNode([cli, 'logs', '--file', path, ...(isLooking ? [] : ['--no-crashes'])])
    .cpuMilliseconds;

/** The two take turns, and the least time of each counts, since other load only ever adds to it. */
async function compare(name, read) {
  const least = [Infinity, Infinity];
  for (let round = 0; round < 2 * ROUNDS; round++)
    least[round % 2] = Math.min(least[round % 2], await read(round % 2 === 1));
  report(`looking for crashes, ${name}`, least[1] / least[0], {
    unit: '× the processor time without',
    atMost: 1.1,
    detail: `${least[1].toFixed(0)} and ${least[0].toFixed(0)} ms for a million lines`,
  });
}

export default async function () {
  const folder = temporaryFolder();
  const triage = new Triage(new Store(join(folder.path, 'home')));
  for (const kind of ['plain', 'coloured']) {
    const path = join(folder.path, `${kind}.log`);
    writeFileSync(path, logOf(kind === 'coloured'));
    await compare(`the viewer, a ${kind} log`, (isLooking) =>
      readInViewer(triage, path, isLooking),
    );
    await compare(`snout logs --file, a ${kind} log`, (isLooking) =>
      readInCommand(path, isLooking),
    );
  }
  triage.store.close();
  folder.remove();
}
