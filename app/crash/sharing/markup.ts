// HTML in which every value is text unless it was made here, so that escaping cannot be forgotten.
import { neutralise } from '../../base/text.ts';

export class Markup {
  constructor(readonly source: string) {}
}

export type Content = Markup | string | number | false | null | undefined | Content[];

function render(content: Content): string {
  if (content instanceof Markup) return content.source;
  if (Array.isArray(content)) return content.map(render).join('');
  if (content === false || content === null || content === undefined) return '';
  return neutralise(String(content)).replace(/[&<>"']/g, (sign) => `&#${sign.charCodeAt(0)};`);
}

/** Not named `html`, whose templates a formatter would rewrap, although white space counts in them. */
export function markup(parts: TemplateStringsArray, ...values: Content[]): Markup {
  return new Markup(parts.reduce((text, part, i) => text + render(values[i - 1]) + part));
}

export function table(headings: string[], rows: Content[][]): Content {
  // A column that is empty throughout is left out.
  const isUsed = headings.map((_, column) => rows.some((row) => render(row[column]) !== ''));
  const head = headings.map((text, i) => isUsed[i] && markup`<th>${text}</th>`);
  const body = rows.map(
    (row) => markup`<tr>${row.map((cell, i) => isUsed[i] && markup`<td>${cell}</td>`)}</tr>\n`,
  );
  return (
    rows.length > 0 &&
    markup`<div class="scroll" tabindex="0"><table><thead><tr>${head}</tr></thead><tbody>\n${body}</tbody></table></div>\n`
  );
}

export const facts = (pairs: [name: string, value: Content][]): Content =>
  pairs.length > 0 &&
  markup`<dl>${pairs.map(([name, value]) => markup`<dt>${name}</dt><dd>${value}</dd>\n`)}</dl>`;

export const list = (items: Content[]): Content =>
  items.length > 0 && markup`<ul>${items.map((item) => markup`<li>${item}</li>\n`)}</ul>`;

export const code = (text: Content): Content => render(text) !== '' && markup`<code>${text}</code>`;

export const muted = (text: Content): Content =>
  render(text) !== '' && markup`<span class="muted">${text}</span>`;

export type Tone = 'neutral' | 'success' | 'warning' | 'danger';

export const badge = (tone: Tone, text: string): Markup =>
  markup`<span class="badge ${tone}">${text}</span>`;

/** @param share From 0 to 1. */
export function bar(share: number, tone: Tone = 'neutral'): Markup {
  const percent = Math.round(100 * Math.max(0, Math.min(1, share)));
  return markup`<span class="bar ${tone}" aria-hidden="true"><i style="width:${percent}%"></i></span>`;
}

/** Nothing if it would be empty. */
export const section = (level: number, title: Content, body: Content): Content =>
  render(body) !== '' && markup`<section><h${level}>${title}</h${level}>\n${body}</section>\n`;

export const foldable = (title: Content, body: Content, isOpen = false): Markup =>
  markup`<details${isOpen && new Markup(' open')}><summary>${title}</summary>\n${body}</details>\n`;
