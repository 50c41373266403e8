// Finds a row of a memory dump at the end of a line. What stands before its words may be an address,
// an offset or only a log's timestamp. Which one it is shows only when the rows are put together.

export interface Row {
  bytes: Uint8Array;
  /** The number before the words, if there is one. */
  label: number | undefined;
  /** Whether the label is surely a number of bytes above the stack pointer, as in `sp+8`. */
  isOffset: boolean;
  /** The letters before the row, by which another task's line is told from the dump's own. */
  prefix: string;
  /** Whether the last word has too few digits. It is not among `bytes`. */
  isCut: boolean;
  /** Set if words lack their leading zeros: what the line is otherwise, since a cut one looks alike. */
  ifPadded?: Row[];
}

const SLOT =
  /(?:\bsp ?\+ ?(0x[\da-f]+|\d+)|\b(?:stack|stk|sp)\w{0,8}\[ ?(\d+)\])[\]): =]+((?:(?:0x)?[\da-f]{8}\b[ ,]{0,4}){1,16})/i;
/** An address, and words that were printed with a plain `%x`. */
const UNPADDED =
  /\b(?:0x)?([\da-f]{8})\]? ?[:=]((?:[\s,]{1,8}(?:0x)?(?:0|[1-9a-f][\da-f]{0,7})\b){1,16})$/i;
/** The lines between the cells of a table. */
const CELL_BORDER = /(?<=[\da-f]{8}) \|(?= (?:0x)?[\da-f]{8}(?: |$)|$)/gi;
const NAMED_WORD = /\baddr(?:ess)?[:= ]+(?:0x)?([\da-f]{8})[\s,]+(?:data|val(?:ue)?)[:= ]+(\w+)/i;
/** The same bytes as characters, or a symbol, at the end of a row. */
const REMARK = /\s+(?:\|.{1,33}|<[^<>]{1,200}>|\([^()]{1,200}\))$/;
const LABEL =
  /(?:^|[\s[(@+*])(?:0x)?([\da-f]{1,16})h?[\])]?(?: <.{1,200}>)?\s{0,8}(?::|=|\||->|-|(?<=[\])]))$/i;

export const lettersOf = (text: string): string => text.replace(/[^a-z]+/gi, '');

function bytesOf(cells: string[]): Uint8Array {
  const bytes = cells.flatMap((cell) => cell.match(/../g)!.reverse());
  return Uint8Array.from(bytes, (byte) => parseInt(byte, 16));
}

const digitsOf = (cell: string): string | undefined =>
  /^["[]*(?:0x)?([\da-f]+)h?["\]},]*$/i.exec(cell)?.[1];

function singleWord(line: string): Row | undefined {
  const plain = { prefix: '', isCut: false };
  const [, offset, index, word] = SLOT.exec(line) ?? [];
  if (word) {
    const label = offset === undefined ? 4 * Number(index) : Number(offset);
    return { ...plain, bytes: bytesOf(word.match(/[\da-f]{8}/gi)!), label, isOffset: true };
  }
  const [, address, data = ''] = NAMED_WORD.exec(line) ?? [];
  const digits = digitsOf(data);
  if (digits?.length !== 8) return undefined;
  return { ...plain, bytes: bytesOf([digits]), label: parseInt(address!, 16), isOffset: false };
}

function trailingRow(text: string): Row | undefined {
  // The separators are kept, at the odd places.
  const parts = text.split(/(\s+|(?<=[,:=])(?=\S))/);
  const cellAt = (fromEnd: number): string => digitsOf(parts.at(-1 - 2 * fromEnd) ?? '') ?? '';
  const isCut =
    cellAt(1).length === 8 && cellAt(0).length < 8 && /^(?:0x)?[\da-f]*$/i.test(parts.at(-1)!);
  const skipped = isCut ? 1 : 0;
  const width = cellAt(skipped).length;
  if (width !== 2 && width !== 8 && width !== 16) return undefined;
  const cells: string[] = [];
  while (cellAt(skipped + cells.length).length === width)
    cells.push(cellAt(skipped + cells.length));
  if (width === 2 && cells.length < 4) return undefined;

  const before = parts.slice(0, -2 * (skipped + cells.length) + 1 || undefined);
  const lead = (cells.length * 2 > parts.length ? '' : before.join('')).trimEnd().slice(-256);
  // Before bytes, an address needs no colon to stand out.
  const label =
    LABEL.exec(lead) ?? (width === 2 ? /(?:^|\s)(?:0x)?([\da-f]{4,8})$/i.exec(lead) : null);
  return {
    bytes: bytesOf(cells.reverse()),
    label: label ? parseInt(label[1]!, 16) : undefined,
    isOffset: false,
    prefix: lettersOf(lead.slice(0, label?.index)),
    isCut,
  };
}

export function findRow(whole: string): Row | undefined {
  const line = whole.replace(CELL_BORDER, '');
  const padded = paddedRow(line);
  const [, address, words = ''] = UNPADDED.exec(line) ?? [];
  const cells = words.replace(/0x/gi, '').match(/\w+/g) ?? [];
  const isOfBytes = cells.length >= 4 && cells.every(({ length }) => length === 2);
  if (isOfBytes || cells.every(({ length }) => length === 8)) return padded;
  return {
    bytes: bytesOf(cells.map((cell) => cell.padStart(8, '0'))),
    label: parseInt(address!, 16),
    isOffset: false,
    prefix: '',
    isCut: false,
    ifPadded: padded ? [padded] : [],
  };
}

function paddedRow(line: string): Row | undefined {
  if (!/[\da-f]{8}|(?:[\da-f]{2}[ ,]+(?:0x)?){3}|0x[\da-f]{2}\t/i.test(line)) return undefined;
  return (
    singleWord(line) ??
    trailingRow(line.replace(REMARK, '')) ??
    trailingRow(line) ??
    // Characters may also follow with only a wide space before them.
    trailingRow(line.replace(/(?<=[\da-f]{2}) {2,40}\S.{0,15}$/i, ''))
  );
}
