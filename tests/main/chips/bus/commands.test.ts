// The built commands and the real addons, on the buses of the shim.
import { spawnSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeEach, describe, expect, test } from 'vitest';
import { loadI2cAddon, loadSpiDevice } from '../../../../main/chips/bus/addons.ts';
import { SHIM_I2C, SHIM_SPI, shimEnvironment } from '../../../support/bus-shim.ts';
import { cli } from '../../../support/paths.ts';
import { SLOW_CLOCK } from '../../../support/preload.ts';
import { needPrograms, scratch } from '../../../support/run.ts';

beforeEach((context) => {
  needPrograms(context, 'cc');
  if (!loadI2cAddon() || !loadSpiDevice()) context.skip('the addons are absent');
});

/** Also gives what crossed the bus. The slow clock keeps a scan's probes from timing out. */
function run(line, input = '') {
  const log = join(scratch(), 'wire');
  const { status, stdout, stderr } = spawnSync(process.execPath, [cli, ...line.split(' ')], {
    input: Buffer.from(input, 'latin1'),
    env: { ...shimEnvironment(), ...SLOW_CLOCK, SHIM_LOG: log },
  });
  const wire = readFileSync(log, 'utf8').trim();
  return { status, stdout: stdout.toString('latin1'), stderr: stderr.toString(), wire };
}

const i2c = (flags, input = '') => run(`i2c -D ${SHIM_I2C.path} ${flags}`, input);
const refusal = (status, message) => ({
  status,
  stdout: '',
  stderr: expect.stringMatching(message),
});

describe('snout i2c', () => {
  test.for([
    ['-a 0x48 -i - -r 2', '\xfe', '48 wfe r2', '\xfe\xff'],
    ['-a 72 -i -', '\x41\x00', '48 w4100 r2', 'BC'],
    ['-a 0110 -i - -r 0', '\x41\x00', '48 w4100', ''],
    ['-a 0x48 -w 0160', '', '48 w0160', ''],
    ['-a 0x48 -r 11 -h', '', '48 r11', '"\\0\\x01\\x02\\x03\\x04\\x05\\x06\\x07\\x08\\x09\\n"\n'],
    ['-A 0x248 -w 7e -r 3 --human', '', 'ten:248 w7e r3', '"~\\x7f\\x80"\n'],
    ['-a 0x48 -l -w 80 -r 2 -x', '', '48 w01 r2', '80 40\n'],
    ['-a 0x1a --force -r 1 -x', '', '1a r1', '00\n'],
  ])('%s', ([flags, input, wire, stdout]) => {
    expect(i2c(flags, input)).toEqual({ status: 0, wire, stdout, stderr: '' });
  });

  test('takes the long flags and files, and prints JSON', () => {
    const [input, output] = ['in', 'out'].map((name) => join(scratch(), name));
    writeFileSync(input, 'a');
    const files = `--input ${input} --output ${output}`;
    expect(run(`i2c --device ${SHIM_I2C.path} --addr10 0x248 ${files} --rx-count 3`).stdout).toBe(
      '',
    );
    expect(readFileSync(output, 'utf8')).toBe('abc');
    const json = JSON.parse(i2c('--address 0x48 -w 10 -r 2 --json').stdout);
    expect(json).toEqual({ address: '0x48', sent: '10', received: '1011' });
  });

  test('a failed transfer keeps the old output, and a bad output prevents the transfer', () => {
    const output = join(scratch(), 'out');
    writeFileSync(output, 'old');
    expect(i2c(`-a 0x21 -r 1 -o ${output}`)).toMatchObject(refusal(1, /No acknowledge from 0x21/));
    expect(readFileSync(output, 'utf8')).toBe('old');
    expect(i2c(`-a 0x48 -r 1 -o ${output}/below`)).toMatchObject({ status: 2, wire: '' });
  });

  test.for([
    ['-a 0x1a -r 1', 1, /driver owns 0x1a/],
    ['-a 0x48 -r 8193', 1, /limit is 8192/],
    ['-a 0x80 -r 1', 2, /0 to 127/],
    ['-a 4x -r 1', 2, /whole number/],
    ['-a 1 -A 1 -r 1', 2, /cannot be used with/],
    ['-r 1', 2, /address with -a/],
    ['-a 0x48', 2, /nothing to transfer/],
    ['-a 0x48 -w 1g', 2, /not hex/],
    ['-a 0x48 -i /dev/zero', 2, /more than any bus/],
    ['-a 0x48 -r 1 -D /dev/i2c-79', 2, /no bus \/dev\/i2c-79/],
    ['-a 0x48 -r 1 -D /dev/i2c-78', 2, /No permission/],
    [`-a 0x48 -r 1 -D ${SHIM_SPI}`, 2, /is an SPI bus/],
    ['scan --skip 0x20-0x10', 2, /from 32/],
  ])('%s sends nothing', ([flags, status, message]) => {
    expect(i2c(flags)).toMatchObject({ ...refusal(status, message), wire: '' });
  });

  test('takes no other file for a bus', () => {
    const path = join(scratch(), 'port');
    writeFileSync(path, '');
    expect(run(`i2c -D ${path} -a 0x48 -r 1`)).toMatchObject(refusal(2, /such as \/dev\/i2c-1/));
  });

  test('scan draws a grid, and says which address failed', () => {
    const { status, stdout, stderr, wire } = i2c(
      'scan --last 0x4a --skip 0x10-0x17,0x4a --timeout 0.015',
    );
    expect(stdout.split('\n').slice(0, 7)).toEqual([
      '     0  1  2  3  4  5  6  7  8  9  a  b  c  d  e  f',
      '00:                         -- -- -- -- -- -- -- --',
      '10:                         -- -- UU -- -- -- -- --',
      '20: -- -- -- -- -- -- -- -- -- -- ?? -- -- -- -- --',
      '30: -- -- -- -- -- -- -- -- -- -- -- -- -- -- -- --',
      '40: -- -- -- -- -- -- -- -- 48 --',
      '50:',
    ]);
    expect(wire).not.toMatch(/^(1[0-7]|1a|4a) /m);
    expect([status, stderr]).toEqual([1, expect.stringMatching(/^snout: 0x2a: .*arbitration/)]);
  });
});

describe('snout spi', () => {
  test.for([
    ['-i -', 'mode 0, 8 bits, 1000000 Hz: 6162', 'ab'],
    [
      'transfer -F 500 -m 3 -b 16 -l -i - -r 4 -x',
      'mode b, 16 bits, 500 Hz: 61620000',
      '61 62 00 00\n',
    ],
    ['-i - -r 1 -h', 'mode 0, 8 bits, 1000000 Hz: 6162', '"a"\n'],
    ['respond -m 1 -w 9f -r 2 -x', 'mode 1, 8 bits, 1000000 Hz: 9f00', '9f 00\n'],
  ])('%s', ([flags, wire, stdout]) => {
    expect(run(`spi ${flags} -D ${SHIM_SPI}`, 'ab')).toMatchObject({ status: 0, wire, stdout });
  });

  test('respond gives up on an initiator that never comes', () => {
    const result = run(`spi respond -D ${SHIM_SPI} -F 1 -w 01 --timeout 0.01`);
    expect(result).toMatchObject(refusal(1, /withdrawn/));
  });

  test.for([
    [`-D ${SHIM_SPI} -r 4000000000`, 1, /limit is/],
    [`-D ${SHIM_SPI} -b 16 -w 01`, 2, /whole words/],
    ['respond -D /dev/spidev78.0 -w 01', 2, /No permission/],
    ['-w 01', 2, /Name a bus/],
  ])('%s sends nothing', ([flags, status, message]) => {
    expect(run(`spi ${flags}`)).toMatchObject({ ...refusal(status, message), wire: '' });
  });
});
