// Each rule is judged from the recorded bytes and the map alone, on random chips.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { parseScript } from '../../../../app/chips/session/script.ts';
import { anyChipMap, connect } from '../../../support/registers.ts';

const RUNS = { numRuns: 300 };
const registersOf = (map) => map.peripherals[0].registers;
const maskOf = ({ lsb, width }) => ((1n << BigInt(width)) - 1n) << BigInt(lsb);

function isUnsafe({ access, readAction, fields }) {
  const isBlind =
    access === 'write-only' ||
    (fields.length > 0 && fields.every((one) => one.access === 'write-only'));
  return isBlind || Boolean(readAction) || fields.some((one) => one.readAction);
}

/** Each transaction with the registers that it touches; undefined stands for a hole. */
function accessesIn(map, transactions) {
  const { autoIncrement } = map.chip.i2c ?? map.chip.spi;
  let page = 0;
  return transactions.map(({ segments, messages }) => {
    const [first, ...data] = Buffer.from(segments?.[0].sent ?? messages[0].bytes, 'hex');
    const isRead = segments ? first >= 0x80 : messages.length > 1;
    const [address, length] = [first & 0x7f, messages?.[1]?.length ?? data.length];
    const at = (place) =>
      registersOf(map).find(
        (one) =>
          (one.page ?? page) === page &&
          place >= one.address &&
          place < one.address + (autoIncrement ? one.size / 8 : 1),
      );
    const touched = Array.from({ length: autoIncrement ? length : 1 }, (_, i) => at(address + i));
    if (!isRead && touched[0]?.name === 'PAGE') page = data[0];
    return { isRead, touched, data };
  });
}

function expectSafeReads(accesses) {
  const read = accesses.flatMap(({ isRead, touched }) => (isRead ? touched : []));
  expect(read.filter((one) => !one || isUnsafe(one))).toEqual([]);
}

test('polls and dumps touch no side effect, write-only register or hole, and read all else', async () => {
  await fc.assert(
    fc.asyncProperty(anyChipMap, fc.boolean(), async (map, allowPageSelects) => {
      const { session, taken, chip } = await connect(map);
      session.allowPageSelects = allowPageSelects;
      const names = registersOf(map).map(({ name }) => name);
      const [dump] = await Promise.all([
        session.dump(),
        session.poll(names),
        session.poll(names.slice(1)),
      ]);
      const accesses = accessesIn(map, taken());
      expectSafeReads(accesses);
      for (const { isRead, touched } of accesses)
        expect(isRead || (allowPageSelects && touched[0].name === 'PAGE')).toBe(true);
      registersOf(map).forEach((one, i) => {
        const { value } = dump.registers[i];
        if (isUnsafe(one) || (one.page === 1 && !allowPageSelects)) return expect(value).toBeNull();
        const blind = one.fields.reduce(
          (mask, part) => (part.access === 'write-only' ? mask | maskOf(part) : mask),
          0n,
        );
        expect(BigInt(value)).toBe(BigInt(one.resetValue) & ~blind);
      });
      for (const one of registersOf(map))
        if (one.name !== 'PAGE') expect(chip.peek(one.name)).toBe(BigInt(one.resetValue));
    }),
    RUNS,
  );
});

const anyEdit = fc
  .tuple(anyChipMap, fc.nat(), fc.bigInt(0n, 511n))
  .map(([map, pick, bits]) => {
    const choices = registersOf(map).flatMap((target) =>
      target.fields.flatMap((field) => (field.access === 'read-only' ? [] : { target, field })),
    );
    return { map, bits, ...choices[pick % choices.length] };
  })
  .filter(({ field }) => field !== undefined);

test('an edit sends exactly its plan, and changes no other bit of the chip', async () => {
  await fc.assert(
    fc.asyncProperty(anyEdit, async ({ map, target, field, bits }) => {
      const { session, taken, chip } = await connect(map);
      session.allowWrites = true;
      const raw = BigInt.asUintN(field.width, bits);
      const plan = await session.planWrite(target.name, { fields: { [field.name]: String(raw) } });
      const planning = taken();
      await session.commit(plan.id);
      const committed = taken();
      const lines = parseScript(session.script(committed), 'history').filter(
        ({ kind }) => kind === 'transfer',
      );
      expect(lines.map(({ text }) => text.replace(/ expect.*/, ''))).toEqual(
        plan.steps.map(({ text }) => text),
      );
      expect(plan.steps.some(({ purpose }) => purpose === 'read-back')).toBe(!isUnsafe(target));

      const accesses = accessesIn(map, [...planning, ...committed]);
      expectSafeReads(accesses);
      const writes = accesses.filter(
        ({ isRead, touched }) => !isRead && touched[0].name !== 'PAGE',
      );
      expect(writes.map(({ touched }) => [...new Set(touched)])).toEqual([[target]]);
      const { data } = writes[0];
      const sent = BigInt(
        `0x${Buffer.from(map.chip.byteOrder === 'big' ? data : data.toReversed()).toString('hex')}`,
      );
      let reserved = (1n << BigInt(target.size)) - 1n;
      for (const other of target.fields) {
        const mask = maskOf(other);
        reserved &= ~mask;
        if (other === field) expect(sent & mask).toBe(raw << BigInt(field.lsb));
        else if (other.modifiedWriteValues)
          expect(sent & mask).toBe(other.modifiedWriteValues.startsWith('zero') ? mask : 0n);
      }
      expect(sent & reserved).toBe(BigInt(target.resetValue) & reserved);
      for (const one of registersOf(map)) {
        const changed = chip.peek(one.name) ^ BigInt(one.resetValue);
        if (one.name !== 'PAGE')
          expect(one === target ? changed & ~maskOf(field) : changed).toBe(0n);
      }
    }),
    RUNS,
  );
});

test('a saved history brings a fresh chip to the same state', async () => {
  await fc.assert(
    fc.asyncProperty(anyEdit, async ({ map, target, field, bits }) => {
      const [first, second] = [await connect(map), await connect(map)];
      first.session.allowWrites = second.session.allowWrites = true;
      await first.session.write(target.name, {
        fields: { [field.name]: String(BigInt.asUintN(field.width, bits)) },
      });
      await first.session.dump();
      const reports = await second.session.run(parseScript(first.session.script(), 'history'));
      expect(reports.filter(({ outcome }) => outcome !== 'ok')).toEqual([]);
      expect(second.sent()).toEqual(first.sent());
      for (const { name } of registersOf(map))
        expect(second.chip.peek(name)).toBe(first.chip.peek(name));
    }),
    { numRuns: 100 },
  );
});
