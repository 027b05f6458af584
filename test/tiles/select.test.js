import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { compileFilter } from '#src/style/compile.js';
import { decodeMvt } from '#src/tiles/decode/mvt.js';
import { makeMvt } from '../support/tiles.js';

const CONTEXT = { zoom: 14 };
const tagsOf = (i) => ({ class: `c${i % 5}`, ...(i % 7 > 0 && { rank: (i * 31) % 400 }), name: `Place ${i}` });
const features = Array.from({ length: 1000 }, (_, i) => ({ type: 1, geometry: [[i, i]], tags: tagsOf(i) }));

const condition = fc.oneof(
  fc.tuple(fc.constantFrom('<', '>=', '==', '!='), fc.constant('rank'), fc.nat(400)),
  fc.tuple(fc.constantFrom('==', '!='), fc.constant('class'), fc.constantFrom('c0', 'c3', 'absent')),
  fc.tuple(fc.constantFrom('has', '!has'), fc.constantFrom('rank', 'name', 'absent')),
  fc.tuple(fc.constant('>'), fc.constant('name'), fc.constantFrom('Place 3', 'Place 77')),
);

test('a filter selects from a tile just the features that pass it, whether a property has few values or many', () => {
  const origin = { id: { z: 14, x: 0, y: 0 }, name: 'The tile' };
  const layer = decodeMvt(makeMvt({ poi: features }), origin, true).layer('poi');
  const sizes = new Set();
  fc.assert(
    fc.property(fc.array(condition, { minLength: 1, maxLength: 3 }), (conditions) => {
      const filter = compileFilter(['all', ...conditions]);
      const passing = [...features.keys()].filter((index) => filter.test(CONTEXT, layer.feature(index)));
      assert.deepEqual([...filter.select(CONTEXT, layer)], passing);
      sizes.add(passing.length);
    }),
    { seed: 8, numRuns: 150 },
  );
  assert.ok(sizes.size > 30, `the filters gave only ${sizes.size} different counts`);
});
