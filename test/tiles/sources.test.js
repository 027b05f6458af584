import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import { after, test } from 'node:test';
import { pathToFileURL } from 'node:url';
import { brotliCompressSync, deflateSync, gzipSync } from 'node:zlib';
import fc from 'fast-check';
import Database from 'libsql';
import sharp from 'sharp';
import { Arena } from '#src/common/arena.js';
import { loadConfig } from '#src/config/config.js';
import { createLoader } from '#src/io/loader.js';
import { openArchive } from '#src/tiles/archive.js';
import { createTileCache, createWorkerCache } from '#src/tiles/cache.js';
import { openSource, sourceVersion } from '#src/tiles/sources.js';
import { makeFolder } from '../support/folder.js';
import { collectGarbage } from '../support/garbage.js';
import { box, makeMvt, makePmtiles, makePng, serveFiles, writeMbtiles } from '../support/tiles.js';

const folder = makeFolder();
const config = await loadConfig(undefined, { limits: { fetchRetries: 0 } });
const loader = createLoader(config, 'operator');
after(() => loader.close());

const id = (z, x, y) => ({ z, x, y });
const open = (spec, cache = createTileCache(2 ** 24)) => openSource('s', spec, { loader, cache });
const labelled = (label) => makeMvt({ things: [box(0, 0, 9, 9, { label })] });
const labelAt = async (source, tile, ratio) =>
  (await source.tile(tile, ratio))?.layer('things').feature(0).get('label');
const mbtilesUrl = (file) => `mbtiles://${pathToFileURL(file).pathname}`;
const mbtiles = (name, tiles, metadata) => mbtilesUrl(writeMbtiles(path.join(folder, name), tiles, metadata));

function write(name, data) {
  const file = path.join(folder, name);
  fs.mkdirSync(path.dirname(file), { recursive: true });
  fs.writeFileSync(file, data);
  return pathToFileURL(file).href;
}

async function serve(t, files) {
  const server = await serveFiles(files);
  t.after(server.close);
  return server;
}

test('MBTiles rows count from the south, in any compression, and a missing tile is undefined', async () => {
  const tiles = {
    '2/1/0': gzipSync(labelled('north')),
    '2/1/3': deflateSync(labelled('south')),
    '2/0/0': labelled('plain'),
  };
  const source = await open({ type: 'vector', url: mbtiles('a #1 100% é?.mbtiles', tiles, { scheme: 'xyz' }) });
  const labels = await Promise.all(
    [id(2, 1, 0), id(2, 1, 3), id(2, 0, 0), id(2, 2, 2), id(2, 1, 4)].map((t) => labelAt(source, t)),
  );
  assert.deepEqual(labels, ['north', 'south', 'plain', undefined, undefined]);
});

test('metadata that is absent or garbled is worked out from the tiles', async () => {
  const garbled = {
    format: 'tiff',
    minzoom: 'x',
    bounds: '0,0,0,0',
    center: '',
    json: '{',
    description: Buffer.from([0xe9]),
  };
  for (const [name, metadata] of Object.entries({ thin: {}, garbled })) {
    const { tileJson } = await openArchive(
      mbtiles(`${name}.mbtiles`, { '1/1/0': labelled('a'), '3/4/3': labelled('b') }, metadata),
      loader,
    );
    assert.deepEqual([tileJson.name, tileJson.format, tileJson.minzoom, tileJson.maxzoom], [name, 'pbf', 1, 3]);
    assert.deepEqual(tileJson.bounds.map(Math.round), [0, 0, 180, 85]);
    assert.deepEqual(tileJson.center.map(Math.round), [23, 20, 3]);
    assert.deepEqual(tileJson.vector_layers, [{ id: 'things', fields: {} }]);
  }
});

test('stated metadata is kept, and the source in the style overrides it', async () => {
  const metadata = {
    minzoom: '0',
    maxzoom: '9',
    bounds: '-10, 40, 10.5, 60',
    attribution: 'Us',
    format: 'jpg',
    tileSize: '256',
  };
  const url = mbtiles('stated.mbtiles', { '0/0/0': await makePng(4, () => [1, 2, 3]) }, metadata);
  assert.equal((await openArchive(url, loader)).tileJson.format, 'png');
  const { info } = await open({ type: 'raster', url, maxzoom: 5 });
  assert.deepEqual([info.maxzoom, info.bounds, info.attribution, info.tileSize], [5, [-10, 40, 10.5, 60], 'Us', 256]);
});

test('an MBTiles file may hold its tiles behind a view, have no metadata table, and be in WAL mode', async () => {
  const file = path.join(folder, 'view.mbtiles');
  const db = new Database(file);
  db.exec(`PRAGMA journal_mode = WAL; CREATE TABLE map (z, x, y, hash); CREATE TABLE images (hash, data);
    CREATE VIEW tiles AS SELECT z AS zoom_level, x AS tile_column, y AS tile_row, data AS tile_data FROM map JOIN images USING (hash);
    INSERT INTO map VALUES (1, 0, 1, 'h')`);
  db.prepare("INSERT INTO images VALUES ('h', ?)").run([labelled('shared')]);
  assert.equal(await labelAt(await open({ type: 'vector', url: mbtilesUrl(file) }), id(1, 0, 0)), 'shared');
  db.close();
});

test('tiles and metadata that are stored as text, and are not UTF-8, are read', async () => {
  const url = mbtiles('text.mbtiles', { '0/0/0': gzipSync(labelled('a')) }, { name: Buffer.from([0xe9]) });
  const db = new Database(path.join(folder, 'text.mbtiles'));
  db.exec('UPDATE tiles SET tile_data = CAST(tile_data AS TEXT); UPDATE metadata SET value = CAST(value AS TEXT)');
  db.close();
  assert.equal(await labelAt(await open({ type: 'vector', url }), id(0, 0, 0)), 'a');
});

test('a damaged archive is either read or a fault of the source', async () => {
  const tiles = Object.fromEntries(
    Array.from({ length: 16 }, (_, i) => [`2/${i % 4}/${i >> 2}`, labelled('x'.repeat(300))]),
  );
  const sound = {
    mbtiles: fs.readFileSync(writeMbtiles(path.join(folder, 'sound.mbtiles'), tiles, { name: 'Sound' })),
    pmtiles: makePmtiles(tiles, { leaves: true }),
  };
  let failures = 0;
  const survives = async (kind, edits) => {
    const bytes = Buffer.from(sound[kind]);
    // Both formats keep their structure at the start of a 4096-byte page.
    for (const [page, at, byte] of edits) bytes[(page * 4096 + at) % bytes.length] = byte;
    const file = write('damaged', bytes);
    let archive;
    try {
      archive = await openArchive(kind === 'mbtiles' ? file.replace('file:', 'mbtiles:') : `pmtiles://${file}`, loader);
      for (let x = 0; x < 4; x++) await archive.read(id(2, x, x));
    } catch (error) {
      assert.equal(error.code, 'source', error.stack);
      failures++;
    }
    archive?.close();
  };
  const edits = fc.array(fc.tuple(fc.nat(6), fc.nat(200), fc.nat(255)), { minLength: 1, maxLength: 12 });
  await fc.assert(fc.asyncProperty(fc.constantFrom('mbtiles', 'pmtiles'), edits, survives), { seed: 10, numRuns: 200 });
  assert.ok(failures > 20);
});

test('a file that is absent or no archive is refused by name, and is not created', async () => {
  const absent = path.join(folder, 'absent.mbtiles');
  await assert.rejects(openArchive(mbtilesUrl(absent), loader), {
    code: 'source',
    message: /absent\.mbtiles: there is no such/,
  });
  assert.equal(fs.existsSync(absent), false);
  const text = write('text.bin', 'not an archive, '.repeat(100));
  await assert.rejects(openArchive(text.replace('file:', 'mbtiles:'), loader), {
    code: 'source',
    message: /text\.bin cannot be read as MBTiles/,
  });
  await assert.rejects(openArchive(`pmtiles://${text}`, loader), {
    code: 'source',
    message: /text\.bin cannot be read as PMTiles/,
  });
  await assert.rejects(openArchive(`pmtiles://${text}x`, loader), {
    code: 'source',
    message: /there is no such PMTiles/,
  });
});

const needsProc = { skip: !fs.existsSync('/proc/self/fd') && 'counting open files needs /proc' };

test('closing an archive closes its file at once', needsProc, async () => {
  const url = mbtiles('closed.mbtiles', { '0/0/0': labelled('a') });
  const handles = () =>
    fs
      .readdirSync('/proc/self/fd')
      .filter(
        (fd) =>
          fs.existsSync(`/proc/self/fd/${fd}`) && fs.readlinkSync(`/proc/self/fd/${fd}`).endsWith('closed.mbtiles'),
      );
  const archive = await openArchive(url, loader);
  await archive.read(id(0, 0, 0));
  assert.equal(handles().length, 1);
  archive.close();
  archive.close();
  assert.equal(handles().length, 0);
  await assert.rejects(archive.read(id(0, 0, 0)), { code: 'aborted' });
});

test('a corrupt tile fails by name, and its neighbours are still read', async () => {
  const url = mbtiles('corrupt.mbtiles', {
    '1/0/0': gzipSync(labelled('a')).subarray(0, 30),
    '1/1/0': labelled('sound'),
  });
  const source = await open({ type: 'vector', url });
  await assert.rejects(source.tile(id(1, 0, 0)), {
    code: 'source',
    message: /^Tile 1\/0\/0 of corrupt\.mbtiles holds corrupt gzip/,
  });
  assert.equal(await labelAt(source, id(1, 1, 0)), 'sound');
});

test('PMTiles are read from a file and over HTTP, through leaf directories, in gzip or Brotli', async (t) => {
  for (const [compression, pack] of [
    [2, gzipSync],
    [3, brotliCompressSync],
  ]) {
    const tiles = { '0/0/0': pack(labelled('world')), '2/3/1': pack(labelled('east')) };
    const bytes = makePmtiles(tiles, { compression, leaves: true, metadata: { attribution: 'Us' } });
    const server = await serve(t, { '/a.pmtiles': bytes });
    for (const location of [write(`${compression}.pmtiles`, bytes), `${server.url}/a.pmtiles`]) {
      const source = await open({ type: 'vector', url: `pmtiles://${location}` });
      assert.deepEqual([source.info.minzoom, source.info.maxzoom, source.info.attribution], [0, 2, 'Us']);
      const labels = await Promise.all(
        [id(0, 0, 0), id(2, 3, 1), id(2, 0, 0), id(28, 0, 0)].map((tile) => labelAt(source, tile)),
      );
      assert.deepEqual(labels, ['world', 'east', undefined, undefined]);
    }
  }
});

test('an archive gives its tiles as they are stored', async () => {
  const stored = gzipSync(labelled('a'));
  const archive = await openArchive(
    `pmtiles://${write('stored.pmtiles', makePmtiles({ '0/0/0': stored }, { compression: 2 }))}`,
    loader,
  );
  assert.deepEqual([await archive.read(id(0, 0, 0)), archive.tileJson.format], [stored, 'pbf']);
});

test('a PMTiles archive that states neither format nor layers is sampled for them', async () => {
  const tiles = { '0/0/0': labelled('a'), '3/1/1': gzipSync(makeMvt({ roads: [box(0, 0, 9, 9)] })) };
  const { tileJson } = await openArchive(
    `pmtiles://${write('bare.pmtiles', makePmtiles(tiles, { type: 0, leaves: true }))}`,
    loader,
  );
  assert.deepEqual([tileJson.format, tileJson.vector_layers.map((layer) => layer.id)], ['pbf', ['things', 'roads']]);
});

test('GeoJSON at a URL may be gzipped or in UTF-16, and if it is broken or absent that is a fault of the source', async () => {
  const text = '{"type": "Point", "coordinates": [0, 0]}';
  for (const bytes of [gzipSync(text), Buffer.from(`\uFEFF${text}`, 'utf16le')]) {
    const source = await open({ type: 'geojson', data: write('point.json', bytes) });
    assert.equal((await source.tile(id(0, 0, 0))).layer('').length, 1);
  }
  const data = write('broken.json', text.slice(0, -1));
  await assert.rejects(open({ type: 'geojson', data }), { code: 'source', message: /broken\.json: line 1/ });
  await assert.rejects(open({ type: 'geojson', data: `${data}x` }), {
    code: 'source',
    message: /there is no GeoJSON at/,
  });
});

test('a PMTiles archive that is replaced is read afresh, and one that is cut short says so', async (t) => {
  const edition = (label, etag) => ({
    body: makePmtiles({ '0/0/0': labelled(label), '1/0/0': labelled(label) }),
    headers: { etag },
  });
  const files = { '/a.pmtiles': edition('first', '"1"') };
  const server = await serve(t, files);
  const source = await open({ type: 'vector', url: `pmtiles://${server.url}/a.pmtiles` });
  files['/a.pmtiles'] = edition('the second edition', '"2"');
  assert.equal(await labelAt(source, id(1, 0, 0)), 'the second edition');

  const short = await open({
    type: 'vector',
    url: `pmtiles://${write('short.pmtiles', edition('a').body.subarray(0, -5))}`,
  });
  assert.equal(await labelAt(short, id(0, 0, 0)), 'a');
  await assert.rejects(short.tile(id(1, 0, 0)), { code: 'source', message: /Tile 1\/0\/0 .* cut short/ });
});

test('templates in a TileJSON resolve against it, in a file and after a redirect', async (t) => {
  const json = JSON.stringify({ tiles: ['../t/{z}/{x}/{y}.pbf'], scheme: 'tms', maxzoom: '4', sparse: true });
  write('t/2/1/3.pbf', labelled('found'));
  const server = await serve(t, {
    '/old.json': { status: 302, headers: { location: '/v2/sets/a.json' } },
    '/v2/sets/a.json': json,
    '/v2/t/2/1/3.pbf': labelled('found'),
  });
  for (const url of [write('sets/a.json', `\uFEFF${json}`), `${server.url}/old.json`]) {
    const source = await open({ type: 'vector', url });
    assert.deepEqual([await labelAt(source, id(2, 1, 0)), source.info.maxzoom, source.info.sparse], ['found', 4, true]);
  }
});

test('a TileJSON that is missing, or is something else, is a fault of the source', async (t) => {
  const server = await serve(t, { '/page': '<html>', '/other': '{"version": 8}' });
  const faults = {
    '/none': /there is no such TileJSON/,
    '/page': /HTML or XML, not JSON/,
    '/other': /is not TileJSON/,
  };
  for (const [name, message] of Object.entries(faults)) {
    await assert.rejects(open({ type: 'vector', url: server.url + name }), { code: 'source', message });
  }
});

test('404 is a missing tile, 204 an empty one, and a failure is not remembered and shows no key', async (t) => {
  const files = { '/1/0/1?key=secret': { status: 204 }, '/1/1/1?key=secret': { status: 500 } };
  const server = await serve(t, files);
  const source = await open({ type: 'vector', tiles: [`${server.url}/{z}/{x}/{y}?key=secret`] });
  assert.equal(await source.tile(id(1, 0, 0)), undefined);
  assert.deepEqual((await source.tile(id(1, 0, 1))).layerNames(), []);
  await assert.rejects(
    source.tile(id(1, 1, 1)),
    ({ code, message }) => code === 'source' && /500/.test(message) && !/secret/.test(message),
  );
  files['/1/1/1?key=secret'] = labelled('back');
  assert.equal(await labelAt(source, id(1, 1, 1)), 'back');
});

test('a remote tile is kept until its headers say that it is stale', async (t) => {
  t.mock.timers.enable({ apis: ['Date'], now: Date.now() });
  const answer = (label) => ({ body: labelled(label), headers: { 'cache-control': 'max-age=600' } });
  const files = { '/0/0/0': answer('old') };
  const server = await serve(t, files);
  const source = await open({ type: 'vector', tiles: [`${server.url}/{z}/{x}/{y}`] });
  await Promise.all([source.tile(id(0, 0, 0)), source.tile(id(0, 0, 0))]);
  files['/0/0/0'] = answer('new');
  t.mock.timers.tick(590_000);
  assert.deepEqual([await labelAt(source, id(0, 0, 0)), server.requests.length], ['old', 1]);
  t.mock.timers.tick(20_000);
  assert.equal(await labelAt(source, id(0, 0, 0)), 'new');
});

test('a ratio is rounded up to one that the TileJSON offers', async (t) => {
  const server = await serve(t, {
    '/a.json': JSON.stringify({ tiles: ['{z}.pbf'], ratios: [1, 2, 4], ratio_tiles: ['{z}{r}.pbf'] }),
    ...Object.fromEntries(['', '@2x', '@4x'].map((suffix) => [`/0${suffix}.pbf`, labelled(suffix)])),
  });
  const source = await open({ type: 'vector', url: `${server.url}/a.json` });
  assert.deepEqual(source.info.ratios, [1, 2, 4]);
  const labels = await Promise.all([0.5, 1, 1.5, 3, 9].map((ratio) => labelAt(source, id(0, 0, 0), ratio)));
  assert.deepEqual(labels, ['', '', '@2x', '@4x', '@4x']);
});

test('sources on one archive share decoded tiles, until the file changes or ids differ', async () => {
  const cache = createTileCache(2 ** 24);
  const spec = { type: 'vector', url: mbtiles('shared.mbtiles', { '0/0/0': labelled('a') }) };
  const tileOf = async (other) => (await open({ ...spec, ...other }, cache)).tile(id(0, 0, 0));
  assert.equal(await tileOf({}), await tileOf({ attribution: 'Us' }));
  assert.equal((await tileOf({ promoteId: 'label' })).layer('things').feature(0).id, 'a');

  const version = await sourceVersion(spec, loader);
  fs.renameSync(
    writeMbtiles(path.join(folder, 'next.mbtiles'), { '0/0/0': labelled('b') }),
    path.join(folder, 'shared.mbtiles'),
  );
  assert.notEqual(await sourceVersion(spec, loader), version);
  assert.equal(await labelAt(await open(spec, cache), id(0, 0, 0)), 'b');
});

test('sources that differ only in a later template do not share tiles', async () => {
  const cache = createTileCache(2 ** 24);
  const [first, b, c] = ['a', 'b', 'c'].map((label) => write(`${label}.pbf`, labelled(label)));
  const labelOf = async (second) => labelAt(await open({ type: 'vector', tiles: [first, second] }, cache), id(1, 1, 0));
  assert.deepEqual([await labelOf(b), await labelOf(c)], ['b', 'c']);
});

test('a request cannot reach through the cache a tile that only the operator may read', async () => {
  const cache = createTileCache(2 ** 24);
  const spec = { type: 'vector', tiles: [write('private/0.pbf', labelled('a')).replace('0.pbf', '{z}.pbf')] };
  assert.equal(await labelAt(await open(spec, cache), id(0, 0, 0)), 'a');
  const untrusted = await openSource('s', spec, { loader: createLoader(config, 'request'), cache });
  await assert.rejects(untrusted.tile(id(0, 0, 0)), { code: 'forbidden' });
});

test('the cache stays within its budget, and lets go of the least recently used tile unless a drawing holds it', async () => {
  const cache = createTileCache(100_000);
  const source = await open({ type: 'raster', tiles: [write('any.png', await makePng(32, () => [9, 9, 9]))] }, cache);
  const kept = new WeakRef(await source.tile(id(8, 0, 0)));
  const dropped = new WeakRef(await source.tile(id(8, 0, 1)));
  const held = await source.tile(id(8, 0, 2));
  for (let x = 1; x < 60; x++) {
    await source.tile(id(8, x, 0));
    await source.tile(id(8, 0, 0));
    assert.ok(cache.bytes <= 100_000);
  }
  await collectGarbage();
  assert.deepEqual([kept.deref()?.kind, dropped.deref()], ['raster', undefined]);
  assert.equal(await source.tile(id(8, 0, 2)), held);
});

test("by default a worker's cache keeps to its share, except for the latest tiles", async () => {
  const MiB = 2 ** 20;
  const fill = async (cache, bytes) => {
    for (let n = 0; n < 100; n++) await cache.get(String(n), async () => ({ tile: {}, bytes: bytes - 512 }));
    return cache.bytes / MiB;
  };
  assert.equal(await fill(createWorkerCache(undefined, 2), MiB / 4), 24);
  assert.equal(await fill(createWorkerCache(undefined, 8), MiB / 8), 6);
  assert.equal(await fill(createWorkerCache(undefined, 8), 2 * MiB), 24);
  assert.equal(await fill(createWorkerCache(undefined, 8), 6 * MiB), 48);
  assert.equal(await fill(createWorkerCache(80 * MiB, 8), MiB), 80);
});

test("by default MVT tiles take only a part of a worker's cache, and push out no imagery", async () => {
  const MiB = 2 ** 20;
  const cache = createWorkerCache(undefined, 2);
  const image = { kind: 'raster' };
  await cache.get('image', async () => ({ tile: image, bytes: MiB - 512 }));
  const arenas = Array.from({ length: 100 }, () => new Arena(0));
  for (const [n, arena] of arenas.entries())
    await cache.get(String(n), async () => ({ tile: { kind: 'vector', arena }, bytes: MiB / 2 - 512 }));
  assert.equal(cache.bytes / MiB, 1 + 19 / 2);
  assert.equal(
    arenas.findLastIndex(({ isFreed }) => isFreed),
    80,
  );
  assert.equal(await cache.get('image', assert.fail), image);
});

test('images of any format and depth become premultiplied RGBA', async () => {
  const png = await makePng(8, () => [200, 100, 50, 128]);
  const grey = sharp(await makePng(8, () => [80, 80, 80])).removeAlpha();
  const forms = [
    [png, [100, 50, 25, 128]],
    [await sharp(png).webp({ lossless: true }).toBuffer(), [100, 50, 25, 128]],
    [await sharp(png).png({ palette: true }).toBuffer(), [100, 50, 25, 128]],
    [gzipSync(png), [100, 50, 25, 128]],
    [await grey.clone().toColourspace('b-w').jpeg().toBuffer(), [80, 80, 80, 255]],
    [await grey.clone().toColourspace('grey16').png().toBuffer(), [80, 80, 80, 255]],
  ];
  for (const [bytes, expected] of forms) {
    const tile = await (await open({ type: 'raster', tiles: [write('named.jpg', bytes)] })).tile(id(0, 0, 0));
    assert.deepEqual([tile.width, tile.data.length, [...tile.data.subarray(0, 4)]], [8, 256, expected]);
  }
  for (const [bytes, message] of [
    [png.subarray(0, 60), /is a corrupt png image/],
    [labelled('a'), /is a vector tile; expected a PNG/],
  ]) {
    await assert.rejects((await open({ type: 'raster', tiles: [write('bad.png', bytes)] })).tile(id(0, 0, 0)), {
      code: 'source',
      message,
    });
  }
});

test('heights are decoded in the mapbox, terrarium and custom encodings', async () => {
  const png = await makePng(4, () => [128, 200, 64]);
  const tiles = [write('dem.png', png)];
  const height = async (spec) => (await (await open({ type: 'raster-dem', ...spec })).tile(id(0, 0, 0))).heights[5];
  assert.equal(await height({ tiles }), Math.fround((128 * 65536 + 200 * 256 + 64) / 10 - 10000));
  assert.equal(await height({ tiles, encoding: 'terrarium' }), 200.25);
  assert.equal(await height({ tiles, encoding: 'custom', redFactor: 2, greenFactor: 0, baseShift: 20 }), 300);
  assert.equal(await height({ url: mbtiles('dem.mbtiles', { '0/0/0': png }, { encoding: 'terrarium' }) }), 200.25);
});

test('a video source is empty, with a warning', async () => {
  const source = await open({ type: 'video', urls: [], coordinates: [] });
  assert.equal(await source.tile(id(0, 0, 0)), undefined);
  assert.match(source.warnings[0], /Source "s" is left out: the type "video"/);
});
