import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { centerAnchor, spacedAnchors } from '#src/render/symbols/anchors/along-line.js';
import { clipLines } from '#src/render/symbols/anchors/clip.js';
import { LineList } from '#src/render/symbols/anchors/line-list.js';
import { mergeLines } from '#src/render/symbols/anchors/merge.js';
import { poles } from '#src/render/symbols/anchors/pole.js';
import { distancesAlong } from '#src/render/symbols/anchors/polyline.js';
import { Repeats } from '#src/render/symbols/anchors/repeats.js';

const SEED = { seed: 4, numRuns: 200 };
const RECT = { left: 0, top: 0, right: 100, bottom: 100 };
const METRICS = { length: 400, em: 100, maxBend: Math.PI / 4 };
const lengthOf = (line) => distancesAlong(line).at(-1);
const xs = (anchors) => anchors.map(({ x }) => x);
const vertices = (min, max) => fc.array(fc.tuple(fc.integer({ min, max }), fc.integer({ min, max })), { minLength: 2 });

const listOf = (lines) => lines.reduce((list, line, owner) => list.add(line, owner), new LineList());
const clipLine = (line, box) => clipLines(listOf([line]), box, new LineList()).polylines();

/** What each line holds after joining. */
function merged(...lines) {
  const list = mergeLines(listOf(lines), new LineList());
  const held = lines.map(() => '');
  list.polylines().forEach((line, i) => (held[list.owners[i]] = line.join(' ')));
  return held;
}

test('a line that leaves a box and comes back is cut in two', () => {
  const pieces = clipLine([50, 50, 150, 50, 150, 80, 50, 80], RECT);
  assert.deepEqual(pieces.map(String), ['50,50,100,50', '100,80,50,80']);
});

test('a line on the edge between two boxes belongs to one of them', () => {
  assert.equal(clipLine([0, 10, 0, 90], RECT).length, 1);
  assert.equal(clipLine([100, 10, 100, 90], RECT).length, 0);
});

test('clipped lines lie in the box, and two boxes side by side share a line between them', () => {
  fc.assert(
    fc.property(vertices(1, 199), (points) => {
      const line = points.flat();
      const [west, east] = [0, 100].map((left) => clipLine(line, { left, top: 0, right: left + 100, bottom: 200 }));
      for (const piece of west) assert.ok(piece.every((value, i) => i % 2 || value <= 100));
      const total = [...west, ...east].reduce((sum, piece) => sum + lengthOf(piece), 0);
      assert.ok(Math.abs(total - lengthOf(line)) <= points.length, 'each cut is rounded by at most half a unit');
    }),
    SEED,
  );
});

test('lines are joined end to start, in the place of the earlier one', () => {
  assert.deepEqual(merged([0, 0, 1, 0], [1, 0, 2, 0]), ['0 0 1 0 2 0', '']);
  assert.deepEqual(merged([1, 0, 2, 0], [0, 0, 1, 0]), ['0 0 1 0 2 0', '']);
  assert.deepEqual(merged([2, 0, 3, 0], [0, 0, 1, 0], [1, 0, 2, 0]), ['', '0 0 1 0 2 0 3 0', '']);
});

test('lines that meet head on stay apart, and a ring closes once', () => {
  assert.deepEqual(merged([0, 0, 1, 0], [2, 0, 1, 0]), ['0 0 1 0', '2 0 1 0']);
  assert.deepEqual(merged([0, 0, 1, 0, 1, 1], [1, 1, 0, 0]), ['0 0 1 0 1 1 0 0', '']);
});

test('joining neither loses nor invents a segment', () => {
  const segmentsOf = (line) => line.flatMap((_, i) => (i % 2 || i === 0 ? [] : String(line.slice(i - 2, i + 2))));
  fc.assert(
    fc.property(fc.array(vertices(-1, 1)), (lines) => {
      const parts = lines.map((points) => points.flat());
      const joined = mergeLines(listOf(parts), new LineList()).polylines();
      assert.deepEqual(joined.flatMap(segmentsOf).sort(), parts.flatMap(segmentsOf).sort());
    }),
    SEED,
  );
});

test('a street of thousands of pieces in any order is joined into one line, and cut back into them', () => {
  const count = 20_000;
  const zigzag = (i) => [i * 10, (i % 2) * 10];
  const pieces = Array.from({ length: count }, (_, n) => (n * 7919) % count).map((i) => [
    ...zigzag(i),
    ...zigzag(i + 1),
  ]);
  const whole = mergeLines(listOf(pieces), new LineList());
  assert.deepEqual(whole.polylines(), [Array.from({ length: count + 1 }, (_, i) => zigzag(i)).flat()]);
  const cut = clipLines(whole, { left: 0, top: 2, right: count * 10 + 1, bottom: 6 }, new LineList());
  assert.equal(cut.count, count);
  assert.deepEqual(whole.clear().add([1, 2, 3, 4]).polylines(), [[1, 2, 3, 4]]);
});

test('the first label keeps two ems from the start of its line, or half a step from the edge of the cell', () => {
  assert.deepEqual(xs(spacedAnchors([100, 5, 3000, 5], METRICS, 1000, 1)), [500, 1500, 2500]);
  assert.deepEqual(xs(spacedAnchors([0, 5, 3000, 5], METRICS, 1000, 1)), [500, 1500, 2500]);
  assert.deepEqual(xs(spacedAnchors([0, 5, 3000, 5], METRICS, 1200, 1)), [600, 1800]);
});

test('long labels keep a quarter of the spacing between them', () => {
  assert.deepEqual(xs(spacedAnchors([0, 5, 1500, 5], METRICS, 400, 1)), [250, 750, 1250]);
});

test('a short line gets one label at its middle, and a shorter one none', () => {
  assert.deepEqual(xs(spacedAnchors([100, 5, 600, 5], METRICS, 1000, 1)), [350]);
  assert.deepEqual(xs(spacedAnchors([100, 5, 499, 5], METRICS, 1000, 1)), []);
});

test('text does not lie across a sharp corner, but an icon does', () => {
  const corner = [100, 100, 500, 100, 500, 500];
  assert.equal(centerAnchor(corner, METRICS), undefined);
  assert.deepEqual(centerAnchor(corner, { ...METRICS, maxBend: Infinity }), { x: 500, y: 100, segment: 1 });
});

test('gentle turns add up only when they are close together', () => {
  // Two turns of 30 degrees, `gap` apart.
  const bend = (gap) => [100, 100, 500, 100, 500 + gap * 0.866, 100 + gap / 2, 700 + gap * 0.866, 446 + gap / 2];
  assert.equal(centerAnchor(bend(50), METRICS), undefined);
  assert.ok(centerAnchor(bend(100), METRICS));
});

test('every anchor lies on the segment that it names', () => {
  let checked = 0;
  fc.assert(
    fc.property(vertices(0, 8191), fc.integer({ min: 0, max: 4000 }), (points, spacing) => {
      const metrics = { ...METRICS, maxBend: Infinity };
      for (const { x, y, segment } of spacedAnchors(points.flat(), metrics, spacing, 1)) {
        const [from, to] = [points[segment], points[segment + 1]];
        assert.ok(lengthOf([...from, x, y, ...to]) - lengthOf([...from, ...to]) < 1.5);
        checked++;
      }
    }),
    SEED,
  );
  assert.ok(checked > SEED.numRuns, `only ${checked} anchors were found`);
});

test('a text is refused exactly where the same text was taken nearby', () => {
  fc.assert(
    fc.property(vertices(0, 300), fc.integer({ min: 0, max: 100 }), (points, distance) => {
      const repeats = new Repeats(distance);
      const taken = [];
      for (const [x, y] of points) {
        const isFree = !taken.some((other) => (other.x - x) ** 2 + (other.y - y) ** 2 < distance ** 2);
        assert.equal(repeats.tryAdd({ x, y }), isFree);
        if (isFree) taken.push({ x, y });
      }
    }),
    SEED,
  );
});

const rectangle = (left, top, right, bottom) => [left, top, right, top, right, bottom, left, bottom, left, top];
const hole = (left, top, right, bottom) => [left, top, left, bottom, right, bottom, right, top, left, top];

test('each polygon of a feature is labelled at its middle, and a flat one not at all', () => {
  const rings = [rectangle(0, 0, 4000, 200), rectangle(0, 500, 100, 500), rectangle(0, 1000, 200, 1200)];
  assert.deepEqual(poles(rings).map(String), ['2000,100', '100,1100']);
});

test('a polygon with a hole at its middle is labelled in its widest part', () => {
  const [[x], ...others] = poles([rectangle(0, 0, 3000, 1000), hole(100, 100, 2000, 900)]);
  assert.ok(Math.abs(x - 2500) < 30);
  assert.deepEqual(others, []);
});

test('a clipped polygon is labelled in the part that is left', () => {
  assert.deepEqual(poles([rectangle(-900, 0, 60, 100)], RECT).map(String), ['30,50']);
});
