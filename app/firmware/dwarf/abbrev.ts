import type { Reader } from '../../base/reader.ts';
import { AT, FORM } from './constants.ts';
import { formSize, quickUleb, VARIABLE_SIZE, type UnitEncoding } from './forms.ts';
import type { DebugSections } from './sections.ts';

export const MAX_ATTRIBUTES = 256;

export interface AttributeSpec {
  name: number;
  form: number;
  size: number;
  /** The value, where the form is `DW_FORM_implicit_const`. */
  constant: number;
}

export interface Abbreviation {
  tag: number;
  hasChildren: boolean;
  /** Whether it states addresses, as a declaration does not. */
  hasCode: boolean;
  attributes: AttributeSpec[];
  /** The bytes that all the values take, or `VARIABLE_SIZE`. */
  size: number;
}

/** One table of .debug_abbrev, read only as far as the codes asked for. */
export class AbbreviationTable {
  private readonly byCode = new Map<number, Abbreviation>();
  /** Undefined once the table has ended, or broken off. */
  private rest: Reader | undefined;

  constructor(
    private readonly sections: DebugSections,
    offset: number,
    private readonly encoding: UnitEncoding,
  ) {
    this.rest = sections.at('.debug_abbrev', offset);
  }

  get(code: number): Abbreviation | undefined {
    return this.byCode.get(code) ?? this.readOn(code);
  }

  private readOn(wanted: number): Abbreviation | undefined {
    const reader = this.rest;
    if (!reader) return undefined;
    this.rest = undefined;
    return this.sections.metered(reader, () => {
      for (let code = quickUleb(reader); code !== 0; code = quickUleb(reader)) {
        const abbreviation = readAbbreviation(reader, this.encoding);
        this.byCode.set(code, abbreviation);
        if (code !== wanted) continue;
        this.rest = reader;
        return abbreviation;
      }
      return undefined;
    });
  }
}

function readAbbreviation(reader: Reader, encoding: UnitEncoding): Abbreviation {
  const tag = quickUleb(reader);
  const hasChildren = quickUleb(reader) !== 0;
  const attributes: AttributeSpec[] = [];
  let total = 0;
  let hasCode = false;
  while (attributes.length <= MAX_ATTRIBUTES) {
    const name = quickUleb(reader);
    const form = quickUleb(reader);
    if (name === 0 && form === 0) return { tag, hasChildren, hasCode, attributes, size: total };
    hasCode ||= name === AT.highPc || name === AT.ranges;
    const size = formSize(form, encoding);
    const constant = form === FORM.implicitConst ? reader.sleb() : 0;
    attributes.push({ name, form, size, constant });
    total = size === VARIABLE_SIZE || total === VARIABLE_SIZE ? VARIABLE_SIZE : total + size;
  }
  throw reader.damage(`an entry has more than the limit of ${MAX_ATTRIBUTES} attributes`);
}
