// A core that runs several images: from files, from a folder and from the library.
import { spawnSync } from 'node:child_process';
import { copyFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { addVariablesTo } from '../../../../app/crash/analysis/add-variables.ts';
import { renderReport } from '../../../../app/crash/analysis/render.ts';
import { crashBody } from '../../../../app/crash/sharing/crash-html.ts';
import { CoreInspector } from '../../../../main/crash/inspect/core-inspector.ts';
import { exportBundle } from '../../../../main/crash/sharing/export-bundle.ts';
import { catalogFromFiles } from '../../../../main/crash/triage/loose-files.ts';
import { OpenedCrash } from '../../../../main/crash/triage/opened-crash.ts';
import { openFirmware } from '../../../firmware/capture.ts';
import { fixture, readBytes } from '../../../support/paths.ts';
import { needPrograms, scratch, snout } from '../../../support/run.ts';
import { everything } from '../../../support/sharing.ts';
import {
  corpusCase,
  corpusElf,
  decodeSnapshot,
  encodeSnapshot,
} from '../../../support/snapshots.ts';
import { openTriage } from '../../../support/triage.ts';

const field = (path) => fixture('field', path);
const [APP, BOOT, CRASH] = ['app.elf', 'boot.elf', 'crash.snapshot'].map((name) =>
  field(`boot-plus-app/${name}`),
);
/** Another program at the bootloader's address. */
const STRANGER = field('tail-call/app.elf');
const PATH = 'boot_flash_write boot_api_update start_update Reset_Handler main Reset_Handler';

const open = async (crash, files) =>
  new OpenedCrash(
    'crash',
    typeof crash === 'string' ? readBytes(crash) : crash,
    await catalogFromFiles(files, expect.unreachable),
  );
const pathOf = ({ crashFrames }) => crashFrames.map((frame) => frame.function ?? '??').join(' ');

/** The same code with another build id. */
function rebuiltBoot(folder) {
  const bytes = readBytes(BOOT).slice();
  bytes[openFirmware(bytes).elf.section('.note.gnu.build-id').offset + 16] ^= 1;
  writeFileSync(join(folder, 'boot-2.elf'), bytes);
  return join(folder, 'boot-2.elf');
}

test.for([[[APP, BOOT]], [[BOOT, APP]]])(
  'unwinds a bootloader and its application',
  async ([elf]) => {
    const { report } = await open(CRASH, { elf });
    expect([pathOf(report), report.crashEnd.reason]).toEqual([PATH, 'entry']);
    expect(report.crashFrames.map(({ image }) => image[0]).join('')).toBe('bbaabb');
    expect(report.signature.title).toBe('Bad memory access in boot_flash_write');
    expect(report.firmware).toMatchObject({
      status: 'matched',
      name: 'app.elf',
      images: [{ name: 'boot.elf', status: 'unverified' }],
      unused: [],
    });
    expect(renderReport(report, 'text')).toMatch(/#2 .* start_update .* app\.elf/);

    const snapshot = decodeSnapshot(readBytes(CRASH));
    delete snapshot.metadata.softwareBuildUuid;
    expect(pathOf((await open(encodeSnapshot(snapshot), { elf })).report)).toBe(PATH);
  },
);

test.for([['secure.elf ns.elf'], ['ns.elf secure.elf']])(
  'names a SecureFault with %s',
  async ([names]) => {
    const elf = names.split(' ').map((name) => field(`tz-secure-fault/${name}`));
    const { report } = await open(field('tz-secure-fault/crash.snapshot'), { elf });
    expect(report.diagnosis.summary).toBe(
      'A SecureFault: non-secure code in send_report (ns.c:7) touched secure memory at 0x38000000.',
    );
    expect(report.diagnosis.evidence.join()).toContain('worked out from the instruction');
    expect(pathOf(report)).toBe('send_report app_loop Reset_Handler');
  },
);

test('says why an ELF is not used', async () => {
  const copy = join(scratch(), 'copy.elf');
  copyFileSync(APP, copy);
  const elf = [STRANGER, APP, copy, corpusElf('thermostat-rv32.elf'), BOOT];
  const { report } = await open(CRASH, { elf });
  expect(pathOf(report)).toBe(PATH);
  expect(report.firmware.unused.map(({ text }) => text.split(': ')[1])).toEqual([
    'its code overlaps that of boot.elf.',
    'it is the same build as app.elf.',
    'it is built for another processor.',
  ]);
  expect(renderReport(report, 'markdown')).toContain('copy.elf is not used');
});

test('gives each of two cores its own ELF, and nothing more', async () => {
  const { path, elfs } = corpusCase('two-cores');
  const { report } = await open(path, { elf: elfs });
  for (const { firmware } of [report, ...report.related])
    expect(firmware).toMatchObject({ status: 'matched', images: [], unused: [] });
});

test('shows the variables, code and memory of each image', async () => {
  const crash = await open(CRASH, { elf: [APP, BOOT] });
  const { report } = crash;
  addVariablesTo(report, crash.opened);
  const variables = report.crashFrames.map((frame) =>
    frame.variables.map(({ name }) => name).join(),
  );
  expect(variables.slice(0, 4)).toEqual(['n', 'n', 'api', 'api']);
  expect(report.crashFrames[0].variables[0].value).toBe('4');
  expect(report.registers.find(({ name }) => name === 'lr').meaning).toContain('boot_api_update');

  const inspector = CoreInspector.of(crash.core(0));
  const listings = await Promise.all(
    [0, 2].map((frame) => inspector.frameCode({ thread: null, frame }, [])),
  );
  expect(listings.map((listing) => listing.function)).toEqual(['boot_flash_write', 'start_update']);
  const { address } = inspector.find('boot_api_update');
  expect(inspector.memory.describe(address)).toMatchObject({
    source: 'elf',
    name: expect.stringContaining('boot_api_update'),
  });
  const links = inspector.memory.capturedWords(0).filter(({ role }) => role === 'return-address');
  expect(links.map(({ pointsAt }) => pointsAt).join()).toMatch(/start_update.*main/);
});

test('writes a core file in which GDB unwinds both images', (context) => {
  needPrograms(context, 'gdb-multiarch');
  const core = join(scratch(), 'core');
  const { stderr } = snout(['crash', CRASH, '--elf', APP, '--elf', BOOT, '--core', core]);
  expect(stderr).toContain("-ex 'add-symbol-file boot.elf'");
  const commands = [
    `add-symbol-file ${BOOT}`,
    'set backtrace past-main',
    'set backtrace past-entry',
    'bt',
  ];
  const args = ['-nx', '-batch', APP, core, ...commands.flatMap((one) => ['-ex', one])];
  const { stdout } = spawnSync('gdb-multiarch', args, { encoding: 'utf8' });
  const names = [...stdout.matchAll(/^#\d+ .*?(\w+) \(/gm)].map(([, name]) => name);
  expect(names.join(' ')).toContain(PATH);
});

test('takes a build from a folder only if it alone fits', async () => {
  const folder = scratch();
  const inFolder = async () => (await open(CRASH, { elf: [APP], artifactsDir: [folder] })).report;
  copyFileSync(STRANGER, join(folder, 'stranger.elf'));
  expect(pathOf(await inFolder())).toBe('??');
  copyFileSync(BOOT, join(folder, 'boot.elf'));
  copyFileSync(BOOT, join(folder, 'same-build.elf'));
  expect(pathOf(await inFolder())).toBe(PATH);
  rebuiltBoot(folder);
  const report = await inFolder();
  expect(pathOf(report)).toBe('??');
  expect(report.problems.join()).toContain('boot-2.elf and boot.elf fit it equally well');
});

test('regroups when the other image arrives, and sends it in a bundle', async () => {
  const triage = openTriage();
  const titles = (store) => store.groups.list({}).map(({ title }) => title);
  await triage.add(CRASH);
  await triage.add(APP, STRANGER);
  expect(titles(triage)).toEqual(['Bad memory access at 0x0000018e']);
  expect(triage.library.contents().missingBuilds).toEqual([]);
  await triage.add(BOOT);
  expect(titles(triage)).toEqual(['Bad memory access in boot_flash_write']);
  expect(triage.library.contents().files.find(({ name }) => name === 'boot.elf').crashCount).toBe(
    1,
  );

  const bundle = join(scratch(), 'bundle');
  await exportBundle(triage, everything('groups', triage.groups.list({})[0].id), bundle);
  const receiver = openTriage();
  await receiver.add(bundle);
  expect(titles(receiver)).toEqual(titles(triage));
  expect(
    receiver.library
      .files()
      .map(({ name }) => name)
      .sort(),
  ).toEqual(['app.elf', 'boot.elf']);

  await triage.add(rebuiltBoot(scratch()));
  expect(titles(triage)).toEqual(['Bad memory access at 0x0000018e']);
});

test('symbolizes with several ELFs', () => {
  const elfs = [STRANGER, BOOT, APP].flatMap((path) => ['--elf', path]);
  const { stdout, stderr } = snout(['symbolize', ...elfs, '0x18e', '0x10010']);
  expect(stdout).toMatch(/boot_flash_write .* in boot\.elf\n.*start_update .* in app\.elf\n/);
  expect(stderr).toContain('is not used: its code overlaps');
});

test('shows a tail call between the frames, in every form of report', async () => {
  const { report } = await open(field('tail-call/crash.snapshot'), { elf: [STRANGER] });
  expect(pathOf(report)).toBe('copy_out main Reset_Handler');
  expect(report.crashFrames[0].tailCalls).toMatchObject([{ function: 'send_packet', line: 6 }]);
  for (const text of [
    renderReport(report, 'text'),
    renderReport(report, 'markdown'),
    JSON.stringify(crashBody({ report }, 2)),
  ])
    expect(text).toMatch(/copy_out.*send_packet.*tail call.*main/s);
});
