import { naming } from '../../app/base/error.ts';
import type { Build } from '../../app/outputs/build.ts';
import {
  compare,
  entriesOf,
  pairRegions,
  type Entry,
  type RegionChange,
} from '../../app/outputs/compare.ts';
import { measure, type Layout, type Usage, type UsageSummary } from '../../app/outputs/usage.ts';
import { alignLayouts, findLayout, type LayoutRequest } from './layout.ts';

export interface Subject extends LayoutRequest {
  build: Build;
}

export interface SizeReport {
  summary: UsageSummary;
  base: UsageSummary | null;
  regions: RegionChange[];
  entries: Entry[];
}

/** What a build uses, and with `base` what another used before it. */
export function reportSizes(subject: Subject, base?: Subject): SizeReport {
  const usageOf = ({ build }: Subject, layout: Layout): Usage =>
    naming(build.name, () => measure(build, layout));
  const own = findLayout(subject.build, subject);
  const [layout, baseLayout] = base ? alignLayouts(own, findLayout(base.build, base)) : [own];
  const { summary, items } = usageOf(subject, layout);
  const before = base && usageOf(base, baseLayout!);
  return {
    summary,
    base: before?.summary ?? null,
    regions: pairRegions(summary, before?.summary),
    entries: before ? compare(items, before.items) : entriesOf(items),
  };
}
