import { isatty } from 'node:tty';
import type { Progress } from '../../../../base/progress.ts';
import { printJson, printLines, tell, warn } from '../../output.ts';
import type { IdeOptions } from './flags.ts';

/** Sends results and messages where `--output` and `--json` say. */
export class Reporter {
  private readonly values: Record<string, unknown> = {};

  constructor(private readonly options: IdeOptions) {}

  get progress(): Progress {
    if (!isatty(2) || this.options.output) return {};
    return {
      report: (title, done, total) =>
        void process.stderr.write(`\x1b[K${done < total ? `${title}: ${done} of ${total}\r` : ''}`),
    };
  }

  /** @param values Their keys join the one object that `--json` prints. */
  result(values: object, lines: string[] = []): void {
    Object.assign(this.values, values);
    if (this.options.json) return;
    if (this.options.output === 'log') lines.forEach((line) => this.log('INF', line));
    else printLines(lines);
  }

  say(message: string): void {
    const { output, json } = this.options;
    if (output === 'log') this.log('INF', message);
    else if (output === 'stdout' && !json) printLines([message]);
    else tell(message);
  }

  warn(message: string): void {
    if (this.options.output === 'log') this.log('WRN', message);
    else warn(message);
  }

  finish(): void {
    if (this.options.json) printJson(this.values);
  }

  private log(level: string, message: string): void {
    tell(`${new Date().toISOString()} ${level} ${message}`);
  }
}
