import { basename } from 'node:path';
import { compile, KIT_SOURCES, run } from '../support/kit.ts';
import { findProgram, temporaryFolder } from '../support/paths.ts';
import { report } from './measure.ts';

// An object belongs to the first part that matches its name. Firmware links these only if it asks.
const OPTIONAL_PARTS = {
  'regions, tags and warnings': /^capture\./,
  'reading registers': /^cortex_m_probe\./,
  'saving to flash': /^flash\./,
  'live snapshots': /^service_snapshot\./,
};

// These come with their flash and RAM in the first release, and may grow by a tenth.
const FIRST_PARTS = {
  'encoding, checksum, locks': [/^(proto|crc32|cortex_m_port)\./, 973, 0],
  logs: [/^(log_buffer|message)\./, 753, 1040],
  'fault entry and asserts': [/^cortex_m_fault\./, 572, 1082],
  'snapshot and threads': [/^(snapshot|thread)\./, 1275, 4108],
  'HDLC and RPC': [/^(hdlc|rpc)\./, 967, 1060],
  'files and transfers': [/^service_(file|transfer)\./, 1560, 172],
  'other services': [/./, 989, 20],
};

export default async function () {
  if (!findProgram('arm-none-eabi-gcc')) {
    return console.log('  skipped: arm-none-eabi-gcc not installed');
  }
  const folder = temporaryFolder();
  const build = { compiler: 'gcc', cpu: 'm3', optimize: '-Os' };
  const objects = await compile(folder.path, build, KIT_SOURCES);
  const { stdout } = await run('arm-none-eabi-size', objects);
  folder.remove();

  const sizes = [...Object.entries(OPTIONAL_PARTS), ...Object.entries(FIRST_PARTS)].map(
    ([part, row]) => {
      const [pattern, ...released] = [row].flat();
      return { part, pattern, released, flash: 0, ram: 0 };
    },
  );
  for (const row of stdout.trim().split('\n').slice(1)) {
    const [text, data, bss, , , path] = row.trim().split(/\s*\t\s*/);
    const size = sizes.find(({ pattern }) => pattern.test(basename(path)));
    size.flash += Number(text) + Number(data);
    size.ram += Number(data) + Number(bss);
  }
  for (const { part, flash, ram } of sizes) {
    const name = part in OPTIONAL_PARTS ? `${part} (optional)` : part;
    console.log(`         ${name}: ${flash} B of flash, ${ram} B of RAM`);
  }
  const first = sizes.filter(({ part }) => part in FIRST_PARTS);
  const total = (key) => first.reduce((sum, size) => sum + size[key], 0);
  const limit = { unit: ' B', atMost: 8192 };
  report("the device kit's flash without optional parts, Cortex-M3 at -Os", total('flash'), limit);
  report(
    "the device kit's RAM without optional parts, with its default buffers",
    total('ram'),
    limit,
  );
  const growths = first.flatMap(({ flash, ram, released }) =>
    [flash, ram].map((size, i) => (size === released[i] ? 0 : 100 * (size / released[i] - 1))),
  );
  report('the most that one of those parts has grown', Math.max(...growths), {
    unit: '%',
    atMost: 10,
  });
}
