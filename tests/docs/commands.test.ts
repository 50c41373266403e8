// Runs each page's commands in order. Every device that they name is swapped for one of the test's own.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { defineMethod } from '../../app/bench/wire/methods.ts';
import { SHIM_I2C, SHIM_SPI, shimEnvironment } from '../support/bus-shim.ts';
import { DEMO_PROGRAMS, startDemoBoard } from '../support/demo-board.ts';
import { needPrograms } from '../support/run.ts';
import { quickBoard, serveBoard } from '../support/wire.ts';
import { layDesk } from './desk.ts';
import { commandsOf, PAGES } from './pages.ts';

/** What cannot run here, and the test that runs it in another way. */
const RUN_ELSEWHERE = {
  'npm start': 'it is `snout` after the set-up that `npm test` shares',
  'npm test': 'this is it',
  'npm run bench': 'it is timed',
  'npm run fuzz': 'tests/fuzz runs a short part of it',
  'ssh ': 'tests/main/hosts/serve runs its remote half',
  'snout spi respond': 'tests/kernel has the controller that it needs',
};
const RUNS_UNTIL_INTERRUPTED = /^snout (logs (?!.*--file)|sensor watch (?!.*--count)|serve)/;
const SERIAL_PORT = /\/dev\/(ttyACM0|pts\/3)/;
const SOCKET = /-s (default|localhost:33000)/;

async function startDemo(desk) {
  const board = await startDemoBoard();
  onTestFinished(board.stop);
  cpSync(board.elf, join(desk, 'native/demo/build/demo.elf'));
  await board.qmp('cont');
  return board.path;
}

async function startMotor() {
  const board = quickBoard();
  const speed = { 1: ['rpm', 'uint32'] };
  board.server.serve(
    { ...defineMethod('Motor.SetSpeed', 'unary'), request: speed, response: speed },
    { open: (request, call) => call.finish('OK', request) },
  );
  return (await serveBoard(board)).address;
}

async function run(line, cwd, env) {
  const isEndless = RUNS_UNTIL_INTERRUPTED.test(line);
  const shell = spawn('bash', ['-o', 'pipefail', '-c', isEndless ? `exec ${line}` : line], {
    cwd,
    env,
    stdio: ['ignore', 'pipe', 'pipe'],
  });
  onTestFinished(() => void shell.kill());
  const result = { line, stdout: '', stderr: '' };
  shell.stdout.on('data', (text) => (result.stdout += text));
  shell.stderr.on('data', (text) => (result.stderr += text));
  if (isEndless) shell.stdout.once('data', () => shell.kill('SIGINT'));
  const [status] = await once(shell, 'close');
  return { ...result, status };
}

test.for(PAGES.filter((page) => commandsOf(page).length > 0))('%s', async (page, context) => {
  if (process.platform !== 'linux') context.skip('its buses are made for Linux');
  needPrograms(context, 'bash', 'cc', 'xxd', ...DEMO_PROGRAMS);
  const desk = layDesk();
  const env = {
    ...shimEnvironment(),
    PATH: `${desk}/bin:${process.env.PATH}`,
    HOME: desk,
    SNOUT_HOME: join(desk, 'store'),
  };
  const uses = (device) => commandsOf(page).some(({ line }) => device.test(line));
  const port = uses(SERIAL_PORT) && (await startDemo(desk));
  const socket = uses(SOCKET) && (await startMotor());
  let cwd = desk;

  for (const { line: shown, output } of commandsOf(page)) {
    // The demo that this would start is running.
    if (shown.startsWith('make -C native/demo run')) continue;
    const [, excuse] =
      Object.entries(RUN_ELSEWHERE).find(([start]) => shown.startsWith(start)) ?? [];
    if (excuse) {
      console.log(`skipped: ${shown.replace(/ +#.*/, '')}: ${excuse}`);
      continue;
    }
    if (shown.startsWith('cd ')) {
      cwd = join(cwd, shown.slice(3));
      continue;
    }
    const line = shown
      .replace(SERIAL_PORT, port)
      .replace(SOCKET, `-s ${socket}`)
      .replace('/dev/i2c-1', SHIM_I2C.path)
      .replace('/dev/spidev0.0', SHIM_SPI);
    const devices = line.match(/\/dev\/[\w./-]+|(?<= -s )\S+/g) ?? [];
    expect([port, socket, SHIM_I2C.path, SHIM_SPI], line).toEqual(expect.arrayContaining(devices));

    const { status, stdout, stderr } = await run(line, cwd, env);
    expect(status, `${line}\n${stderr}`).toBe(0);
    expect(stdout.split('\n'), line).toEqual(expect.arrayContaining(output));
    // A person takes longer to type the next line than the demo takes to fault and restart.
    if (port && line.includes(`Crash -d ${port}`))
      await expect
        .poll(async () => (await run(`snout device files -d ${port}`, cwd, env)).stdout, {
          timeout: 60_000,
        })
        .toContain('crash_0.snapshot');
  }
});
