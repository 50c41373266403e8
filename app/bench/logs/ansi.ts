/** How text looks from `start` up to the next run. */
export interface StyleRun {
  start: number;
  /** One of ANSI's eight colours, from 0 for black to 7 for white. */
  colour: number | null;
  background: number | null;
  bold: boolean;
  underline: boolean;
}

// eslint-disable-next-line no-control-regex
const ESCAPE = /\x1b\[([0-?]*)[ -/]*([@-~])/g;
const PLAIN = { colour: null, background: null, bold: false, underline: false };

/** Every colour becomes one of eight, which the theme can keep legible. */
function nearestColour(channels: number[]): number {
  const brightest = Math.max(...channels);
  return channels.reduce((bits, value, i) => bits | (Number(value > 0.6 * brightest) << i), 0);
}

/** Takes the codes that follow 38 or 48. */
function takeExtendedColour(codes: number[]): number {
  if (codes.shift() === 2) return nearestColour(codes.splice(0, 3));
  const index = codes.shift() ?? 0;
  if (index < 16 || index > 231) return index < 16 ? index % 8 : 7;
  return nearestColour([36, 6, 1].map((step) => Math.floor((index - 16) / step) % 6));
}

function applyCodes(run: StyleRun, codes: number[]): StyleRun {
  for (let code = codes.shift(); code !== undefined; code = codes.shift()) {
    if (code === 0) Object.assign(run, PLAIN);
    else if (code === 1 || code === 22) run.bold = code === 1;
    else if (code === 4 || code === 24) run.underline = code === 4;
    else if ((code >= 30 && code < 50) || (code >= 90 && code < 108)) {
      const part = code < 40 || (code >= 90 && code < 100) ? 'colour' : 'background';
      const digit = code % 10;
      run[part] = digit === 9 ? null : digit === 8 ? takeExtendedColour(codes) : digit;
    }
  }
  return run;
}

export function stripAnsi(text: string): string {
  return text.includes('\x1b') ? text.replace(ESCAPE, '') : text;
}

/** Separates text from its colours. Escapes that move the cursor or erase are dropped. */
export function readAnsi(text: string): { plain: string; styles: StyleRun[] } {
  const styles: StyleRun[] = [];
  if (!text.includes('\x1b')) return { plain: text, styles };
  let removed = 0;
  const plain = text.replace(ESCAPE, (escape, codes: string, action: string, at: number) => {
    if (action === 'm') {
      const run = { ...(styles.at(-1) ?? PLAIN), start: at - removed };
      styles.push(applyCodes(run, codes.split(/[;:]+/).map(Number)));
    }
    removed += escape.length;
    return '';
  });
  return { plain, styles };
}
