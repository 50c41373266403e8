// A filter of crashes, as SQL.
import type { CrashFilter } from '../../../app/crash/groups/model.ts';
import { searchWords } from '../../store/search-words.ts';
import type { Store } from '../../store/store.ts';

/** This many of the newest crashes are sampled, to estimate how many a search will match. */
const SAMPLED_CRASHES = 200;

export interface SqlCondition {
  sql: string;
  values: unknown[];
}

/**
 * GLOB is twice as fast as `instr`, but ends at a NUL, as `length` does. A crash's own row is looked
 * up only if its text lacks the word.
 */
const HAS_WORD = `(words GLOB ? OR (length(words) < octet_length(words) AND instr(words, ?)) OR (
  SELECT signature_id IN (SELECT id FROM signatures WHERE instr(folded(title), ?))
    OR group_id IN (SELECT group_id FROM group_notes JOIN notes ON notes.id = note_id WHERE instr(folded(text), ?)
                    UNION SELECT id FROM groups WHERE instr(folded(title), ?))
  FROM crashes AS own WHERE own.id = crash_texts.id))`;

const holding = (word: string): string => `*${word.replace(/[*?[]/g, '[$&]')}*`;

/** Checks all the words in one pass. It lists the matches or the other crashes, whichever are fewer. */
function searchFor(store: Store, words: string[]): SqlCondition {
  const holds = words.map(() => HAS_WORD).join(' AND ');
  const values = words.flatMap((word) => [holding(word), word, word, word, word]);
  const share = store.value<number | null>(
    `SELECT avg(${holds}) FROM (SELECT id, words FROM crash_texts ORDER BY id DESC LIMIT ${SAMPLED_CRASHES}) AS crash_texts`,
    ...values,
  );
  const not = (share ?? 0) > 0.5 ? 'NOT' : '';
  return {
    sql: `+crashes.id ${not} IN (SELECT id FROM crash_texts WHERE ${not} (${holds}))`,
    values,
  };
}

/** A condition on the table `crashes`. Each word of a search must be in the crash or its group. */
export function conditionFor(
  store: Store,
  { search = '', version, device, tag }: CrashFilter,
): SqlCondition {
  const parts: SqlCondition[] = [];
  if (version !== undefined) parts.push({ sql: 'version = ?', values: [version] });
  if (device !== undefined) parts.push({ sql: 'device = ?', values: [device] });
  if (tag !== undefined) {
    parts.push({
      sql: "crashes.id IN (SELECT crash_id FROM crash_tags WHERE key = ? OR key || '=' || value = ?)",
      values: [tag, tag],
    });
  }
  const words = searchWords(search);
  if (words.length > 0) parts.push(searchFor(store, words));
  return {
    sql: parts.map(({ sql }) => sql).join(' AND ') || '1',
    values: parts.flatMap(({ values }) => values),
  };
}
