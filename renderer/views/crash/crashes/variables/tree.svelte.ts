import { SvelteMap, SvelteSet } from 'svelte/reactivity';
import { toFailure } from '../../../../../app/base/error.ts';
import { MAX_OPEN_DEPTH, type Variable } from '../../../../../app/crash/variables/variable.ts';
import { formatCount } from '../../../../widgets/format.ts';

export interface Root {
  id: number;
  variable: Variable;
}

export type LoadParts = (path: number[], offset: number) => Promise<Variable[]>;

export interface Row {
  key: string;
  /** For a row that stands for more parts, the path of the variable that has them. */
  path: number[];
  level: number;
  variable: Variable;
  /** Set on the last row under a variable, while some of its parts are not here. */
  more?: string;
}

/** Which variables are open, and the parts that have been fetched for them. */
export class Tree {
  private readonly opened = new SvelteSet<string>();
  private readonly parts = new SvelteMap<string, Variable[]>();
  private readonly loading = new SvelteSet<string>();
  private readonly failures = new SvelteMap<string, string>();

  constructor(private readonly load: LoadParts) {}

  rowsOf(roots: Root[]): Row[] {
    const rows: Row[] = [];
    const add = (variable: Variable, path: number[]): void => {
      const key = path.join('.');
      rows.push({ key, path, level: path.length, variable });
      if (!this.opened.has(key)) return;
      const parts = this.parts.get(key) ?? [];
      parts.forEach((part, index) => add(part, [...path, index]));
      const left = variable.childCount - parts.length;
      if (left === 0) return;
      const more = this.loading.has(key)
        ? 'Reading…'
        : (this.failures.get(key) ?? `Show more (${formatCount(left)} left)`);
      rows.push({ key: `${key}+`, path, level: path.length + 1, variable, more });
    };
    for (const { id, variable } of roots) add(variable, [id]);
    return rows;
  }

  canOpen({ variable, path, more }: Row): boolean {
    return more === undefined && variable.childCount > 0 && path.length <= MAX_OPEN_DEPTH;
  }

  isOpen({ key }: Row): boolean {
    return this.opened.has(key);
  }

  /** Opens or closes a variable, or fetches more of its parts. */
  async activate(row: Row): Promise<void> {
    if (row.more !== undefined) await this.fetch(row.path);
    else if (!this.opened.delete(row.key) && this.canOpen(row))
      await this.open(row.path, row.variable);
  }

  private async open(path: number[], { shape }: Variable): Promise<void> {
    const key = path.join('.');
    this.opened.add(key);
    if (this.parts.has(key)) return;
    await this.fetch(path);
    // Whoever follows a pointer to a struct wants its members.
    const [target] = this.parts.get(key) ?? [];
    if (shape === 'pointer' && target?.shape === 'record' && path.length < MAX_OPEN_DEPTH)
      await this.open([...path, 0], target);
  }

  private async fetch(path: number[]): Promise<void> {
    const key = path.join('.');
    if (this.loading.has(key)) return;
    this.loading.add(key);
    this.failures.delete(key);
    const known = this.parts.get(key) ?? [];
    try {
      this.parts.set(key, [...known, ...(await this.load(path, known.length))]);
    } catch (error) {
      this.failures.set(key, toFailure(error).message);
    }
    this.loading.delete(key);
  }
}
