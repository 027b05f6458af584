// One thread plays two workers here: each has a cache and a font of its own, and both have the same shelves.
import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import { after, test } from 'node:test';
import { pathToFileURL } from 'node:url';
import { gzipSync } from 'node:zlib';
import { Budget } from '#src/common/budget.js';
import { allocateShelves, joinShelves } from '#src/common/shelves.js';
import { loadConfig } from '#src/config/config.js';
import { CjkFace } from '#src/fonts/cjk-face.js';
import { cjkOutlines } from '#src/fonts/fallbacks.js';
import { createLoader } from '#src/io/loader.js';
import { createTileCache } from '#src/tiles/cache.js';
import { openSource } from '#src/tiles/sources.js';
import { makeFolder } from '../support/folder.js';
import { box, makeMvt, writeMbtiles } from '../support/tiles.js';

joinShelves(allocateShelves(), 0);
const folder = makeFolder();
const loader = createLoader(await loadConfig(), 'operator');
after(() => loader.close());

const WORLD = { z: 0, x: 0, y: 0 };

function write(name, label) {
  const file = path.join(folder, name);
  fs.rmSync(file, { force: true });
  return writeMbtiles(file, { '0/0/0': gzipSync(makeMvt({ things: [box(0, 0, 9, 9, { label })] })) });
}

function open(file) {
  const spec = { type: 'vector', url: `mbtiles://${pathToFileURL(file).pathname}` };
  return openSource('s', spec, { loader, cache: createTileCache(2 ** 20) });
}

async function read(source) {
  const budget = new Budget();
  const tile = await source.tile(WORLD, 1, budget.forSource('s'));
  return { label: tile.layer('things').feature(0).get('label'), spent: budget.spent };
}

test('a tile that one worker has read is not read by another, which pays the same for it', async () => {
  const file = write('once.mbtiles', 'shared');
  const [first, second] = [await open(file), await open(file)];
  // It could not read the tile itself.
  second.close();
  await assert.rejects(read(second), /has been closed/);
  const own = await read(first);
  assert.equal(own.label, 'shared');
  assert.deepEqual(await read(second), own);
  first.close();
});

test('neither another archive nor a newer file of the same name gets the tiles on the shelf', async () => {
  const labels = [];
  for (const [name, label] of [
    ['a.mbtiles', 'first'],
    ['b.mbtiles', 'other'],
    ['a.mbtiles', 'newer'],
  ]) {
    const file = write(name, label);
    fs.utimesSync(file, 0, labels.length);
    const source = await open(file);
    labels.push((await read(source)).label);
    source.close();
  }
  assert.deepEqual(labels, ['first', 'other', 'newer']);
});

test('an ideograph that one worker has drawn is the same for another, unless their regions differ', () => {
  const file = cjkOutlines();
  let reads = 0;
  const counted = { has: (code) => file.has(code), formsOf: (code) => (reads++, file.formsOf(code)) };
  const partsOf = (forms) => {
    const { width, height, left, top, data, outline } = new CjkFace(counted, forms).glyph('直'.codePointAt(0));
    return { width, height, left, top, data, x: outline.x, y: outline.y, scale: outline.scale, read: outline.read };
  };
  const [{ read: readOwn, ...own }, { read: readShared, ...shared }] = [partsOf('ja'), partsOf('ja')];
  assert.equal(reads, 1);
  assert.deepEqual(shared, own);
  assert.deepEqual(readShared(), readOwn());
  assert.notDeepEqual(partsOf('zh-CN').data, own.data);
});
