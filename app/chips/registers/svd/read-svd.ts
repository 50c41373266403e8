// Turns a CMSIS-SVD file into a flat list of registers for each peripheral. It walks down from the
// device, passing default sizes and access inwards, and expands `derivedFrom`, arrays and clusters.
// A small file can expand to a huge map, so each part has a "weight" (its rough size in bytes), and
// expansion stops when the total reaches a limit. A part with an error is reported and left out.
import { SnoutError } from '../../../base/error.ts';
import { memoize } from '../../../base/memoize.ts';
import { decodeText, isLegacyText } from '../../../base/text-encoding.ts';
import { MAX_REGISTER_BITS, toBits } from '../model.ts';
import type { Access, BitField, Peripheral, Register, RegisterMap } from '../model.ts';
import { hasReadAction, ones } from '../rules.ts';
import { label, ownMembers } from './derivation.ts';
import { SvdFieldReader } from './fields.ts';
import { SvdProblems } from './problems.ts';
import { describeInstance, SvdValueReader, type DimInstance } from './values.ts';
import { readXml, type XmlElement } from './xml.ts';

export const MAX_SVD_BYTES = 128 << 20;
export const MAX_CLUSTER_DEPTH = 16;
/** Of the map as JSON, roughly, with every array and derived part written out. */
export const MAX_EXPANDED_BYTES = 256 << 20;
/** Elements read, each as often as it is inherited or repeated. */
export const MAX_EXPANSION_STEPS = 2_000_000;
const BYTES_PER_REGISTER = 500;
const BYTES_PER_PART = 60;

/** The defaults that a device, peripheral or cluster passes to the elements inside it. */
interface RegisterProperties {
  size: number;
  access: Access;
  resetValue?: bigint | undefined;
  resetMask?: bigint | undefined;
}

/** Registers whose addresses are still relative to the element around them. */
interface RegisterBlock {
  registers: Register[];
  weight: number;
}

const weightOf = (part: { name: string; description?: string }): number =>
  BYTES_PER_PART + part.name.length + (part.description?.length ?? 0);

/** A file that is not Unicode is read in the encoding that it declares, or else as Windows-1252. */
function decodeXml(bytes: Uint8Array): string {
  const text = decodeText(bytes);
  if (!text.includes('\ufffd')) return text;
  // Mostly valid UTF-8 stays UTF-8, and only the bad bytes are lost.
  const beyondAscii = text.replace(/\p{ASCII}+/gu, '');
  const intact = beyondAscii.replaceAll('\ufffd', '').length;
  if (!isLegacyText(bytes) || intact >= beyondAscii.length - intact) return text;
  const declared = /^<\?xml[^>]*encoding\s*=\s*["']([\w-]+)/.exec(text.slice(0, 200))?.[1];
  try {
    if (declared && !/^utf/i.test(declared)) return new TextDecoder(declared).decode(bytes);
  } catch {
    // Only descriptions are beyond ASCII, so an unknown encoding is no reason to stop.
  }
  return new TextDecoder('windows-1252').decode(bytes);
}

/** Leaves out what is undefined, as JSON would. */
function defined<T extends object>(parts: T): { [Key in keyof T]?: NonNullable<T[Key]> } {
  const kept: Partial<T> = {};
  for (const key in parts) if (parts[key] !== undefined) kept[key] = parts[key];
  return kept as { [Key in keyof T]?: NonNullable<T[Key]> };
}

class DeviceReader {
  private readonly fields: SvdFieldReader;
  private readonly weighList = memoize((list: BitField['enumerations']) =>
    (list ?? []).reduce((sum, entry) => sum + weightOf(entry), 0),
  );
  private readonly fieldLists = memoize<XmlElement, Map<string, BitField[]>>(() => new Map());
  private readonly blocks = memoize<XmlElement, Map<string, RegisterBlock>>(() => new Map());
  private steps = 0;

  constructor(private readonly values: SvdValueReader) {
    this.fields = new SvdFieldReader(values);
  }

  peripheralsOf(device: XmlElement): Peripheral[] {
    const { values } = this;
    const defaults = this.propertiesOf(device, { size: 32, access: 'read-write' });
    const peripherals: Peripheral[] = [];
    const names = new Names(values);
    let room = MAX_EXPANDED_BYTES;
    for (const element of ownMembers(device)) {
      if (element.tag !== 'peripheral') continue;
      const base = values.required(element, 'baseAddress');
      if (base === undefined) continue;
      const block = this.blockIn(element, this.propertiesOf(element, defaults), room, 0);
      const description = values.description(element);
      const weight = block.weight + BYTES_PER_REGISTER + (description?.length ?? 0);
      for (const instance of this.instancesWithin(element, weight, room)) {
        room -= weight;
        const baseAddress = base + instance.distance;
        peripherals.push({
          name: names.unique(instance.name, element),
          ...defined({
            description: description && describeInstance(description, instance),
            group: values.text(element, 'groupName'),
            alternate: element.values.get('alternatePeripheral')?.text,
          }),
          baseAddress,
          registers: block.registers.map((one) => ({ ...one, address: baseAddress + one.address })),
        });
      }
    }
    return peripherals;
  }

  private propertiesOf(element: XmlElement, outer: RegisterProperties): RegisterProperties {
    const { values } = this;
    const size = values.number(element, 'size');
    if (size === 0 || (size ?? 0) > MAX_REGISTER_BITS) {
      const outcome = size
        ? `only the lowest ${MAX_REGISTER_BITS} are shown`
        : `${outer.size} is assumed`;
      values.problems.add(element.at, `${label(element)} has a size of ${size} bits; ${outcome}.`);
    }
    return {
      size: Math.min(size || outer.size, MAX_REGISTER_BITS),
      access: values.access(element) ?? outer.access,
      resetValue: values.bits(element, 'resetValue') ?? outer.resetValue,
      resetMask: values.bits(element, 'resetMask') ?? outer.resetMask,
    };
  }

  /** Returns no instances if that many copies of `weight` would not fit in `room`. */
  private instancesWithin(element: XmlElement, weight: number, room: number): DimInstance[] {
    const isSpent =
      this.steps > MAX_EXPANSION_STEPS && this.values.text(element, 'dim') !== undefined;
    const instances = isSpent ? undefined : this.values.instances(element);
    this.steps += instances?.length ?? 0;
    if (instances && instances.length * weight <= room) return instances;
    return this.values.leaveOut(element, 'would expand the map beyond its limit') ?? [];
  }

  private blockIn(
    scope: XmlElement,
    outer: RegisterProperties,
    room: number,
    depth: number,
  ): RegisterBlock {
    const { values } = this;
    const key = `${depth} ${outer.size} ${outer.access} ${outer.resetValue} ${outer.resetMask}`;
    const known = this.blocks(scope).get(key);
    if (known) return known;
    const block: RegisterBlock = { registers: [], weight: 0 };
    this.blocks(scope).set(key, block);
    const names = new Names(values);
    for (const element of values.derivation.members(scope)) {
      if (++this.steps > MAX_EXPANSION_STEPS) {
        values.leaveOut(element, 'would expand the map beyond its limit, as would all after it');
        break;
      }
      const isCluster = element.tag === 'cluster';
      if (!isCluster && element.tag !== 'register') continue;
      const offset = values.required(element, 'addressOffset');
      if (offset === undefined) continue;
      if (isCluster && depth >= MAX_CLUSTER_DEPTH) {
        values.leaveOut(element, `lies inside ${MAX_CLUSTER_DEPTH} others`);
        continue;
      }
      const properties = this.propertiesOf(element, outer);
      const left = room - block.weight;
      const inner = isCluster
        ? this.blockIn(element, properties, left, depth + 1)
        : this.registerIn(element, properties);
      for (const instance of this.instancesWithin(element, inner.weight, left)) {
        const name = names.unique(instance.name, element);
        block.weight += inner.weight;
        this.steps += isCluster ? inner.registers.length : 0;
        for (const register of inner.registers) {
          const copy = { ...register, address: offset + instance.distance + register.address };
          copy.name = isCluster ? `${name}.${register.name}` : name;
          if (copy.description?.includes('%s'))
            copy.description = describeInstance(copy.description, instance);
          block.registers.push(copy);
        }
      }
    }
    return block;
  }

  private registerIn(element: XmlElement, properties: RegisterProperties): RegisterBlock {
    const { values } = this;
    const { size, access, resetValue, resetMask } = properties;
    // Derived peripherals share their fields, which keeps the map and its stored form small.
    const lists = this.fieldLists(element);
    const key = `${size} ${access}`;
    const fields = lists.get(key) ?? this.fields.fieldsOf(element, properties);
    if (!lists.has(key)) this.steps += fields.length;
    lists.set(key, fields);
    const all = ones(size);
    const mask = (resetMask ?? all) & all;
    const register: Register = {
      name: '',
      address: 0,
      size,
      access,
      resetValue: resetValue === undefined ? null : toBits(resetValue & all),
      ...defined({
        description: values.description(element),
        resetMask: mask === all ? undefined : toBits(mask),
        readAction: values.readAction(element),
        modifiedWriteValues: values.writeAction(element),
        alternate:
          values.text(element, 'alternateRegister') ?? values.text(element, 'alternateGroup'),
      }),
      fields,
    };
    // A field with an error is left out, so the register takes over its side effect.
    if (
      !hasReadAction(register) &&
      values.derivation.lineage(element).some((one) => one.mentionsReadAction)
    )
      register.readAction = 'modify';
    let weight = BYTES_PER_REGISTER + weightOf(register);
    for (const field of fields) weight += weightOf(field) + this.weighList(field.enumerations);
    return { registers: [register], weight };
  }
}

/** The names of one scope. */
class Names {
  private readonly uses = new Map<string, number>();

  constructor(private readonly values: SvdValueReader) {}

  /** A name that is taken gets its alternate group after it, or else a number. */
  unique(name: string, element: XmlElement): string {
    const uses = this.uses.get(name) ?? 0;
    this.uses.set(name, uses + 1);
    if (uses === 0) return name;
    const group = this.values.text(element, 'alternateGroup');
    if (group && !this.uses.has(`${name}_${group}`))
      return this.unique(`${name}_${group}`, element);
    let number = uses + 1;
    while (this.uses.has(`${name}_${number}`)) number++;
    this.uses.set(name, number).set(`${name}_${number}`, 1);
    if (!/^reserved/i.test(name))
      this.values.problems.add(
        element.at,
        `${label(element)} repeats a name, so a number is added to it.`,
      );
    return `${name}_${number}`;
  }
}

/** Reads all that is readable. Fails only if the bytes are no SVD at all. */
export function readSvd(bytes: Uint8Array): RegisterMap {
  if (bytes.length > MAX_SVD_BYTES)
    throw new SnoutError(
      'RESOURCE_EXHAUSTED',
      `This is larger than the limit of ${MAX_SVD_BYTES >> 20} MiB for an SVD.`,
    );
  const text = decodeXml(bytes);
  const problems = new SvdProblems(text);
  const device = readXml(text, problems).children.find(({ tag }) => tag === 'device');
  if (!device)
    throw new SnoutError('INVALID_ARGUMENT', 'This is not an SVD: it has no <device> element.');
  const values = new SvdValueReader(problems);
  const peripherals = new DeviceReader(values).peripheralsOf(device);
  if (peripherals.length === 0) problems.add(device.at, 'The device has no peripherals.');
  const cpu = values.derivation.child(device, 'cpu');
  return {
    format: 'svd',
    name: values.text(device, 'name') ?? 'Unnamed device',
    ...defined({ description: values.description(device), vendor: values.text(device, 'vendor') }),
    byteOrder: cpu && values.text(cpu, 'endian') === 'big' ? 'big' : 'little',
    peripherals,
    problems: problems.list(),
  };
}
