// Font fixtures: real font files from npm, and glyph PBFs of plain boxes whose sizes a test can reckon with.
import fs from 'node:fs';
import { createRequire } from 'node:module';
import { after } from 'node:test';
import { loadConfig } from '#src/config/config.js';
import { createFonts } from '#src/fonts/fonts.js';
import { blankGlyph } from '#src/fonts/glyph.js';
import { encodeGlyphs, rangeName } from '#src/fonts/glyph-pbf.js';
import { createLoader } from '#src/io/loader.js';
import { textQuads } from '#src/render/symbols/quads/text-quads.js';
import { readText } from '#src/text/read.js';
import { shapeText } from '#src/text/shape.js';
import { makeFolder } from './folder.js';

const { resolve } = createRequire(import.meta.url);
const loaders = [];
after(() => {
  for (const loader of loaders) loader.close();
});

/** Noto Sans for one script, as WOFF2. */
export function notoSans(script, weight = 400) {
  return fs.readFileSync(
    resolve(`@fontsource/noto-sans-${script}/files/noto-sans-${script}-${script}-${weight}-normal.woff2`),
  );
}

/** The slices of the variable Noto Sans JP that hold a text's characters, by file name. */
export function japanese(text) {
  const css = fs.readFileSync(resolve('@fontsource-variable/noto-sans-jp/index.css'), 'utf8');
  const files = {};
  for (const [, file, ranges] of css.matchAll(/url\(\.\/files\/(\S+?-\d+-\S+?)\).*?unicode-range:(.*?);/gs)) {
    const bounds = ranges.split(',').map((range) =>
      range
        .trim()
        .slice(2)
        .split('-')
        .map((hex) => parseInt(hex, 16)),
    );
    const has = (code) => bounds.some(([first, last = first]) => code >= first && code <= last);
    if (codesOf(text).some(has))
      files[file] = fs.readFileSync(resolve(`@fontsource-variable/noto-sans-jp/files/${file}`));
  }
  return files;
}

export const codesOf = (text) => Array.from(text, (character) => character.codePointAt(0));

/** A solid glyph, 8 by 16 units, that keeps its code point in its first two bytes. */
function boxGlyph(code, advance) {
  const data = new Uint8Array(14 * 22).fill(255);
  data.set([code >> 8, code]);
  return { width: 14, height: 22, data, sdf: true, advance, left: 1, top: -10, resolution: 1 };
}

/** The glyph PBFs of a font that has a box for each of some characters, by path. */
export function boxFont(name, characters, advance = 10) {
  const ranges = new Map();
  for (const code of codesOf(characters)) {
    if (!ranges.has(rangeName(code))) ranges.set(rangeName(code), new Map());
    const isBlank = code === 0x20 || code === 0x200b;
    ranges.get(rangeName(code)).set(code, isBlank ? blankGlyph(code === 0x20 ? advance : 0) : boxGlyph(code, advance));
  }
  return Object.fromEntries(
    [...ranges].map(([range, glyphs]) => [`${name}/${range}.pbf`, encodeGlyphs(name, range, glyphs)]),
  );
}

/** All characters from one code point to another. */
export const span = (first, last) =>
  String.fromCodePoint(...Array.from({ length: last - first + 1 }, (_, i) => first + i));
export const ASCII = span(0x20, 0x7e);

const LAYOUT = {
  maxWidth: Infinity,
  lineHeight: 1,
  letterSpacing: 0,
  anchor: 'center',
  justify: 'center',
  offsetX: 0,
  offsetY: 0,
  writing: 'horizontal',
  size: 24,
  nextSize: 24,
};
const SECTION = { text: '', image: null, scale: null, fontStack: null, textColor: null, verticalAlign: null };

/** Opens a fonts folder of these files. `json` is the part of a style that concerns fonts. */
export async function openFonts(files, { json = {}, images = {}, trust = 'operator' } = {}) {
  const folder = makeFolder(files);
  const config = await loadConfig(undefined, { options: { paths: { fonts: folder } }, limits: { fetchRetries: 0 } });
  const options = { config, loader: createLoader(config, trust) };
  loaders.push(options.loader);
  const style = { json: { version: 8, sources: {}, layers: [], ...json }, name: 'test', trust, warnings: [] };
  const fonts = await createFonts(style, options);

  /** One drawing: reads labels, given as a string or as sections, and collects what is reported. */
  function frame() {
    const [warnings, degraded] = [new Set(), new Set()];
    const context = {
      fonts,
      images: new Map(Object.entries(images)),
      warn: (message) => warnings.add(message),
      degrade: (message) => degraded.add(message),
    };
    const read = (text, stack = 'Box', transform = 'none') => {
      const sections = [text]
        .flat()
        .map((part) => ({ ...SECTION, ...(typeof part === 'string' ? { text: part } : part) }));
      return readText(typeof text === 'string' ? text : { sections }, stack, transform, context);
    };
    const shape = async (text, layout, stack) => shapeText(await read(text, stack), { ...LAYOUT, ...layout });
    return { read, shape, warnings, degraded };
  }
  return { folder, style, options, fonts, frame, ...frame() };
}

/** The box glyphs of a label as text, line by line from left to right. */
export function shown(shaping) {
  const { bitmaps, corners } = textQuads(shaping, { alongLine: false, rotate: 0 });
  const characters = bitmaps.map(({ data }) => String.fromCharCode((data[0] << 8) | data[1]));
  return characters
    .map(
      (character, i) =>
        (i > 0 && corners[i * 8] <= corners[i * 8 - 8] && corners[i * 8 + 1] > corners[i * 8 - 7] + 12 ? '\n' : '') +
        character,
    )
    .join('');
}
