import { memoize } from '../../../base/memoize.ts';
import {
  MAX_REGISTER_BITS,
  toBits,
  type Access,
  type Enumeration,
  type BitField,
} from '../model.ts';
import { label, ownMembers } from './derivation.ts';
import { quote } from './problems.ts';
import { describeInstance, parseSvdNumber, type SvdValueReader } from './values.ts';
import type { XmlElement } from './xml.ts';

export const MAX_FIELDS_IN_REGISTER = 1024;

type Range = Pick<BitField, 'lsb' | 'width'>;

const BIT_RANGE = /^\[?\s*(\d{1,9})\s*(?::\s*(\d{1,9})\s*)?\]?$/;
const WITH_DONT_CARE = /^\+?(?:#|0b)([01x]{1,64})$/i;

const overlap = (a: Range, b: Range): boolean => a.lsb < b.lsb + b.width && b.lsb < a.lsb + a.width;

export class SvdFieldReader {
  private readonly enumerationsIn = memoize((list: XmlElement) => this.readEnumerations(list));

  constructor(private readonly values: SvdValueReader) {}

  /** `register` gives what its fields inherit. */
  fieldsOf(element: XmlElement, register: { size: number; access: Access }): BitField[] {
    const { values } = this;
    const own = new Set(ownMembers(element));
    const constraint = values.derivation.child(element, 'writeConstraint');
    const [inherited, declared]: [BitField[], BitField[]] = [[], []];
    for (const member of values.derivation.members(element)) {
      if (member.tag !== 'field') continue;
      if (inherited.length + declared.length >= MAX_FIELDS_IN_REGISTER) {
        values.leaveOut(member, `is beyond the limit of ${MAX_FIELDS_IN_REGISTER} in a register`);
        break;
      }
      (own.has(member) ? declared : inherited).push(...this.read(member, register, constraint));
    }
    return [
      ...inherited.filter((old) => !declared.some((field) => overlap(old, field))),
      ...declared,
    ];
  }

  private read(
    element: XmlElement,
    register: { size: number; access: Access },
    constraint: XmlElement | undefined,
  ): BitField[] {
    const { values } = this;
    const range = this.rangeOf(element);
    if (!range) return values.leaveOut(element, 'has no valid bit range') ?? [];
    const instances = values.instances(element);
    const end = range.lsb + range.width + (instances.at(-1)?.distance ?? 0);
    if (end > MAX_REGISTER_BITS || instances.length > MAX_REGISTER_BITS)
      return values.leaveOut(element, `reaches beyond ${MAX_REGISTER_BITS} bits`) ?? [];
    if (end > register.size) {
      const message = `${label(element)} reaches bit ${end - 1}, but its register has ${register.size} bits.`;
      values.problems.add(element.at, message);
    }
    const access = values.access(element) ?? register.access;
    const description = values.description(element);
    const readAction = values.readAction(element);
    const writeAction = values.writeAction(element);
    const enumerations = this.enumerationsOf(element);
    const limits = this.limitsOf(values.derivation.child(element, 'writeConstraint') ?? constraint);
    return instances.map((instance) => {
      const field: BitField = {
        name: instance.name,
        lsb: range.lsb + instance.distance,
        width: range.width,
        access,
      };
      if (description) field.description = describeInstance(description, instance);
      if (readAction) field.readAction = readAction;
      if (writeAction) field.modifiedWriteValues = writeAction;
      if (enumerations.length > 0) field.enumerations = enumerations;
      return Object.assign(field, limits);
    });
  }

  /** A derived field may give its range in another form than its base, or give half of it. */
  private rangeOf(element: XmlElement): Range | undefined {
    const { values } = this;
    const between = (one: number, other: number): Range => {
      if (one > other)
        values.problems.add(element.at, `${label(element)} has the ends of its range swapped.`);
      return { lsb: Math.min(one, other), width: Math.abs(other - one) + 1 };
    };
    const written = element.values.get('bitRange')?.text;
    if (written) {
      const [, msb, lsb = msb] = BIT_RANGE.exec(written) ?? [];
      return msb === undefined ? undefined : between(Number(lsb), Number(msb));
    }
    const base = values.derivation.baseOf(element);
    const inherited = base && this.rangeOf(base);
    const own = (tag: string, otherwise?: number): number | undefined =>
      element.values.has(tag) ? values.number(element, tag) : otherwise;
    const lsb = own('bitOffset', own('lsb', inherited?.lsb));
    if (lsb === undefined) return undefined;
    if (element.values.has('msb')) {
      const msb = own('msb');
      return msb === undefined ? undefined : between(lsb, msb);
    }
    const width = own('bitWidth', inherited?.width ?? 1);
    return width ? { lsb, width } : undefined;
  }

  private limitsOf(constraint: XmlElement | undefined): Partial<BitField> | undefined {
    if (!constraint) return undefined;
    if (this.values.flag(constraint, 'useEnumeratedValues')) return { writeEnumerated: true };
    const [range] = constraint.children;
    const [minimum, maximum] = ['minimum', 'maximum'].map(
      (tag) => range && this.values.bits(range, tag),
    );
    if (minimum === undefined || maximum === undefined) return undefined;
    return { writeRange: { minimum: toBits(minimum), maximum: toBits(maximum) } };
  }

  private enumerationsOf(field: XmlElement): Enumeration[] {
    // There is at most one list for reads and one for writes.
    const lists = field.children.filter(({ tag }) => tag === 'enumeratedValues').slice(0, 2);
    if (lists.length === 1) return this.enumerationsIn(lists[0]!);
    if (lists.length > 1) return lists.flatMap(this.enumerationsIn);
    const base = this.values.derivation.baseOf(field);
    return base ? this.enumerationsOf(base) : [];
  }

  private readEnumerations(list: XmlElement): Enumeration[] {
    const { values } = this;
    const base = list.children.length === 0 ? values.derivation.baseOf(list) : undefined;
    if (base && !list.values.has('usage')) return this.enumerationsIn(base);
    const usage = values.usage(list);
    const entries = values.derivation.child(list, 'enumeratedValue')?.parent?.children ?? [];
    return entries.flatMap((entry) => {
      const match = this.matchOf(entry);
      if (!match) return [];
      const description = values.description(entry);
      const name = values.text(entry, 'name') ?? description ?? match.value ?? 'other';
      const enumeration: Enumeration = { name, ...match };
      if (description) enumeration.description = description;
      if (usage === 'read' || usage === 'write') enumeration.usage = usage;
      return enumeration;
    });
  }

  private matchOf(entry: XmlElement): Pick<Enumeration, 'value' | 'dontCare'> | undefined {
    const text = this.values.text(entry, 'value');
    if (text === undefined)
      return this.values.flag(entry, 'isDefault')
        ? { value: null }
        : this.values.leaveOut(entry, 'has no <value>');
    const value = parseSvdNumber(text);
    if (value !== undefined) return { value: toBits(value) };
    const digits = WITH_DONT_CARE.exec(text)?.[1]?.toLowerCase();
    if (!digits)
      return this.values.leaveOut(entry, `has the value ${quote(text)}, which is no number`);
    return {
      value: toBits(BigInt(`0b${digits.replaceAll('x', '0')}`)),
      dontCare: toBits(BigInt(`0b${digits.replaceAll('1', '0').replaceAll('x', '1')}`)),
    };
  }
}
