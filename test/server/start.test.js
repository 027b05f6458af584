// What the server starts from: bare archives, and configs as people really save them.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { Engine } from '#src/engine/engine.js';
import { startServer } from '../support/server.js';
import { box, makeMvt, makePmtiles, makePng, writeMbtiles } from '../support/tiles.js';
import { assertRefusal, flat, halfLand, LAND, landStyle, photo, PHOTO, pictureOf, writeLand } from './fixture.js';

async function start(t, options) {
  const server = await startServer(options);
  t.after(() => server.close());
  return server;
}

test('a bare OpenMapTiles archive gets the street style, and a browser can have its fonts', async (t) => {
  const dot = [{ type: 1, geometry: [[9, 9]], tags: {} }];
  const tile = makeMvt({
    water: [box(0, 0, 2048, 4096, { class: 'ocean' })],
    place: dot,
    boundary: dot,
    transportation: dot,
  });
  const server = await start(t, {
    file: 'Zürich 2024.mbtiles',
    files: { 'Zürich 2024.mbtiles': (file) => writeMbtiles(file, { '0/0/0': tile }) },
  });
  const [{ id, url }] = await server.json('/styles.json');
  const [red, , blue] = (await pictureOf(await server.get(`/styles/${id}/512/0/0/0.png`))).at(100, 300);
  assert.ok(blue > red + 20, 'water is blue');
  const style = await (await fetch(url)).json();
  assert.ok(style.layers.some((layer) => layer['source-layer'] === 'transportation_name'));
  assert.equal((await fetch(style.glyphs.replace('{fontstack}/{range}', 'Noto Sans Regular/0-255'))).status, 200);
});

test('other vector data is coloured by layer, with no metadata at all', async (t) => {
  const server = await start(t, { file: 'own.pmtiles', files: { 'own.pmtiles': makePmtiles({ '0/0/0': halfLand }) } });
  const picture = await pictureOf(await server.get('/styles/own/512/0/0/0.png'));
  assert.notDeepEqual(picture.at(100, 256), picture.at(400, 256));
  await assertRefusal(await server.get('/files/own.pmtiles'), 404, /no file/);
});

test('raster data is shown as it is', async (t) => {
  const server = await start(t, {
    file: 'scan.pmtiles',
    files: { 'scan.pmtiles': makePmtiles({ '0/0/0': photo }, { type: 2 }) },
  });
  assert.deepEqual((await pictureOf(await server.get('/styles/scan/0/0/0.png'))).at(128, 128), PHOTO);
});

test('the size of raster tiles is measured where the archive does not state it', async (t) => {
  const large = await makePng(512, () => PHOTO);
  const server = await start(t, {
    file: 'big.pmtiles',
    files: { 'big.pmtiles': makePmtiles({ '0/0/0': large }, { type: 2 }) },
  });
  const { sources } = await server.json('/styles/big/style.json');
  assert.equal(Object.values(sources)[0].tileSize, 512);
});

test("a request with no camera shows a bare archive's centre, unless that is no place", async (t) => {
  for (const [center, expected] of [
    ['-118.29,36.577,12', '-118.29,36.577 12'],
    ['36.577,-118.29,12', '0,0 0'],
  ]) {
    const files = { 'a.mbtiles': (file) => writeMbtiles(file, { '0/0/0': photo }, { format: 'png', center }) };
    const server = await start(t, { file: 'a.mbtiles', files });
    const { headers } = await server.post('/styles/a/render', { width: 50, height: 50 });
    assert.equal(`${headers.get('x-map-center')} ${headers.get('x-map-zoom')}`, expected);
  }
});

test('a file that is no archive, or is not there, is refused by name', async () => {
  await assert.rejects(
    startServer({ file: 'a.mbtiles', files: { 'a.mbtiles': 'just some text, long enough to be a header' } }),
    /a\.mbtiles/,
  );
  await assert.rejects(startServer({ file: 'gone.pmtiles' }), /gone\.pmtiles/);
  await assert.rejects(startServer({ file: 'pack', files: { 'pack/tiles': '' } }), /no finished vector pack/);
});

test('a UTF-16 config with comments and a style with a BOM load, from folders with spaces and accents', async (t) => {
  const config = `\ufeff{\r\n// Cartes\r\n"options": { "paths": { "root": "mes données", }, },\r\n"styles": { "été": { "style": "été 100%.json" } },\r\n}`;
  const style = `\ufeff/* Fond */ ${JSON.stringify(landStyle({ url: 'mbtiles://côte d’azur.mbtiles' }))}`;
  const server = await start(t, {
    config: Buffer.from(config, 'utf16le'),
    files: { 'mes données/été 100%.json': style, 'mes données/côte d’azur.mbtiles': writeLand },
  });
  const { tiles } = await server.json('/styles/été.json');
  assert.deepEqual((await pictureOf(await fetch(tiles[0].replace(/\{.\}/g, '0')))).at(9, 9), LAND);
  const { sources } = await server.json('/styles/été/style.json');
  assert.equal((await fetch(sources.land.url)).status, 200);
});

test('a broken style stops the start, and the message names its file, the JSON path and the fault', async () => {
  const options = { config: { styles: { a: { style: 'a.json' } } }, files: { 'a.json': flat('reddish') } };
  await assert.rejects(startServer(options), /a\.json.*layers\[0\]\.paint\.background-color.*reddish/s);
});

test('the front page can be replaced or turned off, and the watermark is on tiles', async (t) => {
  const files = { 'a.json': flat('white'), 'own.html': '<h1>Ours</h1>' };
  const styles = { a: { style: 'a.json' } };
  const own = await start(t, { files, config: { styles, options: { frontPage: 'own.html', watermark: 'Draft' } } });
  const page = await own.get('/');
  assert.deepEqual(
    [await page.text(), page.headers.get('content-type')],
    ['<h1>Ours</h1>', 'text/html; charset=utf-8'],
  );
  assert.ok((await pictureOf(await own.get('/styles/a/1/0/0.png'))).data.some((value) => value < 200));
  const none = await start(t, { config: { options: { frontPage: false } } });
  await assertRefusal(await none.get('/'), 404, /front page off/);
});

test('before the first request, workers draw the centre of the first style, and leave the other styles alone', async (t) => {
  const warm = t.mock.method(Engine.prototype, 'warm');
  const style = { style: 'land.json' };
  const server = await start(t, {
    files: {
      'land.mbtiles': (file) => writeMbtiles(file, { '0/0/0': halfLand, '2/3/1': halfLand }, { center: '180,30,0' }),
      'land.json': landStyle({ url: 'mbtiles://land.mbtiles' }),
    },
    config: { styles: { hidden: { ...style, serve_rendered: false }, first: style, second: style } },
  });
  const [handles, [{ z, x, y }]] = warm.mock.calls[0].arguments;
  assert.ok(handles.length === 1 && handles[0] === server.context.site.styles.get('first').handle);
  assert.deepEqual([z, x, y], [2, 3, 1]);
  assert.equal((await server.get('/styles/first/512/2/3/1.png')).headers.get('x-cache'), 'miss');
});
