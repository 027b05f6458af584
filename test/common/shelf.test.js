import assert from 'node:assert/strict';
import { once } from 'node:events';
import { test } from 'node:test';
import { Worker } from 'node:worker_threads';
import fc from 'fast-check';
import { Shelf } from '#src/common/shelf.js';

const CAPACITY = 4096;

test('what one thread puts on the shelf, another gets with its tag', () => {
  const memory = Shelf.allocate(CAPACITY);
  new Shelf(memory, 1).put('14/1/2 é', Buffer.from('tile'), 7);
  const other = new Shelf(memory, 2);
  assert.deepEqual(other.get('14/1/2 é'), { data: Buffer.from('tile'), tag: 7 });
  assert.equal(other.get('14/1/3 é'), undefined);
});

test('a record is whole or gone, and the latest one is there', () => {
  const puts = fc.array(fc.tuple(fc.nat(40), fc.uint8Array({ maxLength: 900, size: 'max' })), { size: 'large' });
  fc.assert(
    fc.property(puts, (records) => {
      const shelf = new Shelf(Shelf.allocate(CAPACITY), 1);
      const latest = new Map();
      for (const [key, data] of records) {
        shelf.put(`key ${key}`, data);
        latest.set(`key ${key}`, Buffer.from(data));
        assert.ok(shelf.get(`key ${key}`));
        for (const [name, expected] of latest) assert.deepEqual(shelf.get(name)?.data ?? expected, expected);
      }
    }),
    { seed: 3, numRuns: 30 },
  );
});

test('a record that would push out most others is not kept', () => {
  const shelf = new Shelf(Shelf.allocate(CAPACITY), 1);
  shelf.put('small', Buffer.alloc(10));
  shelf.put('large', Buffer.alloc(CAPACITY / 2));
  assert.deepEqual([shelf.get('small').data.length, shelf.get('large')], [10, undefined]);
});

test('after gigabytes, an old record does not come back', () => {
  const shelf = new Shelf(Shelf.allocate(2 ** 20), 1);
  shelf.put('old', Buffer.from('first'));
  const filler = Buffer.alloc(2 ** 17);
  for (let i = 0; i < 20_000; i++) {
    shelf.put('new', filler, i);
    if (i > 8) assert.equal(shelf.get('old'), undefined);
  }
  assert.equal(shelf.get('new').tag, 19_999);
});

test('threads that write and read at once never see a torn record', async () => {
  const memory = Shelf.allocate(2 ** 16);
  const program = `
    const { parentPort, threadId, workerData } = require('node:worker_threads');
    import(workerData.url).then(({ Shelf }) => {
      const shelf = new Shelf(workerData.memory, threadId);
      const counts = { found: 0, torn: 0 };
      for (let i = 0; i < 20000; i++) {
        shelf.put(String(i % 13), Buffer.alloc(3000, threadId + i), (threadId + i) % 256);
        const got = shelf.get(String((i * 7) % 13));
        if (got) counts[got.data.equals(Buffer.alloc(3000, got.tag)) ? 'found' : 'torn']++;
      }
      parentPort.postMessage(counts);
    });`;
  const workerData = { memory, url: import.meta.resolve('#src/common/shelf.js') };
  const results = await Promise.all(
    [1, 2, 3].map(() => once(new Worker(program, { eval: true, workerData }), 'message')),
  );
  assert.deepEqual(
    results.map(([{ torn }]) => torn),
    [0, 0, 0],
  );
  assert.ok(results.some(([{ found }]) => found > 0));
});

test('a shelf that a stopped thread left in use works again once it is unlocked', () => {
  const memory = Shelf.allocate(CAPACITY);
  // A write that fails halfway leaves it as a thread that is stopped there would.
  assert.throws(() =>
    new Shelf(memory, 1).put('cut', {
      length: 1,
      get 0() {
        throw new Error('stopped');
      },
    }),
  );
  const other = new Shelf(memory, 2);
  other.put('key', Buffer.from('a'));
  Shelf.unlock(memory, 3);
  assert.equal(other.get('key'), undefined);
  Shelf.unlock(memory, 1);
  other.put('key', Buffer.from('b'));
  assert.deepEqual([other.get('key').data, other.get('cut')], [Buffer.from('b'), undefined]);
});
