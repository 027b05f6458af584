import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import sharp from 'sharp';
import { decodeImage } from '#src/style/images.js';
import { decodePlainPng } from '#src/style/plain-png.js';

const noise = (width, height, channels) => {
  const bytes = Buffer.from(Array.from({ length: width * height * channels }, (_, at) => (at * at * 31) % 251));
  return sharp(bytes, { raw: { width, height, channels } });
};

test('a plain PNG of any colour type, palette depth and filter has the pixels that sharp gives', async () => {
  const side = fc.integer({ min: 1, max: 19 });
  const options = fc.record({ adaptiveFiltering: fc.boolean(), colours: fc.constantFrom(undefined, 2, 4, 16, 256) });
  await fc.assert(
    fc.asyncProperty(side, side, fc.integer({ min: 1, max: 4 }), options, async (width, height, channels, png) => {
      const file = await noise(width, height, channels)
        .toColourspace(channels < 3 ? 'b-w' : 'srgb')
        .png(png)
        .toBuffer();
      assert.deepEqual(await decodePlainPng(file), await decodeImage(file, 'sheet', 1000));
    }),
    { seed: 1, numRuns: 60 },
  );
});

test('a profile, an orientation, 16 bits, interlacing, another format and damage are left to sharp', async () => {
  const plain = await noise(8, 8, 4).png().toBuffer();
  const files = [
    await noise(8, 8, 4).withIccProfile('p3').png().toBuffer(),
    await noise(8, 8, 4)
      .withExif({ IFD0: { Orientation: '6' } })
      .png()
      .toBuffer(),
    await noise(8, 8, 4).toColourspace('rgb16').png().toBuffer(),
    await noise(8, 8, 4).png({ progressive: true }).toBuffer(),
    await noise(8, 8, 4).webp().toBuffer(),
    plain.subarray(0, -30),
    Buffer.from(plain).fill(0, plain.length - 40, plain.length - 30),
  ];
  for (const file of files) assert.equal(await decodePlainPng(file), undefined);
});
