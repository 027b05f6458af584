import assert from 'node:assert/strict';
import { test } from 'node:test';
import { Color, latest } from '@maplibre/maplibre-gl-style-spec';
import {
  checkLayer,
  compileClusterProperties,
  compileFilter,
  compileLayer,
  compileLayers,
} from '#src/style/compile.js';
import { evaluate, featureOf, issuesOf, tableOf } from './support.js';

const layerWith = (type, parts) => compileLayer({ id: 'test', type, source: 's', ...parts });

/** A property's value for a feature with these properties. */
function valueOf(type, name, json, properties = {}, context = {}) {
  const group = name in latest[`paint_${type}`] ? 'paint' : 'layout';
  return layerWith(type, { [group]: { [name]: json } })
    .property(name)
    .evaluate({ zoom: 0, ...context }, featureOf({ properties }));
}

test('every property of every layer type has its default when it is not set', () => {
  for (const type of Object.keys(latest.layer.type.values)) {
    for (const [name, spec] of Object.entries({ ...latest[`paint_${type}`], ...latest[`layout_${type}`] })) {
      const property = layerWith(type, {}).property(name);
      const value = property.evaluate({ zoom: 0 });
      assert.equal(property.isSet, false);
      assert.equal(value === undefined, spec.default === undefined, name);
      if (['number', 'enum', 'boolean', 'array'].includes(spec.type)) assert.deepEqual(value, spec.default, name);
      if (spec.type === 'color' && typeof spec.default === 'string')
        assert.equal(String(value), String(Color.parse(spec.default)), name);
    }
  }
});

test("values come in the renderer's forms", () => {
  assert.deepEqual(valueOf('symbol', 'icon-padding', [1, 2]), [1, 2, 1, 2]);
  assert.deepEqual(valueOf('hillshade', 'hillshade-illumination-direction', 90), [90]);
  assert.deepEqual(valueOf('hillshade', 'hillshade-shadow-color', ['red', 'blue']).map(String), [
    'rgba(255,0,0,1)',
    'rgba(0,0,255,1)',
  ]);
  assert.deepEqual(valueOf('symbol', 'text-font', ['Noto Sans Bold']), ['Noto Sans Bold']);
  assert.deepEqual(valueOf('symbol', 'text-variable-anchor-offset', ['top', [0, 1]]), ['top', [0, 1]]);
  assert.equal(valueOf('heatmap', 'heatmap-color', undefined, {}, { heatmapDensity: 1 }).toString(), 'rgba(255,0,0,1)');
});

test('an image says whether the sprite has it, and an empty name is no image', () => {
  const sprite = { hasImage: (name) => name === 'dot' };
  const icon = (json) => valueOf('symbol', 'icon-image', json, { kind: 'dot' }, sprite);
  for (const json of ['dot', '{kind}', ['get', 'kind'], ['coalesce', ['image', 'x'], ['image', 'dot']]]) {
    assert.deepEqual(icon(json), { name: 'dot', available: true });
  }
  assert.deepEqual(icon(['coalesce', ['image', 'x'], ['image', 'y']]), { name: 'x', available: false });
  assert.equal(icon(['get', 'missing']), undefined);
  assert.equal(icon(''), undefined);
});

test('tokens are filled in constants and zoom functions, but not in expressions or data', () => {
  const text = (json) => String(valueOf('symbol', 'text-field', json, { name: 'A {ele}', ele: 0, 'name:en': 'B' }));
  assert.equal(text('{name:en} {ele} m{missing} {}'), 'B 0 m {}');
  assert.equal(text('{name}'), 'A {ele}');
  assert.equal(
    text({
      stops: [
        [0, '{ele}'],
        [5, 'x'],
      ],
    }),
    '0',
  );
  assert.equal(text(['concat', '{ele}']), '{ele}');
  assert.equal(text({ type: 'identity', property: 'name' }), 'A {ele}');
});

test('arrays can be built from properties', () => {
  const properties = { x: 1, y: 2, side: 'left' };
  assert.deepEqual(valueOf('symbol', 'text-offset', ['[]', ['get', 'x'], ['get', 'y']], properties), [1, 2]);
  assert.deepEqual(valueOf('symbol', 'text-offset', ['semiliteral', [['get', 'x'], 5]], properties), [1, 5]);
  assert.deepEqual(valueOf('line', 'line-dasharray', ['[]', ['*', 3, ['get', 'x']], 2, 1], properties), [3, 2, 1]);
  const anchors = ['[]', ['get', 'side'], ['[]', ['get', 'x'], 0]];
  assert.deepEqual(valueOf('symbol', 'text-variable-anchor-offset', anchors, properties), ['left', [1, 0]]);
  const byZoom = ['interpolate', ['linear'], ['zoom'], 0, ['[]', 0, 0], 2, ['[]', ['get', 'x'], ['get', 'y']]];
  assert.deepEqual(valueOf('symbol', 'text-offset', byZoom, properties, { zoom: 1 }), [0.5, 1]);
  assert.deepEqual(evaluate(['{}', { a: ['get', 'x'] }], { properties }), { a: 1 });
});

test('a failed evaluation gives the default, and warns each listener once for the layer', () => {
  const layer = layerWith('line', {
    paint: { 'line-width': ['get', 'w'], 'line-color': ['get', 'w'] },
    filter: ['<', ['get', 'w'], 1],
  });
  for (let request = 0; request < 2; request++) {
    const warnings = [];
    const context = { zoom: 0, warn: (message) => warnings.push(message) };
    for (const w of ['wide', 'narrow']) {
      assert.equal(layer.property('line-width').evaluate(context, featureOf({ properties: { w } })), 1);
      assert.equal(
        layer
          .property('line-color')
          .evaluate(context, featureOf({ properties: { w } }))
          .toString(),
        'rgba(0,0,0,1)',
      );
      assert.equal(layer.filter.test(context, featureOf({ properties: { w } })), false);
    }
    assert.deepEqual(warnings, [
      'Layer "test", paint.line-width: Expected number, but the value is the string "wide". The default is used.',
    ]);
  }
});

test('NaN and an unknown choice give the default', () => {
  assert.equal(valueOf('line', 'line-width', ['/', ['get', 'w'], 0], { w: 0 }), 1);
  assert.equal(valueOf('line', 'line-join', ['get', 'j'], { j: 'constructor' }), 'miter');
});

test('a stop function falls back in silence, to its own default first', () => {
  const context = { warn: assert.fail };
  assert.equal(valueOf('line', 'line-width', { type: 'identity', property: 'w' }, {}, context), 1);
  assert.deepEqual(
    valueOf('symbol', 'icon-padding', { type: 'identity', property: 'w', default: 5 }, { w: 'x' }, context),
    [5, 5, 5, 5],
  );
  assert.equal(
    valueOf('fill', 'fill-pattern', { type: 'categorical', property: 'k', stops: [['a', 'dot']] }, {}, context),
    undefined,
  );
});

test('dashes and patterns step, and a background pattern only at whole zoom levels', () => {
  assert.deepEqual(
    valueOf(
      'line',
      'line-dasharray',
      {
        stops: [
          [0, [1, 1]],
          [2, [3, 3]],
        ],
      },
      {},
      { zoom: 1 },
    ),
    [1, 1],
  );
  const patternAt = (zoom) =>
    valueOf('background', 'background-pattern', ['step', ['zoom'], 'a', 1.5, 'b'], {}, { zoom }).name;
  assert.deepEqual([1.9, 2].map(patternAt), ['a', 'b']);
});

test('a property says what it depends on, and where its zoom curve stops', () => {
  const json = [
    'let',
    'w',
    ['feature-state', 'w'],
    ['interpolate', ['exponential', 2], ['zoom'], 4, 1, 6, ['var', 'w']],
  ];
  const width = layerWith('line', { paint: { 'line-width': json } }).property('line-width');
  assert.deepEqual(
    [width.isFeatureConstant, width.isZoomConstant, width.usesFeatureState, width.zoomStops],
    [false, false, true, [4, 6]],
  );
  assert.equal(width.interpolationFactor(5, 4, 6), 1 / 3);
});

test("global state comes from the request, else from the style's defaults, and tells filters apart", () => {
  const style = {
    state: { kind: { default: 'a' }, shown: { default: true } },
    layers: [
      { id: 'x', type: 'fill', filter: ['==', ['get', 'k'], ['global-state', 'kind']] },
      { id: 'y', type: 'fill', layout: { visibility: ['case', ['global-state', 'shown'], 'visible', 'none'] } },
      { id: 'z', type: 'fill' },
    ],
  };
  const [byDefault, given] = [{ kind: null }, { kind: 'b', shown: false }].map((state) =>
    compileLayers(style, { state }),
  );
  const table = tableOf([{ properties: { k: 'a' } }, { properties: { k: 'b' } }]);
  assert.deepEqual(
    [byDefault, given].map(([{ filter }]) => [...filter.select({ zoom: 0 }, table)]),
    [[0], [1]],
  );
  assert.notEqual(byDefault[0].filter.key, given[0].filter.key);
  assert.deepEqual([byDefault[1].visible, given[1].visible], [true, false]);
  assert.deepEqual(
    given.map((layer) => layer.usesGlobalState),
    [true, true, false],
  );
});

test('state of the wrong type is a warning, not a fault of the style', () => {
  const warnings = [];
  const layer = compileLayer(
    { id: 'a', type: 'line', paint: { 'line-width': ['*', 2, ['global-state', 'w']] } },
    { state: { w: 'x' } },
  );
  assert.equal(layer.property('line-width').evaluate({ zoom: 0, warn: (message) => warnings.push(message) }), 1);
  assert.equal(warnings.length, 1);
  assert.match(warnings[0], /^Layer "a", paint\.line-width.*Expected number.*"x"/);
});

test('legacy filters and expressions can be combined, and read the zoom anywhere', () => {
  const filter = compileFilter([
    'all',
    ['==', 'class', 'road'],
    ['!', ['in', 'rank', 1, 2]],
    ['<', ['get', 'rank'], ['zoom']],
  ]);
  const table = tableOf([1, 3, 9].map((rank) => ({ properties: { class: 'road', rank } })));
  assert.deepEqual(
    [5, 10].map((zoom) => [...filter.select({ zoom }, table)]),
    [[1], [1, 2]],
  );
  assert.equal(filter.isZoomConstant, false);
});

test('selecting works on large tables, on many keys and on columns of many values', () => {
  const keys = Array.from({ length: 20 }, (_, i) => `k${i}`);
  const shared = Object.fromEntries(keys.map((key) => [key, 1]));
  const wide = tableOf(
    Array.from({ length: 300 }, (_, n) => ({ properties: { ...shared, n, zero: n === 7 ? -0 : 0 } })),
  );
  assert.deepEqual(
    [
      ...compileFilter(['all', ['>', 'n', 200], ...keys.map((key) => ['has', key]), ['<', 'n', 203]]).select(
        { zoom: 0 },
        wide,
      ),
    ],
    [201, 202],
  );
  assert.deepEqual(
    [...compileFilter(['<', ['/', 1, ['get', 'zero']], 0]).select({ zoom: 0 }, { ...wide, columns: undefined })],
    [7],
  );
  const long = tableOf(Array.from({ length: 140_001 }, (_, n) => ({ type: n === 140_000 ? 2 : 1 })));
  assert.deepEqual([...compileFilter(['==', '$type', 'LineString']).select({ zoom: 0 }, long)], [140_000]);
});

test('a guard in a filter prevents the warning', () => {
  const table = tableOf([{ properties: { rank: 1 } }, {}]);
  assert.deepEqual(
    [
      ...compileFilter(['all', ['has', 'rank'], ['<', ['get', 'rank'], 2]]).select(
        { zoom: 0, warn: assert.fail },
        table,
      ),
    ],
    [0],
  );
});

test("only a symbol layer's filter may read the camera", () => {
  const filter = ['<', ['pitch'], 30];
  const { filter: compiled } = layerWith('symbol', { filter });
  assert.deepEqual(
    [compiled.usesCamera, compiled.test({ zoom: 0, pitch: 10 }), compiled.test({ zoom: 0, pitch: 40 })],
    [true, true, false],
  );
  assert.match(checkLayer({ type: 'fill', filter })[0].message, /only in the filter of a symbol layer/);
});

test('checkLayer finds every fault, each at its path', () => {
  const issues = checkLayer({
    type: 'line',
    filter: ['all', ['==', '$type', 'Line'], ['gte', 1]],
    paint: {
      'line-width': ['+', 'a', ['sqrt', true]],
      'line-color': {
        stops: [
          [0, 'red'],
          [1, 'bleu'],
        ],
      },
      'line-blur': {
        stops: [
          [2, 1],
          [1, 1],
        ],
      },
      'line-offset': { type: 'intervall', stops: [[0, 1]] },
      'line-opacity': ['*', ['zoom'], 0.1],
      'line-translate': ['get', 'shift'],
      'line-dasharray': ['interpolate', ['linear'], ['zoom'], 0, ['literal', [1]], 1, ['literal', [2]]],
      'line-gap-width': ['get', 'fine'],
    },
  });
  assert.deepEqual(
    issues.map(({ path }) => path),
    [
      'filter[1][2]',
      'filter[2][0]',
      'paint.line-width[1]',
      'paint.line-width[2][1]',
      'paint.line-color.stops[1][1]',
      'paint.line-blur.stops[1][0]',
      'paint.line-offset.type',
      'paint.line-opacity',
      'paint.line-translate',
      'paint.line-dasharray',
    ],
  );
});

test('cluster properties are checked at load', () => {
  const refusal = (json) => issuesOf(() => compileClusterProperties({ n: json }))[0];
  assert.match(refusal(['+', ['zoom']]), /^\.n\[1\]: .* zoom/);
  assert.match(refusal(['any', ['feature-state', 'hover']]), /^\.n\[1\]: .*"feature-state"/);
  assert.match(refusal(['+', ['get', 'a'], 1]), /^\.n\[1\]: An initial value/);
  assert.match(refusal(['maxx', 1]), /^\.n\[0\]: .* Did you mean "max"/);
  assert.match(refusal(['+']), /^\.n: Expected \[operator, map\]/);
});

test('a cluster property that fails is null, with one warning', () => {
  const warnings = [];
  const { map, reduce } = compileClusterProperties({ n: ['+', ['get', 'n']] }, {}, (message) => warnings.push(message));
  const cluster = map({ n: 1 });
  reduce(cluster, map({}));
  reduce(cluster, map({ n: 2 }));
  assert.deepEqual(cluster, { n: null });
  assert.deepEqual(warnings, ['clusterProperties.n[0]: Expected number, but the value is null. The value is null.']);
});
