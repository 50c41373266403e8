// Boots Debian's kernel in QEMU, with Node, the built Snout and i2c-tools in its initramfs.
import { execFile } from 'node:child_process';
import { chmodSync, cpSync, existsSync, mkdirSync, mkdtempSync, readdirSync } from 'node:fs';
import { readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { promisify } from 'node:util';
import { build } from 'vite';
import { cacheFolder, findProgram, root, temporaryFolder } from '../support/paths.ts';

const BOOT_LIMIT_MS = 240_000;
const PROGRAMS = 'qemu-system-x86_64 busybox cpio make gcc apt-get dpkg-deb'.split(' ');
const TOOLS = 'i2cdetect i2cget i2cset i2ctransfer spi-pipe'.split(' ');
const PACKAGES = ['i2c-bus', 'spi-device', 'bindings', 'file-uri-to-path'];

const run = async (program, args, options = {}) =>
  (await promisify(execFile)(program, args, { maxBuffer: 1 << 26, ...options })).stdout;
const shell = (command, cwd) => run('bash', ['-eo', 'pipefail', '-c', command], { cwd });
/** i2c-tools are in sbin, which is not on every user's PATH. */
const findTool = (name) => findProgram(name) ?? [`/usr/sbin/${name}`].find(existsSync);

class Unavailable extends Error {}

/** Downloads the packages into `folder`. Nothing is installed, so this needs no root. */
async function downloadKernel(folder) {
  const dependency = async (name, pattern) =>
    pattern.exec(await run('apt-cache', ['depends', name]))[1];
  try {
    const image = await dependency('linux-image-amd64', /Depends: (linux-image-\S+)/);
    const headers = image.replace('image', 'headers');
    const common = await dependency(headers, /Depends: (\S+-common)/);
    const kbuild = await dependency(headers, /Depends: (linux-kbuild-\S+)/);
    await run('apt-get', ['download', '-qq', image, headers, common, kbuild], { cwd: folder });
  } catch (error) {
    throw new Unavailable(`Debian's kernel cannot be had; try apt-get update (${error.message})`);
  }
}

/** Gives a folder with the kernel and its two modules in boot/, and its headers in usr/src/. */
async function fetchKernel() {
  const cached = join(cacheFolder('kernel'), 'debian');
  if (existsSync(cached)) return cached;
  const folder = mkdtempSync(`${cached}-`);
  try {
    await downloadKernel(folder);
    await shell(
      `for deb in linux-headers-*.deb linux-kbuild-*.deb; do dpkg-deb -x "$deb" .; done
       mkdir boot
       dpkg-deb --fsys-tarfile linux-image-*.deb |
         tar -x -C boot --transform 's,.*/,,' --wildcards '*/vmlinuz-*' '*/i2c-dev.ko*' '*/i2c-stub.ko*'
       mv boot/vmlinuz-* boot/vmlinuz
       mv usr/src/*-amd64 usr/src/amd64
       sed -i "s,/usr/src/,${cached}/usr/src/," usr/src/amd64/Makefile
       rm *.deb`,
      folder,
    );
    renameSync(folder, cached);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
  return cached;
}

/** Make does nothing while the copied sources keep their times. */
async function buildModule(kernel) {
  const folder = join(kernel, 'module');
  cpSync(join(root, 'tests/kernel/module'), folder, { recursive: true, preserveTimestamps: true });
  await run('make', ['-s', '-C', join(kernel, 'usr/src/amd64'), `M=${folder}`, 'modules']);
  return join(folder, 'testbus.ko');
}

async function stageFiles(stage, kernel) {
  const copy = (from, to) => cpSync(from, join(stage, to), { recursive: true, dereference: true });
  const programs = [process.execPath, ...['busybox', ...TOOLS].map(findTool)];
  for (const program of programs) {
    copy(program, `bin/${program === process.execPath ? 'node' : basename(program)}`);
    const libraries = await run('ldd', [program]).catch(() => '');
    for (const library of libraries.match(/\/\S+(?= \(0x)/g) ?? []) copy(library, library);
  }
  const parts = ['package.json', 'out/main', 'out/native'];
  for (const part of [...parts, ...PACKAGES.map((name) => `node_modules/${name}`)]) {
    if (!existsSync(join(root, part))) throw new Unavailable(`${part} was not built`);
    copy(join(root, part), `snout/${part}`);
  }
  for (const name of readdirSync(join(kernel, 'boot')).filter((one) => one.includes('.ko'))) {
    copy(join(kernel, 'boot', name), `modules/${name}`);
  }
  writeFileSync(join(stage, 'init'), readFileSync(join(root, 'tests/kernel/init.sh')));
  chmodSync(join(stage, 'init'), 0o755);
  // Two folders down, like the built files, so that it finds the addons as they do.
  const output = { entryFileNames: 'guest.mjs' };
  await build({
    configFile: false,
    logLevel: 'warn',
    ssr: { noExternal: true },
    build: {
      ssr: join(root, 'tests/kernel/guest-main.ts'),
      outDir: join(stage, 'snout/out/main'),
      emptyOutDir: false,
      target: 'node20',
      rollupOptions: { output },
    },
  });
}

async function boot(folder) {
  if (process.platform !== 'linux' || process.arch !== 'x64') {
    throw new Unavailable("the guest runs this machine's Node, which must be for x86-64 Linux");
  }
  const missing = [...PROGRAMS, ...TOOLS].filter((name) => !findTool(name));
  if (missing.length > 0) throw new Unavailable(`${missing.join(', ')} not installed`);
  const kernel = await fetchKernel();
  const stage = join(folder, 'stage');
  mkdirSync(stage);
  const [module] = await Promise.all([buildModule(kernel), stageFiles(stage, kernel)]);
  cpSync(module, join(stage, 'modules/testbus.ko'));
  await shell('find . | cpio --quiet -o -H newc -R 0:0 -C 65536 > ../initrd', stage);
  const machine = '-accel tcg -m 768 -nodefaults -nic none -display none -serial stdio -no-reboot';
  const booting = run(
    'qemu-system-x86_64',
    [
      ...machine.split(' '),
      ...['-kernel', join(kernel, 'boot/vmlinuz'), '-initrd', join(folder, 'initrd')],
      ...['-append', 'console=ttyS0 loglevel=3 panic=-1 mitigations=off cryptomgr.notests'],
    ],
    { timeout: BOOT_LIMIT_MS },
  );
  return booting.catch((error) => `${error.stdout}\n${error.message}`);
}

/** Gives each case's failure or null, and the console; or else why the guest cannot run here. */
export async function runGuest() {
  const folder = temporaryFolder();
  try {
    const output = await boot(folder.path);
    const lines = output.match(/(?<=RESULT ).*/g) ?? [];
    return { output, failures: new Map(lines.map((line) => JSON.parse(line))) };
  } catch (error) {
    if (error instanceof Unavailable) return { unavailable: error.message };
    throw error;
  } finally {
    folder.remove();
  }
}
