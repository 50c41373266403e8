import { naming } from '../../../app/base/error.ts';
import type { Build } from '../../../app/workspace/sizes/build.ts';
import {
  compare,
  entriesOf,
  pairRegions,
  type ComparedItem,
  type RegionChange,
} from '../../../app/workspace/sizes/compare.ts';
import {
  measure,
  type LinkLayout,
  type Usage,
  type UsageSummary,
} from '../../../app/workspace/sizes/usage.ts';
import { alignLayouts, findLayout, type LayoutRequest } from './layout.ts';

export interface MeasuredBuild extends LayoutRequest {
  build: Build;
}

export interface SizeReport {
  summary: UsageSummary;
  base: UsageSummary | null;
  regions: RegionChange[];
  entries: ComparedItem[];
}

export const SIZE_STEPS = [
  'Reading the ELF',
  'Finding its regions',
  'Finding the file of each symbol',
  'Measuring the other build',
  'Adding up',
] as const;

/** What a build uses, and with `base` what another used before it. */
export function reportSizes(
  subject: MeasuredBuild,
  base?: MeasuredBuild,
  onStep?: (title: (typeof SIZE_STEPS)[number]) => void,
): SizeReport {
  const usageOf = ({ build }: MeasuredBuild, layout: LinkLayout): Usage =>
    naming(build.name, () => measure(build, layout));
  onStep?.('Finding its regions');
  const own = findLayout(subject.build, subject);
  const [layout, baseLayout] = base ? alignLayouts(own, findLayout(base.build, base)) : [own];
  onStep?.('Finding the file of each symbol');
  const { summary, items } = usageOf(subject, layout);
  if (base) onStep?.('Measuring the other build');
  const before = base && usageOf(base, baseLayout!);
  onStep?.('Adding up');
  return {
    summary,
    base: before?.summary ?? null,
    regions: pairRegions(summary, before?.summary),
    entries: before ? compare(items, before.items) : entriesOf(items),
  };
}
