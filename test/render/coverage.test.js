// Every pixel of lines and fills against a formula, in pictures large enough to fill the kernel's lists and words.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { drawMap, placeAt } from '../support/draw.js';

const SIZE = 320;
const GROUND = [40, 120, 250];
const INK = [230, 10, 90];

function draw(geometry, layer) {
  return drawMap(
    {
      sources: { shapes: { type: 'geojson', data: geometry, tolerance: 0 } },
      layers: [
        { id: 'ground', type: 'background', paint: { 'background-color': `rgb(${GROUND})` } },
        { id: 'shape', source: 'shapes', ...layer },
      ],
    },
    { width: SIZE, height: SIZE },
  );
}

const places = (pixels) => pixels.map((pixel) => placeAt(pixel, { size: SIZE }));

/** `shareAt` says how much of the ink the pixel with a given centre has. */
function assertShares({ data }, shareAt, tolerance) {
  for (let i = 0; i < SIZE * SIZE; i++) {
    const [x, y] = [i % SIZE, Math.floor(i / SIZE)];
    const share = shareAt(x + 0.5, y + 0.5);
    for (let channel = 0; channel < 3; channel++) {
      const expected = GROUND[channel] + share * (INK[channel] - GROUND[channel]);
      const found = data[i * 4 + channel];
      if (Math.abs(found - expected) > tolerance) assert.fail(`Pixel ${x}, ${y} has ${found}, not ${expected}.`);
    }
  }
}

function distanceTo([[x0, y0], [x1, y1]], x, y) {
  const [dx, dy] = [x1 - x0, y1 - y0];
  const t = Math.max(0, Math.min(1, ((x - x0) * dx + (y - y0) * dy) / (dx * dx + dy * dy)));
  return Math.hypot(x - x0 - t * dx, y - y0 - t * dy);
}

test('a line fades with the distance from its middle, at any slope, width, gap, blur and opacity', async () => {
  const point = fc.tuple(...[0, 1].map(() => fc.integer({ min: -160, max: SIZE * 4 + 160 }).map((at) => at / 4)));
  const lines = fc.record({
    ends: fc.tuple(point, point).filter(([from, to]) => `${from}` !== `${to}`),
    width: fc.constantFrom(0.4, 1, 2.5, 13, 150),
    gap: fc.constantFrom(0, 0, 6),
    blur: fc.constantFrom(0, 0, 4),
    opacity: fc.constantFrom(1, 0.6, 0.2),
  });
  const property = fc.asyncProperty(lines, async ({ ends, width, gap, blur, opacity }) => {
    const paint = {
      'line-color': `rgb(${INK})`,
      'line-width': width,
      'line-gap-width': gap,
      'line-blur': blur,
      'line-opacity': opacity,
    };
    const line = { type: 'LineString', coordinates: places(ends) };
    const map = await draw(line, { type: 'line', paint, layout: { 'line-cap': 'round' } });
    const [inner, outer] = gap > 0 ? [gap / 2 + 0.5, gap / 2 + width + 0.5] : [0, width / 2 + 0.5];
    const shareAt = (x, y) => {
      const away = distanceTo(ends, x, y);
      return opacity * Math.max(0, Math.min(1, (away - inner) / (blur + 1) + 1, (outer - away) / (blur + 1)));
    };
    assertShares(map, shareAt, 2);
  });
  await fc.assert(property, { seed: 4, numRuns: 40 });
});

test('a fill paints rows of every length, from any column, and nothing beside them', async () => {
  for (const opacity of [1, 0.5]) {
    for (const left of [0, 3, 61, 70]) {
      // Row y is y pixels long.
      const corners = [
        [left, 0.25],
        [left + 240, 240.25],
        [left, 240.25],
        [left, 0.25],
      ];
      const paint = { 'fill-color': `rgb(${INK})`, 'fill-opacity': opacity, 'fill-antialias': false };
      const map = await draw({ type: 'Polygon', coordinates: [places(corners)] }, { type: 'fill', paint });
      assertShares(map, (x, y) => (y < 240 && x > left && x - left < y - 0.25 ? opacity : 0), 1.5);
    }
  }
});
