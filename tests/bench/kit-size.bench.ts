import { basename } from 'node:path';
import { compile, KIT_SOURCES, run } from '../support/kit.ts';
import { findProgram, temporaryFolder } from '../support/paths.ts';
import { report } from './measure.ts';

// An object belongs to the first part that matches its name.
const PARTS = {
  'encoding, checksum, locks': /^(proto|crc32|cortex_m_port)\./,
  logs: /^(log_buffer|message)\./,
  'fault entry and asserts': /^cortex_m_fault\./,
  'snapshot and threads': /^(snapshot|thread)\./,
  'HDLC and RPC': /^(hdlc|rpc)\./,
  'files and transfers': /^service_(file|transfer)\./,
  'other services': /./,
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

  const sizes = Object.keys(PARTS).map((part) => ({ part, flash: 0, ram: 0 }));
  for (const row of stdout.trim().split('\n').slice(1)) {
    const [text, data, bss, , , path] = row.trim().split(/\s*\t\s*/);
    const size = sizes.find(({ part }) => PARTS[part].test(basename(path)));
    size.flash += Number(text) + Number(data);
    size.ram += Number(data) + Number(bss);
  }
  for (const { part, flash, ram } of sizes) {
    console.log(`         ${part}: ${flash} B of flash, ${ram} B of RAM`);
  }
  const total = (key) => sizes.reduce((sum, size) => sum + size[key], 0);
  report("the device kit's flash, Cortex-M3 at -Os", total('flash'), { unit: ' B', atMost: 8192 });
  report("the device kit's RAM, with its default buffers", total('ram'), {
    unit: ' B',
    atMost: 8192,
  });
}
