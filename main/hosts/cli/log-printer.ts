import { encodeUtf8 } from '../../../app/base/bytes.ts';
import { baseName, neutralise } from '../../../app/base/text.ts';
import { Timer } from '../../../app/base/timer.ts';
import { ByteBuffer } from '../../../app/base/byte-buffer.ts';
import type { TokenSource } from '../../../app/firmware/tokens/database.ts';
import { Detokenizer } from '../../../app/firmware/tokens/detokenizer.ts';
import { TOKEN_BYTES } from '../../../app/firmware/tokens/token-scanner.ts';
import { plainFields } from '../../../app/firmware/tokens/log-fields.ts';
import { describeAddress, type CodeAddress } from '../../../app/bench/logs/code-addresses.ts';
import type { LogRow } from '../../../app/bench/logs/row.ts';
import { LogRenderer } from '../../../app/bench/wire/log-renderer.ts';
import { rowJson } from '../../../app/bench/wire/row-json.ts';
import type { RawRow } from '../../../app/bench/wire/rows.ts';
import { appendEntryLine, appendJsonLine } from './json-lines.ts';

const LEVELS = ['', 'DBG', 'INF', 'WRN', 'ERR', 'CRT', 'L6 ', 'FTL'];
const LEVEL_COLOURS = ['', '2', '', '33', '31', '1;31', '1;31', '1;31'];
const EVENT_COLOUR = '36';
/**
 * Between frames, consecutive lines of text become one JSON row. These limit its length and the
 * wait.
 */
const MAX_JOINED_LINES = 1000;
const JOIN_MS = 100;

// eslint-disable-next-line no-control-regex
const COLOUR_CODES = /\x1b\[[\d;]*m/g;

export interface PrintOptions {
  json?: boolean;
  colour?: boolean;
  ticksPerSecond?: number;
  /** Called once, for the first message that stays in Base64. */
  onUnknownToken?: () => void;
  /** Gets the printed rows, their device if the log has several, and their text (not JSON) in Latin-1. */
  onRows?: (rows: LogRow[], source: string | undefined, text?: string) => void;
  addressesIn?: (text: string) => CodeAddress[];
}

function clockTime(seconds: number): string {
  const milliseconds = Math.round(Math.abs(seconds) * 1000);
  const part = (value: number, digits: number): string =>
    String(Math.floor(value)).padStart(digits, '0');
  const [hours, minutes] = [milliseconds / 3_600_000, (milliseconds / 60_000) % 60];
  return `${seconds < 0 ? '-' : ''}${part(hours, 2)}:${part(minutes, 2)}:${part((milliseconds / 1000) % 60, 2)}.${part(milliseconds % 1000, 3)}`;
}

/** Prints rows as lines of text or of JSON. */
export class LogPrinter {
  private detokenizer!: Detokenizer;
  private renderer!: LogRenderer;
  private hasMetUnknownToken = false;
  private entries = 0;
  private lines: string[] = [];
  private source: string | undefined;
  private readonly out = new ByteBuffer();
  private readonly timer = new Timer();

  constructor(
    tokens: TokenSource,
    private readonly write: (bytes: Uint8Array) => void,
    private readonly options: PrintOptions,
  ) {
    this.useTokens(tokens);
  }

  useTokens(tokens: TokenSource): void {
    this.detokenizer = new Detokenizer(tokens);
    this.renderer = new LogRenderer(this.detokenizer);
  }

  /** Says which of several devices the next rows are from. */
  nameSource(source: string): void {
    if (source !== this.source) this.addLines(false);
    this.source = source;
  }

  /** @param isFramed Whether the stream has frames, between which a run of text is one event. */
  print(rows: RawRow[], isFramed: boolean): void {
    const printed: LogRow[] = [];
    for (const raw of rows) {
      const row = this.renderer.render(raw);
      printed.push(row);
      this.noticeTokensIn(row.message);
      if (!this.options.json) this.out.appendUtf8(this.asText(row));
      else if (row.kind !== 'text') {
        this.addLines(isFramed);
        this.addJson(rowJson(row));
      } else if (this.lines.push(row.message) === MAX_JOINED_LINES) this.addLines(false);
    }
    const { onRows, json } = this.options;
    const { buffer, byteOffset } = this.out.bytes;
    const text =
      onRows && !json
        ? Buffer.from(buffer, byteOffset, this.out.length).toString('latin1')
        : undefined;
    this.writeOut();
    onRows?.(printed, this.source, text);
    if (this.lines.length === 0) this.timer.stop();
    else if (!this.timer.isRunning) this.timer.start(JOIN_MS, () => this.flush(isFramed));
  }

  flush(isFramed: boolean): void {
    this.timer.stop();
    this.addLines(isFramed);
    this.writeOut();
  }

  private noticeTokensIn(decoded: string): void {
    if (this.hasMetUnknownToken || !decoded.includes('$')) return;
    const left = this.detokenizer.tokensIn(encodeUtf8(decoded));
    // A shorter one, such as `$PATH`, cannot hold a token.
    this.hasMetUnknownToken = left.some(({ message }) => (message?.length ?? 0) >= TOKEN_BYTES);
    if (this.hasMetUnknownToken) this.options.onUnknownToken?.();
  }

  private writeOut(): void {
    if (this.out.length > 0) this.write(this.out.contents().slice());
    this.out.length = 0;
  }

  private addLines(join: boolean): void {
    const { lines } = this;
    if (lines.length === 0) return;
    this.lines = [];
    for (const text of join ? [lines.join('')] : lines) this.addJson({ kind: 'text', text });
  }

  private addJson(row: ReturnType<typeof rowJson>): void {
    const { out, source } = this;
    const addresses = this.addressesIn(
      row.kind === 'log' ? row.message : row.kind === 'text' ? row.text : '',
    );
    if (row.kind !== 'log')
      return appendJsonLine(out, { before: this.entries, ...row, source, addresses });
    this.entries++;
    if (source === undefined && !addresses) appendEntryLine(out, row);
    else appendJsonLine(out, { ...row, source, addresses });
  }

  private asText(row: LogRow): string {
    if (row.kind !== 'log' && row.kind !== 'text')
      return this.paint(`--- ${row.message} ---`, EVENT_COLOUR);
    const text = row.kind === 'log' ? this.entryText(row) : row.message.replace(/\r*\n?$/, '');
    const names = this.addressesIn(row.message)?.map(
      (one) => `${one.address} ${describeAddress(one)}`,
    );
    return this.paint(names ? `${text}  [${names.join(', ')}]` : text, LEVEL_COLOURS[row.level]);
  }

  /** Undefined if there are none. */
  private addressesIn(text: string): CodeAddress[] | undefined {
    const found = this.options.addressesIn?.(text);
    return found?.length ? found : undefined;
  }

  private entryText({
    time: ticks,
    level,
    module,
    thread,
    message,
    file,
    line,
    wire,
  }: LogRow): string {
    const { ticksPerSecond } = this.options;
    let text = '';
    if (ticks !== null) {
      const time = ticksPerSecond ? clockTime(ticks / ticksPerSecond) : (wire?.exactTicks ?? ticks);
      text += `${`${wire?.approximateTime ? '~' : ''}${time}`.padStart(9)}  `;
    }
    if (level) text += `${LEVELS[level]}  `;
    if (module) text += `${module.padEnd(8)}  `;
    const place = file && `${baseName(file)}${line ? `:${line}` : ''}`;
    const origin = place && thread ? `${place}, ${thread}` : place || thread;
    return `${text}${plainFields(message)}${origin && `  (${origin})`}`;
  }

  private paint(line: string, colour = ''): string {
    const text = this.source === undefined ? line : `${this.source}  ${line}`;
    // eslint-disable-next-line no-control-regex
    const safe = /[\x00-\x1f\x7f-\x9f]/.test(text)
      ? neutralise(text.replace(COLOUR_CODES, '')).replaceAll('\n', '\n    ')
      : text;
    return colour && this.options.colour ? `\x1b[${colour}m${safe}\x1b[0m\n` : `${safe}\n`;
  }
}
