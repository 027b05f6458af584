import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { MemoryCache } from '#src/engine/cache/memory.js';

const MiB = 2 ** 20;
const picture = (bytes, fill = 0) => ({ data: Buffer.alloc(bytes, fill) });
const addOthers = (cache, name, count) => {
  for (let at = 0; at < count; at++) cache.set(`${name} ${at}`, picture(MiB));
};

test('pictures that are asked for once take at most 8 MiB, and push out none that was asked for again', () => {
  const cache = new MemoryCache(undefined);
  cache.set('again', picture(100, 7));
  cache.set('once', picture(100));
  const given = cache.get('again');
  addOthers(cache, 'crawled', 50);
  assert.ok(cache.bytes > 7 * MiB && cache.bytes <= 8 * MiB + 2000, `${cache.bytes}`);
  assert.equal(cache.get('once'), undefined);
  assert.equal(cache.get('again'), given);
  assert.deepEqual(given.data, Buffer.alloc(100, 7));
});

test('a picture that is drawn again soon after its trial is kept, and so is a large one', () => {
  const cache = new MemoryCache(undefined);
  cache.set('slow', picture(100));
  addOthers(cache, 'before', 10);
  cache.set('slow', picture(100, 1));
  cache.set('large', picture(10 * MiB));
  addOthers(cache, 'after', 50);
  assert.deepEqual([cache.get('slow').data[0], cache.get('large').data.length], [1, 10 * MiB]);
});

test('a configured size is all used, even by pictures that are asked for once', () => {
  const cache = new MemoryCache(32 * MiB);
  addOthers(cache, 'seeded', 40);
  assert.equal(cache.entries, 31);
});

test('whatever comes in whatever order, a hit has the latest bytes of its key, and they never change', () => {
  const size = fc.oneof(fc.integer({ min: 1, max: 2000 }), fc.integer({ min: MiB / 2, max: 2.25 * MiB }));
  const step = fc.record({ key: fc.nat(60).map(String), size: fc.option(size, { freq: 4 }) });
  fc.assert(
    fc.property(fc.array(step, { minLength: 80, maxLength: 120 }), (steps) => {
      const cache = new MemoryCache(undefined);
      const latest = new Map();
      const hits = [];
      for (const [at, { key, size }] of steps.entries()) {
        if (size) cache.set(key, latest.set(key, picture(size, at)).get(key));
        else hits.push([cache.get(key), latest.get(key)]);
        assert.ok(cache.bytes <= 32 * MiB);
      }
      for (const [key, wanted] of latest) hits.push([cache.get(key), wanted]);
      for (const [found, wanted] of hits) assert.ok(!found || found.data.equals(wanted.data));
    }),
    { seed: 1, numRuns: 15 },
  );
});
