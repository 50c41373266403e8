const DATE_TIME = new Intl.DateTimeFormat(undefined, { dateStyle: 'medium', timeStyle: 'short' });
const DATE = new Intl.DateTimeFormat(undefined, { dateStyle: 'medium' });
const COUNT = new Intl.NumberFormat('en-US', { maximumFractionDigits: 0 });

export const formatTime = (iso: string): string => DATE_TIME.format(new Date(iso));
export const formatDate = (iso: string): string => DATE.format(new Date(iso));

/** With commas in any locale, as `plural` writes it. */
export const formatCount = (count: number): string => COUNT.format(count);

export const shorten = (text: string, most = 400): string =>
  text.length > most ? `${text.slice(0, most)}…` : text;

export function formatSize(bytes: number): string {
  const step = Math.min(3, Math.floor(Math.log2(Math.max(1, bytes)) / 10));
  return step === 0
    ? `${bytes} B`
    : `${(bytes / 1024 ** step).toFixed(1)} ${['KiB', 'MiB', 'GiB'][step - 1]}`;
}
