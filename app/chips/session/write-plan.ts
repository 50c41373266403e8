import { SnoutError, toFailure } from '../../base/error.ts';
import type { ChipLink, PageState, RegisterReading } from './chip-link.ts';
import { keptMask, type BitChange, type ComposedWrite } from '../registers/compose-write.ts';
import { formatBits } from '../registers/decode.ts';
import { toBits, type Bits } from '../registers/model.ts';
import { formatRequest, type PortRequest } from '../ports/port.ts';
import type { RegisterEntry } from '../registers/register-index.ts';
import { maskOf, storageFields, unreadableMask } from '../registers/rules.ts';

/** `check` reads the register again, and stops the write if the bits that it keeps have changed. */
export type StepPurpose = 'select-page' | 'check' | 'write' | 'read-back';

/** Every transaction that a write will make, as plain JSON. */
export interface WritePlan {
  id: number;
  /** Its path in the map. */
  register: string;
  /** Null if it was not read. */
  before: Bits | null;
  value: Bits;
  /** The bits that the edit names. */
  edited: Bits;
  /** The bits that were given the value that does nothing. */
  neutral: Bits;
  basis: ComposedWrite['basis'];
  warnings: string[];
  /** `text` is the exact bytes, as a line of a script: `i2c 0x48 write 01 60`. */
  steps: { purpose: StepPurpose; text: string }[];
}

export interface WriteResult {
  plan: WritePlan;
  /** Null where reading is not safe, or failed. */
  readBack: RegisterReading | null;
  /** The edited fields that should hold what was written, but do not. */
  mismatches: string[];
  /** Why the read-back failed, as it may after a write that resets the chip. */
  readBackError: string | null;
}

export interface WriteDraft {
  entry: RegisterEntry;
  change: BitChange;
  composed: ComposedWrite;
  before: bigint | undefined;
  /** Whether the user confirms it later, so that the register may change before it is sent. */
  isDeferred: boolean;
  readBack: boolean;
}

export interface PendingWrite {
  plan: WritePlan;
  send(): Promise<WriteResult>;
}

export async function pendingWrite(
  link: ChipLink,
  id: number,
  draft: WriteDraft,
  pages: PageState,
): Promise<PendingWrite> {
  const { entry, change, composed, before } = draft;
  const { register, path } = entry;
  const { value } = composed;
  // The page is always selected, since it may change before the write is sent.
  const select =
    register.page === undefined ? undefined : await link.selectValue(register.page, pages);
  const checks = draft.isDeferred && before !== undefined;
  const readsBack = draft.readBack && !entry.hazard;
  const read = link.prepare([entry])[0]!.request;
  const steps: [StepPurpose, PortRequest | false][] = [
    [
      'select-page',
      select !== undefined && link.prepareWrite(link.selector!.entry, select).request,
    ],
    ['check', checks && read],
    ['write', link.prepareWrite(entry, value).request],
    ['read-back', readsBack && read],
  ];
  const plan: WritePlan = {
    id,
    register: path,
    before: before === undefined ? null : toBits(before),
    value: toBits(value),
    edited: toBits(change.mask),
    neutral: toBits(composed.neutral),
    basis: composed.basis,
    warnings: composed.warnings,
    steps: steps.flatMap(([purpose, request]) =>
      request ? { purpose, text: formatRequest(request) } : [],
    ),
  };
  const remembered = link.remembered.get(entry);
  const kept = keptMask(register, change);
  const unseen = before === undefined ? kept : kept & unreadableMask(register);

  const stale = (how: string): SnoutError =>
    new SnoutError(
      'ABORTED',
      `${path} ${how} since the write was planned, so it was not written. Make the edit again.`,
    );

  async function send(): Promise<WriteResult> {
    if (unseen && link.remembered.get(entry) !== remembered) throw stale('was accessed');
    if (select !== undefined) await link.write(link.selector!.entry, select);
    if (checks) {
      const now = BigInt((await link.read(entry)).value);
      if ((now ^ before) & kept & ~unseen)
        throw stale(`has changed to ${formatBits(now, register.size)}`);
    }
    await link.write(entry, value);
    const result: WriteResult = { plan, readBack: null, mismatches: [], readBackError: null };
    if (!readsBack) return result;
    try {
      result.readBack = await link.read(entry);
      const wrong = (BigInt(result.readBack.value) ^ value) & change.mask;
      result.mismatches = storageFields(register).flatMap((field) =>
        maskOf(field) & wrong ? field.name : [],
      );
    } catch (error) {
      result.readBackError = toFailure(error).message;
    }
    return result;
  }
  return { plan, send };
}
