export { formatSize } from '../../app/base/size.ts';

const DATE_TIME = new Intl.DateTimeFormat(undefined, { dateStyle: 'medium', timeStyle: 'short' });
const DATE = new Intl.DateTimeFormat(undefined, { dateStyle: 'medium' });
const COUNT = new Intl.NumberFormat('en-US', { maximumFractionDigits: 0 });

export const formatTime = (iso: string): string => DATE_TIME.format(new Date(iso));
export const formatDate = (iso: string): string => DATE.format(new Date(iso));

/** With commas in any locale, as `plural` writes it. */
export const formatCount = (count: number): string => COUNT.format(count);

export const shorten = (text: string, most = 400): string =>
  text.length > most ? `${text.slice(0, most)}…` : text;
