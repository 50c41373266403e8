import fc from 'fast-check';
import { expect, test } from 'vitest';
import { MpscStream } from '../../../app/base/mpsc.ts';

const failsWith = (promise, status) => expect(promise).rejects.toMatchObject({ status });

test("every item arrives, in its writer's order, through a buffer that never overflows", () =>
  fc.assert(
    fc.asyncProperty(
      fc.nat(8),
      fc.integer({ min: 1, max: 9 }),
      fc.array(fc.array(fc.nat(20)), { minLength: 1, maxLength: 4 }),
      async (capacity, most, plans) => {
        const stream = new MpscStream(capacity);
        const written = plans.map(async (sizes, id) => {
          const writer = stream.writer();
          const all = [];
          for (const size of sizes) {
            const items = Array.from({ length: size }, (_, i) => [id, all.length + i]);
            all.push(...items);
            await writer.write(items);
          }
          writer.close();
          return all;
        });
        const read = [];
        for (let items; (items = await stream.read(most)); read.push(...items)) {
          expect(items.length).toBeLessThanOrEqual(most);
          expect(stream.buffered).toBeLessThanOrEqual(capacity);
        }
        expect(plans.map((_, id) => read.filter(([writer]) => writer === id))).toEqual(
          await Promise.all(written),
        );
      },
    ),
  ));

test.for([1, 7, 100])(
  'a flood holds a trickle back by no more than the buffer, read %d at a time',
  async (most) => {
    const stream = new MpscStream(100);
    const flood = stream.writer().write(Array(100_000).fill('flood'));
    void stream.writer().write(['one', 'two']);
    const read = [];
    while (!read.includes('two')) read.push(...(await stream.read(most)));
    expect(read.indexOf('two')).toBeLessThan(160);
    stream.close();
    await failsWith(flood, 'OUT_OF_RANGE');
  },
);

test('a write that times out says how much was taken, and the writer goes on', async () => {
  const stream = new MpscStream(2);
  const writer = stream.writer({ timeoutMs: 5 });
  const write = writer.write([1, 2, 3]);
  await failsWith(writer.write([9]), 'FAILED_PRECONDITION');
  await failsWith(write, 'RESOURCE_EXHAUSTED');
  expect([writer.lastWrite, await stream.read()]).toEqual([2, [1, 2]]);
  await writer.write([3]);
  expect(await stream.read()).toEqual([3]);
});

test('a writer refuses to pass its limit, and closes on reaching it', async () => {
  const stream = new MpscStream(10);
  const writer = stream.writer({ limit: 3 });
  await writer.write([1, 2]);
  await failsWith(writer.write([3, 4]), 'RESOURCE_EXHAUSTED');
  expect([writer.limit, stream.connected]).toEqual([1, true]);
  await writer.write([3]);
  expect([writer.connected, stream.connected]).toEqual([false, false]);
  await failsWith(writer.write([4]), 'OUT_OF_RANGE');
  expect([await stream.read(), await stream.read()]).toEqual([[1, 2, 3], null]);
});

test('a read times out, and loses nothing', async () => {
  const stream = new MpscStream(0);
  const writer = stream.writer();
  stream.timeoutMs = 5;
  await failsWith(stream.read(), 'RESOURCE_EXHAUSTED');
  const write = writer.write([1]);
  expect([stream.buffered, await stream.read(), await write]).toEqual([0, [1], undefined]);
});

test('readAll needs a buffer, ends with the last writer, and passes an error on', async () => {
  await failsWith(
    new MpscStream(0).readAll(() => {}),
    'FAILED_PRECONDITION',
  );
  const stream = new MpscStream(4);
  const writer = stream.writer();
  await writer.write([1]);
  await expect(stream.readAll(() => Promise.reject(new Error('disk full')))).rejects.toThrow(
    'disk full',
  );
  const read = [];
  const all = stream.readAll((items) => void read.push(...items));
  await writer.write([2, 3, 4, 5, 6, 7]);
  writer.close();
  await all;
  expect(read).toEqual([2, 3, 4, 5, 6, 7]);
});

test('closing drops what is unread, and disconnects writers old and new', async () => {
  const stream = new MpscStream(4);
  const writer = stream.writer();
  await writer.write([1]);
  stream.close();
  expect([await stream.read(), writer.connected, stream.writer().connected]).toEqual([
    null,
    false,
    false,
  ]);
});
