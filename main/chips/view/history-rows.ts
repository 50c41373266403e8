import { HISTORY_PAGE, type HistoryRow } from '../../../app/chips/view/model.ts';
import { spacedHex } from '../../../app/base/bytes.ts';
import type { TransactionHistory } from '../../../app/chips/bus/recording.ts';
import { replayOf } from '../../../app/chips/session/history-script.ts';
import { formatRequest } from '../../../app/chips/ports/port.ts';

/** A page of the history, the newest first. */
export function historyPage(
  { transactions, total }: TransactionHistory,
  offset: number,
): { rows: HistoryRow[]; kept: number; total: number } {
  const page = transactions.toReversed().slice(offset, offset + HISTORY_PAGE);
  const rows = page.map((transaction, index) => {
    const { time, durationMs, status, error } = transaction;
    const { request, received } = replayOf(transaction);
    const unanswered = status === 'UNAVAILABLE' ? 'No answer' : 'Owned by a kernel driver';
    return {
      number: total - offset - index,
      time,
      durationMs,
      sent: formatRequest(request),
      received: spacedHex(received),
      isProbe: transaction.kind === 'i2c' && transaction.isProbe,
      failure: status === 'OK' ? null : (error ?? unanswered),
    };
  });
  return { rows, kept: transactions.length, total };
}
