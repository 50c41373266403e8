import fc from 'fast-check';
import { expect, test } from 'vitest';
import {
  CrashFollower,
  CUT_DUMP_QUIET_MS,
  QUIET_MS,
} from '../../../../app/bench/logs/crash-follower.ts';
import { LiveCrashes } from '../../../../app/bench/logs/live-crashes.ts';
import { blankRow } from '../../../../app/bench/logs/row.ts';
import { plainLines } from '../../../../app/crash/formats/printed-lines.ts';
import { findPrinted } from '../../../../app/crash/wrappings/find-printed.ts';
import { dumpInputs } from '../../../support/dumps.ts';
import { chatter, printedInput } from '../../../support/printed.ts';

const fault = printedInput('null-call/fault.txt').text;
const dump = printedInput('null-call/zephyr.log').text;
const textOf = ({ bytes }) => Buffer.from(bytes).toString();

function follow() {
  const log = { given: 0, kept: [], rows: 0 };
  const follower = new CrashFollower((crash, replaced) => {
    log.given++;
    log.kept = [...log.kept.filter((one) => !replaced.includes(one)), crash];
  });
  const print = (text) => text.split(/(?<=\n)/).forEach((row) => follower.write(row, log.rows++));
  return { follower, log, print };
}

test('a halted board has its fault handed over after a quiet spell, and only once', () => {
  const { follower, log, print } = follow();
  // Not even the last line has ended.
  print(fault.slice(0, fault.search(/\r?\nHFSR/)));
  follower.settle(0);
  follower.settle(QUIET_MS - 1);
  expect([log.given, follower.isWaiting]).toEqual([0, true]);
  follower.settle(QUIET_MS);
  expect(log.kept.map(textOf)).toEqual([expect.stringMatching(/HardFault[^]*CFSR.*0000\n$/)]);
  expect(follower.isWaiting).toBe(false);
  print(`\n${chatter(1000)}`);
  follower.end();
  expect(log.given).toBe(1);
});

test('a dump that pauses is waited for, and replaces its cut form if that took too long', () => {
  for (const [pause, given] of [
    [CUT_DUMP_QUIET_MS - 1, 1],
    [CUT_DUMP_QUIET_MS, 2],
  ]) {
    const { follower, log, print } = follow();
    print(dump.slice(0, 3000));
    follower.settle(0);
    follower.settle(pause);
    print(dump.slice(3000));
    follower.settle(Infinity);
    expect(log.given).toBe(given);
    expect(log.kept.map(textOf)).toEqual(findPrinted(plainLines(dump)).map(textOf));
  }
});

test('the crashes that remain are those of the whole text, wherever the device paused', () => {
  const parts = fc.array(fc.oneof(fc.constantFrom(fault, dump), fc.nat(400).map(chatter)), {
    maxLength: 5,
  });
  fc.assert(
    fc.property(parts, fc.array(fc.nat(), { maxLength: 6 }), (texts, places) => {
      const text = texts.join('');
      const cuts = places.map((at) => at % (text.length + 1)).sort((a, b) => a - b);
      const { follower, log, print } = follow();
      [0, ...cuts].forEach((start, at) => {
        print(text.slice(start, cuts[at]));
        follower.settle(Infinity);
      });
      follower.end();
      expect(log.kept.map(textOf)).toEqual(findPrinted(plainLines(text)).map(textOf));
    }),
    { numRuns: 50 },
  );
});

test('rows that come one by one in colour are passed over only where no crash is', () => {
  for (const { title } of dumpInputs('fault-text', 'zephyr-log')) {
    const lines = [...chatter(400).split('\n'), ...printedInput(title).lines];
    const found = [];
    const live = new LiveCrashes((crash) => found.push(crash));
    lines.forEach((line, at) => live.add([blankRow('text', `\x1b[31m${line}\x1b[0m\n`)], at));
    live.end();
    const [whole] = findPrinted(plainLines(lines.join('\n')));
    expect(found.map((one) => [one.first, one.before.length, textOf(one)])).toEqual([
      [whole.first, 50, textOf(whole)],
    ]);
  }
});
