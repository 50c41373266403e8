import { hex } from '../../base/address.ts';
import type { Processor } from '../../firmware/processors/processor.ts';
import type { Core } from '../core/core.ts';
import { describeAddress, SMALLEST_POINTER } from '../core/describe-address.ts';
import type { RegisterReport } from './report.ts';

function meaningOf(core: Core, processor: Processor, name: string, value: number): string | null {
  const words = processor.faults.explain(name, value, core.fault!);
  if (words) return words.join(', ') || null;
  const isLink = name === processor.registerNames[processor.link];
  const isCode = isLink || name === processor.faults.pcName;
  const target = isCode || value >= SMALLEST_POINTER ? describeAddress(core, value, isLink) : null;
  return target ?? (!isCode && value === core.fault?.address ? 'the fault address' : null);
}

export function describeRegisters(core: Core): RegisterReport[] {
  return Object.entries(core.cpu?.registers ?? {}).map(([name, value]) => ({
    name,
    value: hex(value!, 8),
    meaning: meaningOf(core, core.processor!, name, value!),
  }));
}
