// Decides whether a hang is the diagnosis or only evidence. A fault, a bug of the heap, or an assert
// about something else stays the diagnosis. Whatever else stopped the device only reported the hang.
import type { Core } from '../core/core.ts';
import { findBlockages } from './deadlock.ts';
import { otherStackTrouble, type Finding } from './diagnosis.ts';
import { inPlace, MAX_NAMED, namesOf } from './hang-words.ts';
import { findSpin } from './spinning.ts';
import { findStop, type Stop } from './stop.ts';

export function withHang(core: Core, finding: Finding): Finding {
  if (core.threads.length === 0) return finding;
  const blockages = findBlockages(core);
  if (blockages.length === 0 && finding.kind !== 'no-fault' && finding.kind !== 'assert')
    return finding;
  const stop: Stop = finding.heap
    ? { by: 'bug', running: undefined }
    : findStop(core, finding.kind);
  const blockage = blockages.find(
    ({ isForever }) => stop.by === 'watcher' || (stop.by === 'trap' && isForever),
  );
  const others = blockages.filter((one) => one !== blockage);
  const also = others.slice(0, MAX_NAMED).map(({ summary }) => `Also: ${summary}`);
  if (others.length > MAX_NAMED) also.push(`${others.length - MAX_NAMED} more are not listed.`);

  const suspect = findSpin(core, stop);
  const spin = blockage ? undefined : suspect;
  if (blockage && suspect?.threads.length)
    also.push(
      `${namesOf(core, suspect.threads)} was running${inPlace(suspect.site)}, and may be spinning.`,
    );
  const hang = blockage ?? spin;
  if (!hang) return { ...finding, evidence: [...finding.evidence, ...also] };
  return {
    kind: !blockage ? finding.kind : blockage.kind === 'deadlock' ? 'deadlock' : 'hang',
    summary: hang.summary,
    evidence: [
      ...hang.evidence,
      ...also,
      ...describeReport(core, finding),
      ...otherStackTrouble(core, undefined),
    ],
    site: spin?.site,
    frame: spin?.frame ?? null,
    hang,
  };
}

function describeReport({ cpu, reason }: Core, { kind, summary }: Finding): string[] {
  return kind === 'no-fault' && !cpu && !reason ? [] : [`How it was caught: ${summary}`];
}
