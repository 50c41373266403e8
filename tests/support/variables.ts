import { openSnapshot } from '../../app/crash/analysis/steps.ts';
import { FirmwareCatalog } from '../../app/firmware/catalog.ts';
import { candidateFor } from '../../app/firmware/match.ts';
import { TokenDatabase } from '../../app/firmware/tokens/database.ts';
import { machineFrameAt } from '../../app/crash/variables/frame-place.ts';
import { frameNodes } from '../../app/crash/variables/frame-variables.ts';
import { globalNode, globalsOf } from '../../app/crash/variables/globals.ts';
import { DebugTarget } from '../../app/crash/variables/debug-target.ts';
import { openFirmware } from '../firmware/capture.ts';
import { readBytes } from './paths.ts';
import { altered, corpusCase, encodeSnapshot } from './snapshots.ts';

/** Gives the function that analyses snapshots, as objects or bytes, with this ELF or path. */
export function coresFor(elf) {
  const offered = [candidateFor(openFirmware(typeof elf === 'string' ? readBytes(elf) : elf))];
  const catalog = new FirmwareCatalog({ builds: [], rules: [], offered }, new TokenDatabase());
  return (snapshot) => {
    const bytes = snapshot instanceof Uint8Array ? snapshot : encodeSnapshot(snapshot);
    const opened = openSnapshot(bytes, catalog);
    return opened.coreOf(opened.cores[0]);
  };
}

const byName = (nodes) => Object.fromEntries(nodes.map((node) => [node.describe().name, node]));

/** The nodes of a frame's variables, by name. */
export const localsOf = (core, frame, thread = null) =>
  byName(frameNodes(core, machineFrameAt(core, { thread, frame })).nodes);

/** The nodes of the globals of a core or a target, by name. */
export function globalsByName(core) {
  const target = core instanceof DebugTarget ? core : DebugTarget.of(core);
  return byName(globalsOf(target).map((global) => globalNode(target, global)));
}

/** A value's text, or else its state. */
export function shown(node) {
  const { value, state } = node.describe();
  return value ?? state;
}

export const allShown = (nodes) =>
  Object.fromEntries(Object.entries(nodes).map(([name, node]) => [name, shown(node)]));

/** The corpus's crash at -O0, with a first thread control block whose `name` points to this text. */
export function withThreadNamed(text) {
  const { bytes, elfs } = corpusCase('wild-pointer-O0');
  const { os_threads: blocks } = globalsByName(coresFor(elfs[0])(bytes));
  const address = Number(blocks.describe().address);
  return altered('wild-pointer-O0', ({ memoryRegions }) =>
    memoryRegions.push(
      { address, data: new Uint8Array(Uint32Array.of(0, 0x30000000).buffer) },
      { address: 0x30000000, data: Buffer.from(`${text}\0`) },
    ),
  );
}
