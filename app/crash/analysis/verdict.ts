import type { DiagnosisKind } from './report.ts';

export type Verdict = [kind: DiagnosisKind, summary: string, ...evidence: string[]];
