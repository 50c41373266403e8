// The demo firmware of native/demo, running in QEMU with a TMP105 at 0x48 and an EEPROM at 0x50.
import { execFileSync, spawn } from 'node:child_process';
import { createHash } from 'node:crypto';
import { EventEmitter, once } from 'node:events';
import { existsSync, mkdtempSync, readdirSync, readFileSync, renameSync, rmSync } from 'node:fs';
import { connect, createServer } from 'node:net';
import { join, relative } from 'node:path';
import { createInterface } from 'node:readline';
import { setTimeout as sleep } from 'node:timers/promises';
import { cacheFolder, root, temporaryFolder } from './paths.ts';

/** For `needPrograms`. */
export const DEMO_PROGRAMS = ['make', 'arm-none-eabi-gcc', 'qemu-system-arm'];

export const DEMO_THREADS = ['rpc', 'sensor', 'fan', 'report', 'idle'];
/** The backtrace of the fault that `DeviceService.Crash` causes. The first frame is inlined. */
export const DEMO_CRASH_FRAMES = [
  'curve_rpm',
  'curve_lookup',
  'fan_target',
  'fan_step',
  'fan_main',
];

/** QEMU looks once a second for the other end of its pty, and drops output until it finds it. */
const PTY_NOTICE_MILLISECONDS = 1200;

function sourcesDigest() {
  const hash = createHash('sha256').update(root);
  for (const folder of ['native/kit', 'native/demo'].map((name) => join(root, name))) {
    const names = readdirSync(folder, { recursive: true, encoding: 'utf8' });
    for (const name of names.filter((one) => /\.(c|h|ld)$|Makefile$/.test(one)).sort()) {
      hash.update(name).update(readFileSync(join(folder, name)));
    }
  }
  return hash.digest('hex').slice(0, 16);
}

/** Gives the path of the demo's ELF, which is built once for each state of the sources. */
export function buildDemo(optimize = '-Os') {
  const cache = cacheFolder('demo');
  const path = join(cache, `demo${optimize}-${sourcesDigest()}.elf`);
  if (existsSync(path)) return path;
  // Test files run side by side, so each builds apart and the result appears in one step.
  const out = mkdtempSync(join(cache, 'building-'));
  const demo = join(root, 'native/demo');
  try {
    execFileSync('make', ['-C', demo, `OUT=${relative(demo, out)}`, `OPTIMIZE=${optimize}`], {
      stdio: 'pipe',
    });
    renameSync(join(out, 'demo.elf'), path);
  } finally {
    rmSync(out, { recursive: true, force: true });
  }
  return path;
}

/** Speaks QMP on the standard streams of `qemu`. Commands are answered in order. */
function connectQmp(qemu, events) {
  const waiting = [];
  let complaints = '';
  let ended = null;
  qemu.stderr.on('data', (text) => (complaints += text));
  qemu.stdin.on('error', () => {});
  qemu.on('error', (error) => (complaints += error.message));
  qemu.on('close', () => {
    ended = new Error(`QEMU has ended: ${complaints}`);
    for (const { reject } of waiting.splice(0)) reject(ended);
  });
  createInterface({ input: qemu.stdout }).on('line', (line) => {
    const message = line.startsWith('{') ? JSON.parse(line) : {};
    if ('event' in message) events.emit(message.event);
    if ('return' in message) waiting.shift().resolve(message.return);
    if ('error' in message) waiting.shift().reject(new Error(message.error.desc));
  });
  return (execute, parameters = {}) =>
    new Promise((resolve, reject) => {
      if (ended) return reject(ended);
      waiting.push({ resolve, reject });
      qemu.stdin.write(`${JSON.stringify({ execute, arguments: parameters })}\n`);
    });
}

/**
 * Starts the board, paused: connect to it, then call `resume()`. The caller must `stop()` it.
 * `link` is 'pty' or 'socket', and `path` is that pty or Unix socket.
 */
export async function startDemoBoard({ link = 'pty', celsius = 21.5, elf = buildDemo() } = {}) {
  const folder = temporaryFolder();
  const socket = join(folder.path, 'serial');
  const qemu = spawn('qemu-system-arm', [
    ...'-M mps2-an385 -S -display none -monitor none -nic none -qmp stdio'.split(' '),
    ...['-serial', link === 'pty' ? 'pty' : `unix:${socket},server=on,wait=off`],
    ...['-device', 'tmp105,id=thermometer,bus=i2c,address=0x48'],
    ...['-device', 'at24c-eeprom,bus=i2c,address=0x50,rom-size=4096'],
    ...['-kernel', elf],
  ]);
  const events = new EventEmitter();
  const qmp = connectQmp(qemu, events);
  const kill = () => qemu.kill('SIGKILL');
  process.once('exit', kill);

  async function stop() {
    process.off('exit', kill);
    if (kill()) await once(qemu, 'close');
    folder.remove();
  }

  /** The TMP105 reads it in steps of half a degree, and keeps it across a reset. */
  const setTemperature = (degrees) =>
    qmp('qom-set', {
      path: '/machine/peripheral/thermometer',
      property: 'temperature',
      value: Math.round(degrees * 1000),
    });

  /**
   * Gives the result of `command(flags)`, which asks for a restart over the socket, once the board has
   * reset. Such a command soon hangs up, and QEMU then drops what it has not read, so a relay stays on.
   */
  async function restartedBy(command) {
    const path = join(folder.path, 'relay');
    const line = connect(socket).resume();
    const relay = createServer((host) => host.pipe(line, { end: false }));
    try {
      await once(relay.listen(path), 'listening');
      const reset = once(events, 'RESET');
      const result = await command(['--socket-addr', `file:${path}`]);
      if (result.status === 0) await reset;
      return result;
    } finally {
      line.destroy();
      relay.close();
    }
  }

  try {
    await qmp('qmp_capabilities');
    await setTemperature(celsius);
    const serial = (await qmp('query-chardev')).find(({ label }) => label === 'serial0');
    const path = link === 'pty' ? serial.filename.replace(/^pty:/, '') : socket;
    return {
      elf,
      path,
      /** What `snout logs` and `snout device` need to reach it. */
      flags: link === 'pty' ? ['--device', path] : ['--socket-addr', `file:${path}`],
      async resume() {
        if (link === 'pty') {
          await sleep(PTY_NOTICE_MILLISECONDS);
          // A QEMU that was held up has run its overdue timers by the time that it answers.
          await qmp('query-status');
        }
        await qmp('cont');
      },
      qmp,
      restartedBy,
      setTemperature,
      stop,
    };
  } catch (error) {
    await stop();
    throw error;
  }
}
