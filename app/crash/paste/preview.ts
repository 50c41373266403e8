// Says what was understood of a paste, line by line, and what crash that gives.
import { hex } from '../../base/address.ts';
import { uint32At } from '../../base/bytes.ts';
import { plural } from '../../base/text.ts';
import type { FirmwareCatalog } from '../../firmware/catalog.ts';
import { PROCESSORS } from '../../firmware/processors/list.ts';
import { reportOn } from '../analysis/analyse.ts';
import { openSnapshot } from '../analysis/steps.ts';
import type { CoreState } from '../formats/fault-text/core-state.ts';
import { stateOf } from '../formats/fault-text/crash.ts';
import { readFault, type PrintedFault } from '../formats/fault-text/read-fault.ts';
import { registersOf } from '../formats/fault-text/register-names.ts';
import type { Remark } from '../formats/fault-text/remark.ts';
import type { LineUse, PastePreview, Understood } from './model.ts';
import { readPaste, type Paste, type PastedCrash } from './read-paste.ts';

function topicOf(remark: Remark): string | undefined {
  if (remark.trace) return 'backtrace';
  if (remark.elfDigest ?? remark.version) return 'build';
  if (remark.reason ?? remark.detail) return 'reason';
  if (remark.flags ?? remark.stated ?? remark.zephyrReason !== undefined) return 'cause';
  if (remark.threadName ?? remark.threadId ?? remark.stackLimit ?? remark.stackSize)
    return 'thread';
  return remark.printer && 'heading';
}

function usesOf(fault: PrintedFault, state: CoreState, { first, last }: PastedCrash): LineUse[] {
  const uses = new Map<number, Pick<LineUse, 'use' | 'label'>>();
  const [own, ...others] = fault.cores;
  for (const line of fault.headings) uses.set(line, { use: 'words', label: 'heading' });
  for (const remark of own!.remarks) {
    const label = topicOf(remark);
    if (label) uses.set(remark.line, { use: 'words', label });
  }
  for (const { name = '', pairs, remarks } of others)
    for (const { line } of [...pairs, ...remarks]) uses.set(line, { use: 'words', label: name });
  for (const { line, bytes } of state.rows)
    uses.set(line, { use: 'stack', label: plural(bytes.length >> 2, 'word') });
  for (const [name, { line }] of state.registers) {
    const earlier = uses.get(line);
    const label = earlier?.use === 'registers' ? `${earlier.label} ${name}` : name;
    uses.set(line, { use: 'registers', label });
  }
  return Array.from({ length: last - first + 1 }, (_, line) => ({
    first: first + line,
    last: first + line,
    ...(uses.get(line) ?? { use: 'ignored', label: '' }),
  }));
}

function understoodOf(fault: PrintedFault, state: CoreState, crash: PastedCrash): Understood {
  const { family, isHalted, registers, rows } = state;
  return {
    printer: fault.printer,
    isHalted,
    family,
    processors: Object.values(PROCESSORS).map(({ family, name }) => ({ family, name })),
    registers: [...registers].map(([name, { value, line }]) => ({
      name,
      value: hex(value, 8),
      line: crash.first + line > crash.last ? null : crash.first + line,
    })),
    names: registersOf(family),
    stack: rows.map(({ address, bytes, line }) => ({
      address: hex(address, 8),
      words: Array.from({ length: bytes.length >> 2 }, (_, i) =>
        hex(uint32At(bytes, 4 * i), 8).slice(2),
      ),
      line: crash.first + line,
    })),
  };
}

export function previewPaste(paste: Paste, catalog: FirmwareCatalog): PastePreview {
  const { crashes, index } = readPaste(paste);
  const crash = crashes[index];
  if (!crash) return { crashCount: 0, shown: null };
  const opened = openSnapshot(crash.bytes, catalog);
  const report = reportOn(opened);
  const crashCount = crashes.length;
  if (!crash.faultLines) {
    const lines: LineUse[] = [{ first: crash.first, last: crash.last, use: 'dump', label: 'dump' }];
    return { crashCount, shown: { index, lines, understood: null, report } };
  }
  const fault = readFault(crash.faultLines);
  const state = stateOf(fault, opened.coreOf(opened.cores[0]!).processor?.family ?? null);
  const understood = understoodOf(fault, state, crash);
  return { crashCount, shown: { index, lines: usesOf(fault, state, crash), understood, report } };
}
