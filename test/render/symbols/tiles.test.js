import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { createRenderer } from '#src/index.js';
import { LabelCache } from '#src/render/symbols/cache.js';
import { folderFor } from '../../support/folder.js';
import { ASCII, boxFont } from '../../support/fonts.js';
import { decode } from '../../support/pictures.js';
import {
  draw,
  inkOf,
  line,
  place,
  point,
  randomFrom,
  sceneOf,
  sheet,
  styleOf,
  tile,
  view,
  WORLD,
  ZOOM,
} from '../../support/symbols.js';
import { makeMvt, serveFiles } from '../../support/tiles.js';

/** Four layers of labels that are far too many for a square of the world. */
function crowd(seed, left, top, side, count) {
  const random = randomFrom(seed);
  const name = (i) => `${i} ${'word '.repeat(random() * 3)}`.trim();
  const anywhere = () => [left + random() * side, top + random() * side];
  const points = (n) =>
    Array.from({ length: n }, (_, i) => point(name(i), ...anywhere(), { rank: Math.floor(random() * 5) }));
  const street = (_, i) => {
    let [x, y] = anywhere();
    let heading = (Math.floor(random() * 8) * Math.PI) / 4;
    const bend = i % 2 ? 0 : random() * 0.4 - 0.2;
    return line(
      `street ${i}`,
      Array.from({ length: 12 }, () => [(x += 30 * Math.cos(heading)), (y += 30 * Math.sin((heading += bend)))]),
    );
  };
  const paint = { 'text-halo-width': 1.5, 'text-halo-color': 'white' };
  const beside = { 'text-size': 14, 'icon-image': 'square', 'icon-size': 0.5, 'text-max-width': 3 };
  return [
    { features: points(count), paint, layout: { ...beside, 'text-anchor': 'top', 'text-offset': [0, 0.5] } },
    {
      features: points(count / 4),
      layout: {
        ...beside,
        'text-variable-anchor': ['left', 'right', 'top'],
        'text-radial-offset': 1,
        'text-optional': true,
      },
    },
    {
      features: Array.from({ length: count / 10 }, street),
      paint,
      layout: { 'symbol-placement': 'line', 'symbol-spacing': 120, 'text-size': 16 },
    },
    {
      features: points(count / 20),
      paint: { 'text-translate': [20, -10] },
      layout: { 'symbol-sort-key': ['get', 'rank'], 'text-rotate': 20 },
    },
  ];
}

/** Draws a square of tiles in shuffled order, each by one of several scenes, and joins them. */
async function stitch(scenes, left, top, side, options) {
  const { size = 512, ratio = 1 } = options;
  const [across, pixels] = [side / size, size * ratio];
  const width = across * pixels;
  const data = new Uint8Array(width * width * 4);
  const random = randomFrom(side + size);
  const order = Array.from({ length: across ** 2 }, (_, i) => [random(), i % across, Math.floor(i / across)]).sort(
    ([a], [b]) => a - b,
  );
  for (const [turn, [, column, row]] of order.entries()) {
    const x = (left / size + column) % (WORLD / size);
    const part = await draw(scenes[turn % scenes.length], tile(x, top / size + row, options));
    for (let y = 0; y < pixels; y++) {
      data.set(
        part.data.subarray(y * pixels * 4, (y + 1) * pixels * 4),
        ((row * pixels + y) * width + column * pixels) * 4,
      );
    }
  }
  return { width, height: width, data };
}

const scenesOf = (layers, count) => Promise.all(Array.from({ length: count }, () => sceneOf(layers)));
const describe = ({ layer, name, x, y, anchor, showsText, showsIcon }) =>
  [layer, name, x, y, anchor, showsText, showsIcon].join();
const footprintsOf = ({ text, icon }) => [text, icon].filter(Boolean);

for (const [where, left, options] of [
  ['at the corner of four blocks', 1536, {}],
  ['at 256 pixels', 1536, { size: 256 }],
  ['at a fractional ratio', 1024, { ratio: 1.5 }],
  ['across the antimeridian', WORLD - 512, { size: 256, ratio: 2 }],
]) {
  test(`tiles drawn in any order by separate renderers join without a seam ${where}`, async () => {
    const layers = crowd(1, left - 100, 1436, 1224, 1200);
    const stitched = await stitch(await scenesOf(layers, 3), left, 1536, 1024, options);
    const whole = await draw(await sceneOf(layers), sheet(left, 1536, 1024, 1024, options.ratio));
    let [differing, onSeam] = [0, 0];
    for (let i = 0; i < whole.data.length; i++) if (Math.abs(whole.data[i] - stitched.data[i]) > 8) differing++;
    for (let y = 0; y < whole.height; y++) if (whole.at(whole.width / 2, y)[3] > 0) onSeam++;
    assert.equal(differing, 0);
    assert.ok(onSeam > whole.height / 10, 'labels cross the edge');
  });
}

test('no mix of layout properties puts ink on a tile that does not expect it', async () => {
  const number = (min, max) => fc.integer({ min: min * 4, max: max * 4 }).map((value) => value / 4);
  const pair = (limit) => fc.tuple(number(-limit, limit), number(-limit, limit));
  const anchor = fc.constantFrom('center', 'left', 'top', 'bottom-right');
  const size = (max) =>
    fc
      .tuple(number(0, max), number(0, max))
      .map(([from, to]) => ['interpolate', ['linear'], ['zoom'], ZOOM, ['*', ['get', 'one'], from], ZOOM + 1, to]);
  const some = (fields) => fc.record(fields, { requiredKeys: [] }).map((record) => ({ ...record }));
  const layouts = some({
    'symbol-placement': fc.constantFrom('point', 'line', 'line-center'),
    'text-field': fc.constantFrom('', 'a (b) c-d e/f', '東京都東京都', 'a\n\n\nb', [
      'format',
      'a',
      {},
      'b',
      { 'font-scale': 3 },
    ]),
    'text-size': size(30),
    'text-anchor': anchor,
    'text-offset': pair(2),
    'text-rotate': number(0, 360),
    'text-max-width': number(0, 5),
    'text-line-height': number(0, 2),
    'text-letter-spacing': number(-1, 1),
    'text-variable-anchor': fc.array(anchor, { minLength: 1, maxLength: 2 }),
    'text-writing-mode': fc.constant(['vertical']),
    'text-rotation-alignment': fc.constantFrom('map', 'viewport', 'viewport-glyph'),
    'icon-image': fc.constant('square'),
    'icon-size': size(2),
    'icon-anchor': anchor,
    'icon-offset': pair(30),
    'icon-rotate': number(0, 360),
    'icon-padding': number(-5, 5),
    'icon-text-fit': fc.constantFrom('both', 'width'),
  });
  const paints = some({ 'text-translate': pair(40), 'icon-translate': pair(40), 'text-halo-width': number(0, 3) });
  let runsWithInkOnSeam = 0;
  await fc.assert(
    fc.asyncProperty(layouts, paints, async (layout, paint) => {
      // Labels at every distance from the edges at 1024, on lines that run towards them and along them.
      const features = Array.from({ length: 24 }, (_, i) => {
        const [x, y] = [800 + i * 19, 800 + ((i * 7) % 24) * 19];
        return line('some words', [[x, y], i % 2 ? [x + 30, y + 200] : [x - 200, y + 20]], { one: 1 });
      });
      const overlapping = { 'text-allow-overlap': true, 'icon-allow-overlap': true, ...layout };
      const scene = await sceneOf([{ features, layout: overlapping, paint: { ...paint, 'text-halo-color': 'red' } }]);
      const stitched = await stitch([scene], 768, 768, 512, { size: 256 });
      const whole = await draw(scene, sheet(512, 512, 1024, 1024));
      const differing = [];
      let hasInkOnSeam = false;
      for (let y = 0; y < 512; y++) {
        for (let x = 0; x < 512; x++) {
          const difference = stitched.data[(y * 512 + x) * 4 + 3] - whole.data[((y + 256) * 1024 + x + 256) * 4 + 3];
          if (Math.abs(difference) > 8) differing.push([x, y]);
          hasInkOnSeam ||= (x === 256 || y === 256) && stitched.data[(y * 512 + x) * 4 + 3] > 0;
        }
      }
      assert.deepEqual(differing.slice(0, 9), []);
      if (hasInkOnSeam) runsWithInkOnSeam++;
    }),
    {
      seed: 7,
      numRuns: 40,
      examples: [
        [
          { 'symbol-placement': 'line-center', 'text-field': '東京都東京都', 'text-rotate': 26.5 },
          { 'text-translate': [0, 15.5] },
        ],
        [
          {
            'symbol-placement': 'line-center',
            'text-field': 'a\n\n\nb',
            'text-size': 14.25,
            'text-rotate': 167.25,
            'text-line-height': 0.5,
          },
          { 'text-translate': [38.5, 0], 'text-halo-width': 1 },
        ],
      ],
    },
  );
  // Some layouts rightly show nothing, such as an empty text with no icon. Most must put the seams to the test.
  assert.ok(runsWithInkOnSeam >= 25, `only ${runsWithInkOnSeam} of 40 runs had a label on a seam`);
});

test('in stitched tiles each label has all of its pixels once, or none', async () => {
  const random = randomFrom(2);
  const color = (i) => `rgb(${i % 256}, ${i >> 8}, 0)`;
  const features = Array.from({ length: 3000 }, (_, i) =>
    point('abcdefgh', 1580 + Math.floor(random() * 936), 1560 + Math.floor(random() * 976), { color: color(i) }),
  );
  const layers = [{ features, layout: { 'text-padding': 4 }, paint: { 'text-color': ['get', 'color'] } }];
  const { data } = await stitch(await scenesOf(layers, 16), 1536, 1536, 1024, { size: 256 });
  const counts = new Map();
  for (let i = 0; i < data.length; i += 4) {
    const label = data[i] + data[i + 1] * 256;
    if (data[i + 3] === 255) counts.set(label, (counts.get(label) ?? 0) + 1);
  }
  assert.ok(counts.size > 150);
  assert.equal(new Set(counts.values()).size, 1);
});

test('within a block, tiles choose what one pass over all labels would', async () => {
  for (const seed of [3, 4, 5]) {
    const layers = crowd(seed, 600, 600, 800, 600);
    const expected = await place(await sceneOf(layers), view(1024, 1024, { width: 2048, height: 2048 }));
    assert.ok(expected.length > 100 && expected.length < 600, `${expected.length} labels show, and the rest collide`);
    assert.equal(new Set(expected.map(({ layer }) => layer)).size, layers.length, 'every layer shows a label');
    const found = new Set();
    const scenes = await scenesOf(layers, 2);
    for (let i = 15; i >= 0; i--) {
      for (const symbol of await place(scenes[i % 2], tile(i % 4, i >> 2))) found.add(describe(symbol));
    }
    const exact = (value) => Math.round(value * 16) / 16;
    assert.deepEqual(
      [...found].sort(),
      expected.map((symbol) => describe({ ...symbol, x: exact(symbol.x), y: exact(symbol.y) })).sort(),
    );
  }
});

test('labels of different blocks do not overlap', async () => {
  const symbols = await place(await sceneOf(crowd(6, 1748, 1748, 600, 800)), sheet(1536, 1536, 1024, 1024));
  assert.ok(symbols.length > 100 && symbols.every((symbol) => footprintsOf(symbol).length > 0));
  const blocks = new Set(symbols.map(({ x, y }) => `${Math.floor(x / 2048)}/${Math.floor(y / 2048)}`));
  assert.equal(blocks.size, 4);
  symbols.forEach((a, i) => {
    for (const b of symbols.slice(0, i)) {
      assert.ok(
        !footprintsOf(a).some((own) => footprintsOf(b).some((other) => own.overlaps(other))),
        `${a.name} and ${b.name}`,
      );
    }
  });
});

test('of two labels that collide across an edge, both tiles show the same one', async () => {
  for (const edge of [1024, 2048, WORLD]) {
    const layers = [{ features: [point('eastern', (edge + 4) % WORLD, 700), point('western', edge - 4, 704)] }];
    for (const x of [edge / 512 - 1, (edge / 512) % 8]) {
      assert.deepEqual(
        (await place(await sceneOf(layers), tile(x, 1))).names,
        ['western'],
        `edge ${edge}, column ${x}`,
      );
    }
  }
});

test('a label centred on an edge shows once, half on each tile', async () => {
  for (const edge of [1024, WORLD]) {
    const layers = [{ features: [point('abcdefgh', edge, 700)], paint: { 'text-opacity': 0.6 } }];
    const [west, east] = await Promise.all(
      [edge / 512 - 1, (edge / 512) % 8].map(async (x) => draw(await sceneOf(layers), tile(x, 1))),
    );
    assert.deepEqual([inkOf(west)[2], inkOf(east)[0]], [512, 0]);
    assert.equal(512 - inkOf(west)[0], inkOf(east)[2]);
    assert.deepEqual([west.at(507, 188)[3], east.at(5, 188)[3]], [153, 153]);
  }
});

test('the one tile of the whole world joins itself', async () => {
  const scene = await sceneOf([{ features: [point('abcdefgh', WORLD - 8, 2048)] }]);
  for (const [size, zoom] of [
    [512, 0],
    [256, -1],
  ]) {
    const picture = await draw(scene, tile(0, 0, { size, zoom }));
    assert.deepEqual([picture.at(5, size / 2)[3], picture.at(size - 6, size / 2)[3]], [255, 255]);
  }
});

test('a config with tileMargin loads, and its seams are clean', async (t) => {
  const layout = { 'text-font': ['Noto Sans Regular'] };
  const style = styleOf([{ features: [point('Across the seam', 1030, 700)], layout }]);
  const folder = folderFor(t, {
    'config.json': { options: { tileMargin: 10 }, styles: { old: { style: 'old.json' } } },
    'old.json': style,
  });
  const renderer = await createRenderer({ style: 'old', config: `${folder}/config.json`, workers: 0 });
  t.after(() => renderer.close());
  const inkOfTile = async (x) =>
    inkOf(await decode((await renderer.renderTile({ z: ZOOM, x, y: 1, tileSize: 512 })).data));
  const { center } = view(1024, 768).camera;
  const whole = inkOf(await decode((await renderer.renderMap({ center, zoom: ZOOM, width: 1024, height: 512 })).data));
  assert.deepEqual([(await inkOfTile(1))[0], 512 + (await inkOfTile(2))[2]], [whole[0], whole[2]]);
});

/** A vector source on a mock server, and a layer of its points. */
async function served(t, files, layout) {
  const server = await serveFiles(files);
  t.after(server.close);
  const sources = { places: { type: 'vector', tiles: [`${server.url}/{z}/{x}/{y}`] } };
  return { server, scene: await sceneOf([{ source: 'places', 'source-layer': 'places', layout }], { sources }) };
}

/** A tile without a buffer. Coordinates are its pixels. */
const places = (...points) =>
  makeMvt({ places: points.map(([name, x, y]) => ({ type: 1, geometry: [[x * 8, y * 8]], tags: { name } })) });

test('a long name reaches into a tile that has no data of its own', async (t) => {
  const { scene } = await served(t, { '/3/1/1': places(['a'.repeat(40), 300, 100]) }, { 'text-anchor': 'left' });
  assert.ok(Math.abs(inkOf(await draw(scene, tile(2, 1)))[2] - 188) <= 3);
});

test('a style that asks for long lines gets labels that span a whole tile', async (t) => {
  const layout = { 'text-anchor': 'left', 'text-max-width': 50 };
  const { scene } = await served(t, { '/3/1/1': places(['a'.repeat(90), 400, 100]) }, layout);
  assert.ok(Math.abs(inkOf(await draw(scene, tile(3, 1)))[2] - 276) <= 3);
});

test('a label too large for tiles is absent from all of them, with a warning', async () => {
  for (const [name, layout] of [
    ['a'.repeat(110), {}],
    ['abcd', { 'text-font': ['Wide'] }],
  ]) {
    const layers = [{ features: [point(name, 900, 700)], layout }];
    const [own, next] = await Promise.all([1, 2].map(async (x) => place(await sceneOf(layers), tile(x, 1))));
    assert.deepEqual([own.names, next.names], [[], []]);
    assert.match(own.warnings[0], /Layer "layer0" has a label that is too large for tiles/);
    assert.deepEqual((await place(await sceneOf(layers), view(900, 700))).names, [name]);
  }
});

test('a chain of collisions around the world is followed no further than the block', async (t) => {
  const row = places(...Array.from({ length: 256 }, (_, i) => ['x', i * 2, 256]));
  const files = Object.fromEntries(Array.from({ length: 64 }, (_, x) => [`/6/${x}/9`, row]));
  const { scene, server } = await served(t, files, { 'text-size': 6 });
  const symbols = await place(scene, tile(22, 9, { zoom: 6 }));
  assert.equal(symbols.filter(({ x }) => Math.floor(x / 512) === 22).length, 128, 'every second label shows');
  const columns = server.requests.map((path) => Number(path.split('/')[2]));
  assert.deepEqual([Math.min(...columns), Math.max(...columns)], [20, 23]);
});

test('a chain of thousands of collisions does not exhaust the stack', async () => {
  // Each label touches only the next, along a path that winds down through the block.
  const path = [];
  for (let y = 8; y < 1600; y += 32) {
    const xs = Array.from({ length: 200 }, (_, i) => (y % 64 === 8 ? 10 + i * 9 : 1801 - i * 9));
    path.push(...xs.map((x) => [x, y]), [xs.at(-1), y + 8], [xs.at(-1), y + 16], [xs.at(-1), y + 24]);
  }
  const features = path.map(([x, y], rank) => point(String(rank), x, y, { rank }));
  const layout = { 'text-field': '', 'icon-image': 'square', 'icon-size': 0.5, 'symbol-sort-key': ['get', 'rank'] };
  const scene = await sceneOf([{ features, layout }]);
  const { names } = await place(scene, tile(1, 3));
  const expected = new Set((await place(scene, view(1024, 1024, { width: 2048, height: 2048 }))).names);
  assert.ok(names.length > 40 && names.every((name) => expected.has(name)));
});

test('a neighbour that fails spoils only that picture, and nothing decided without it is kept', async (t) => {
  const files = { '/3/1/1': { status: 500 }, '/3/2/1': places(['eastern', 4, 100]) };
  const { scene } = await served(t, files);
  const spoilt = await place(scene, tile(2, 1));
  assert.deepEqual(spoilt.names, ['eastern']);
  assert.match(spoilt.failures[0], /Labels from a neighbouring tile are missing/);
  await assert.rejects(place(scene, tile(1, 1)), { code: 'source' });

  files['/3/1/1'] = places(['western', 508, 100]);
  const healed = await place(scene, tile(2, 1));
  assert.deepEqual([healed.names, healed.failures], [['western'], []]);
});

test('a font server that fails is asked once a picture, and labels come back when it does', async (t) => {
  for (const picture of [() => tile(1, 1), () => view(1024, 700)]) {
    const files = { '/Box/0-255.pbf': { status: 503 } };
    const server = await serveFiles(files);
    t.after(server.close);
    const features = [point('abcd', 900, 700), point('efgh', 1030, 700)];
    const scene = await sceneOf([{ features }], { glyphs: `${server.url}/{fontstack}/{range}.pbf` });
    assert.equal((await place(scene, picture())).failures.length, 1);
    assert.equal(server.requests.length, 1);

    files['/Box/0-255.pbf'] = boxFont('Box', ASCII)['Box/0-255.pbf'];
    const healed = await place(scene, picture());
    assert.deepEqual([healed.failures, healed.map(({ text }) => Math.round(text.right - text.left))], [[], [40, 40]]);
  }
});

test('the label cache stays within its budget, and drops the least recently used entry first', () => {
  const labelCache = new LabelCache(100);
  const [a, b] = [{}, {}];
  labelCache.set(a, 'first', 1, 40);
  labelCache.set(b, 'first', 2, 40);
  labelCache.set(a, 'first', 1, 45);
  labelCache.set(a, 'second', 3, 40);
  labelCache.set(a, 'huge', 4, 101);
  const kept = [
    labelCache.get(a, 'first'),
    labelCache.get(b, 'first'),
    labelCache.get(a, 'second'),
    labelCache.get(a, 'huge'),
  ];
  assert.deepEqual([kept, labelCache.bytes], [[1, undefined, 3, undefined], 85]);
});

test('only the labels of the latest drawings take the cache past its usual size', () => {
  const labelCache = new LabelCache(1000, 100);
  const data = {};
  const sizes = Array.from({ length: 20 }, (_, drawing) => {
    labelCache.startDrawing();
    labelCache.set(data, `cell ${drawing}`, drawing, drawing < 10 ? 50 : 10);
    return labelCache.bytes;
  });
  assert.deepEqual([sizes[9], sizes[19]], [300, 100]);
});

test('a tile shapes no name whose line stays away from it, and draws one that runs along its edge', async () => {
  // A missing glyph gives a warning when its label is shaped. The tile ends at x = 1024.
  const street = (name, x) =>
    line(
      name,
      [600, 900].map((y) => [x, y]),
    );
  const features = [street('near \ue001', 1027), street('far \ue002', 1300)];
  const scene = await sceneOf([{ features, layout: { 'symbol-placement': 'line' } }]);
  const { names, warnings } = await place(scene, tile(1, 1));
  assert.deepEqual([...new Set(names)], ['near \ue001']);
  assert.deepEqual([...warnings].join().match(/U\+\w+/g), ['U+E001']);
  assert.ok((await place(scene, tile(2, 1))).names.includes('far \ue002'));
});

test('a letter that is too wide to stay near its line leaves its label out of tiles, with a warning', async () => {
  const features = [
    line('a', [
      [600, 700],
      [1000, 700],
    ]),
  ];
  const scene = await sceneOf([{ features, layout: { 'symbol-placement': 'line', 'text-font': ['Vast'] } }]);
  const { names, warnings } = await place(scene, tile(1, 1));
  assert.deepEqual(names, []);
  assert.match([...warnings].join(), /too large for tiles/);
});
