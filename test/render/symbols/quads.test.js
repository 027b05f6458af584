import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import fc from 'fast-check';
import { Surface } from '#src/render/surface.js';
import { QuadPainter } from '#src/render/symbols/draw/paint-quads.js';
import { iconQuads } from '#src/render/symbols/quads/icon-quads.js';
import { fitIcon, shapeIcon } from '#src/render/symbols/quads/icon-shaping.js';

const RED = { r: 1, g: 0, b: 0, a: 1 };
const BLUE = { r: 0, g: 0, b: 1, a: 1 };
const PAINT = {
  pass: 'both',
  color: RED,
  haloColor: BLUE,
  haloWidth: 0,
  haloBlur: 0,
  opacity: 1,
  scale: 1,
  ratio: 1,
  smooth: true,
};
const PLAIN = { rotate: 0, size: 1, layoutSize: 1, stretch: false };

function imageOf(width, height, pixel, more) {
  const data = Uint8Array.from(
    { length: width * height * 4 },
    (_, i) => pixel((i >> 2) % width, Math.floor((i >> 2) / width))[i % 4],
  );
  return { width, height, data, pixelRatio: 1, sdf: false, ...more };
}

const paintQuads = (painter, quads, x, y, cos, sin) =>
  painter.paintPosed(quads, [0, 0, cos, sin], 1, { x, y, scaleX: 1, scaleY: 1 });

/** Returns a reader of the painted pixels. */
function painted(ink, paint, size = 64) {
  const surface = new Surface({ pixelWidth: size, pixelHeight: size });
  const painter = new QuadPainter(surface);
  painter.setPaint({ ...PAINT, ...ink });
  paint(painter);
  const { data } = surface.finish();
  return (x, y) => [...data.subarray((y * size + x) * 4, (y * size + x + 1) * 4)];
}

const box = ({ left, top, right, bottom }) => [left, top, right, bottom];
const smoothstep = (from, to, x) => ((t) => t * t * (3 - 2 * t))(Math.max(0, Math.min(1, (x - from) / (to - from))));

describe('distance fields', () => {
  // The distance grows evenly from left to right, so its value is known at any point.
  const ramp = imageOf(32, 32, (x) => [0, 0, 0, x * 8], { sdf: true });
  const distanceAt = (x) => ((x + 15.5) * 8) / 255;

  test("fill and halo follow MapLibre's formulas at any size, turn and ratio", () => {
    const number = (min, max) => fc.integer({ min: min * 16, max: max * 16 }).map((value) => value / 16);
    const ink = fc.record({
      scale: number(0.5, 1.5),
      ratio: number(1, 2),
      haloWidth: number(0, 3),
      haloBlur: number(0, 2),
      opacity: number(0, 1),
    });
    const property = fc.property(ink, number(0, 6), (ink, angle) => {
      const { scale, ratio, haloWidth, haloBlur, opacity } = ink;
      const [cos, sin] = [Math.cos(angle), Math.sin(angle)];
      const quads = iconQuads(shapeIcon(ramp, [0, 0], 'center'), { ...PLAIN, size: scale });
      const pixel = painted(ink, (painter) => paintQuads(painter, quads, 64, 64, cos * ratio, sin * ratio), 128);
      for (let along = -14; along <= 14; along++) {
        const [x, y] = [cos, sin].map((part) => Math.floor(64 + part * along * scale * ratio));
        const distance = distanceAt(((x - 63.5) * cos + (y - 63.5) * sin) / (scale * ratio));
        const soft = 0.105 / ratio / scale;
        const haloSoft = soft + (haloBlur * 1.19) / 8 / scale;
        const edge = (6 - haloWidth / scale) / 8;
        const fill = opacity * smoothstep(0.75 - soft, 0.75 + soft, distance);
        const ring = Math.min(
          smoothstep(edge - haloSoft, edge + haloSoft, distance),
          1 - smoothstep(0.75, 0.75 + 2 * haloSoft, distance),
        );
        const halo = opacity * ring * (1 - fill);
        pixel(x, y).forEach((value, i) => assert.ok(Math.abs(value - 255 * [fill, 0, halo, fill + halo][i]) < 2.5));
      }
    });
    fc.assert(property, { seed: 4, numRuns: 100 });
  });

  test('a field that is hundreds of pixels wide has the same soft edges in every row', () => {
    const quads = iconQuads(shapeIcon(ramp, [0, 0], 'center'), { ...PLAIN, size: 20 });
    const pixel = painted({ haloWidth: 3 }, (painter) => paintQuads(painter, quads, 300, 300, 1, 0), 600);
    for (let x = 0; x < 600; x++) {
      const distance = distanceAt((x - 299.5) / 20);
      const fill = smoothstep(0.645, 0.855, distance);
      const halo = Math.min(smoothstep(0.27, 0.48, distance), 1 - smoothstep(0.75, 0.96, distance)) * (1 - fill);
      pixel(x, 0).forEach((value, i) => assert.ok(Math.abs(value - 255 * [fill, 0, halo, fill + halo][i]) < 2.5));
      for (let y = 1; y < 600; y += 7) assert.deepEqual(pixel(x, y), pixel(x, 0));
    }
  });

  test("a pass paints its part alone, and a section's colour replaces the fill's", () => {
    const quads = iconQuads(shapeIcon(ramp, [0, 0], 'top-left'), PLAIN);
    const at = (pass, colors = []) => {
      const pixel = painted({ pass, haloWidth: 4 }, (painter) => paintQuads(painter, { ...quads, colors }, 0, 0, 1, 0));
      return [pixel(15, 8), pixel(31, 8)].join(' ');
    };
    assert.equal(at('fill'), '0,0,0,0 255,0,0,255');
    assert.equal(at('halo'), '0,0,255,255 0,0,0,0');
    assert.equal(at('both', [{ r: 0, g: 1, b: 0, a: 1 }]), '0,0,255,255 0,255,0,255');
  });

  test('a symbol across the edge of a picture is the same as inside one', () => {
    const quads = iconQuads(shapeIcon(ramp, [0, 0], 'center'), PLAIN);
    const [inside, across] = [32.3, 0.3].map((x) =>
      painted({ haloWidth: 2 }, (painter) => paintQuads(painter, quads, x, x, 0.8, 0.6)),
    );
    for (let y = 0; y < 32; y++) for (let x = 0; x < 32; x++) assert.deepEqual(across(x, y), inside(x + 32, y + 32));
    assert.deepEqual(across(9, 7), [255, 0, 0, 255]);
  });

  test('corners that are no numbers, or far away, paint nothing', () => {
    const quads = iconQuads(shapeIcon(ramp, [0, 0], 'center'), PLAIN);
    const middle = (scale) =>
      painted({ haloWidth: 9 }, (painter) => paintQuads(painter, quads, 32, 32, scale, 0))(32, 32);
    assert.deepEqual(middle(1), [0, 0, 255, 255]);
    for (const scale of [NaN, Infinity, 1e30, 0]) assert.deepEqual(middle(scale), [0, 0, 0, 0]);
  });
});

describe('plain images', () => {
  const halves = imageOf(8, 8, (x) => (x < 4 ? [200, 0, 0, 255] : [0, 0, 100, 255]));
  const quads = iconQuads(shapeIcon(halves, [0, 0], 'top-left'), PLAIN);

  test('between pixels, an image is blended only if smooth', () => {
    const [smooth, sharp] = [true, false].map((smooth) =>
      painted({ smooth }, (painter) => paintQuads(painter, quads, 10.25, 10, 1, 0)),
    );
    assert.deepEqual(
      [smooth(10, 12), smooth(14, 12), smooth(18, 12)],
      [
        [150, 0, 0, 191],
        [50, 0, 75, 255],
        [0, 0, 25, 64],
      ],
    );
    assert.deepEqual(
      [sharp(10, 12), sharp(14, 12), sharp(18, 12)],
      [
        [200, 0, 0, 255],
        [0, 0, 100, 255],
        [0, 0, 0, 0],
      ],
    );
  });

  test('opacity applies, and the halo pass leaves images out', () => {
    assert.deepEqual(
      painted({ opacity: 0.25 }, (painter) => paintQuads(painter, quads, 0, 0, 1, 0))(1, 1),
      [50, 0, 0, 64],
    );
    assert.deepEqual(
      painted({ pass: 'halo' }, (painter) => paintQuads(painter, quads, 0, 0, 1, 0))(1, 1),
      [0, 0, 0, 0],
    );
  });

  test('an image of no size has no quads', () => {
    assert.equal(iconQuads(shapeIcon(imageOf(0, 0), [0, 0], 'center'), PLAIN).count, 0);
  });

  test('in perspective, the far half is the smaller one', () => {
    // The right edge is three times as far away, so the middle lies three quarters of the way across.
    const pixel = painted({ smooth: false }, (painter) =>
      painter.paintTilted(quads, 0, [0, 2, 60, 22, 60, 42, 0, 62], [1, 3, 3, 1]),
    );
    assert.deepEqual(
      [pixel(44, 32), pixel(45, 32)],
      [
        [200, 0, 0, 255],
        [0, 0, 100, 255],
      ],
    );
  });
});

describe('fitting an icon to its text', () => {
  const text = { left: -48, top: -12, right: 48, bottom: 12 };
  const fit = { fit: 'both', padding: [1, 2, 3, 4], offset: [0, 0], textSize: 12, iconSize: 1 };
  const frame = (more) =>
    imageOf(20, 20, (x, y) => (Math.min(x, y, 19 - x, 19 - y) < 4 ? [255, 0, 0, 255] : [0, 0, 255, 255]), more);
  const fitted = (image, more) => fitIcon(shapeIcon(image, [0, 0], 'top'), text, { ...fit, ...more });
  const content = [4, 4, 16, 16];

  test('the box covers the text and its padding, and is centred where it does not stretch', () => {
    assert.deepEqual(box(fitted(frame())), [-28, -7, 26, 9]);
    assert.deepEqual(box(fitted(frame(), { fit: 'width' })), [-28, -10, 26, 10]);
    assert.deepEqual(box(fitted(frame(), { fit: 'height', offset: [5, 0] })), [-5, -7, 15, 9]);
    assert.deepEqual(box(fitted(frame(), { iconSize: 2 })), [-14, -3.5, 13, 4.5]);
  });

  test('the frame around the content area counts for collision', () => {
    assert.deepEqual(box(fitted(frame({ content, pixelRatio: 2 })).bounds), [-30, -9, 28, 11]);
  });

  test('a proportional image keeps its shape', () => {
    const image = frame({ content, textFitWidth: 'proportional', textFitHeight: 'stretchOnly' });
    assert.deepEqual(box(fitted(image, { padding: [0, 0, 0, 0] })), [-24, -24, 24, 24]);
  });

  test('a stretchable image keeps the width of its frame', () => {
    const image = frame({ content, stretchX: [[6, 14]], stretchY: [[6, 14]] });
    const quads = iconQuads(fitted(image, { padding: [0, 0, 0, 0] }), { ...PLAIN, stretch: true });
    const pixel = painted({}, (painter) => paintQuads(painter, quads, 32, 32, 1, 0));
    const row = Array.from(
      { length: 64 },
      (_, x) => ({ '255,0,0,255': 'r', '0,0,255,255': 'b', '0,0,0,0': '.' })[pixel(x, 32)],
    );
    assert.equal(row.join(''), `....rrrr${'b'.repeat(48)}rrrr....`);
  });

  test('stretch zones outside the content area, or of no width, still give a finite icon', () => {
    for (const stretchX of [[[0, 2]], [[8, 8]], []]) {
      const { corners } = iconQuads(fitted(frame({ content, stretchX })), { ...PLAIN, stretch: true });
      assert.ok(corners.length > 0 && corners.every(Number.isFinite));
    }
  });
});
