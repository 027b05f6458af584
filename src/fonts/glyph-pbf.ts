/** MapLibre's glyph files: a message of font stacks, each a list of glyphs, 256 code points to a file. */
import { PbfReader, PbfWriter } from 'pbf';
import { gunzipSync } from '../common/zlib.js';
import { blankGlyph, GLYPH_BORDER, type Glyph } from './glyph.js';

export const RANGE_SIZE = 256;
export const MAX_RANGE_BYTES = 8 << 20;

const STACK = 1;
const StackField = { name: 1, range: 2, glyph: 3 } as const;
const GlyphField = { id: 1, bitmap: 2, width: 3, height: 4, left: 5, top: 6, advance: 7 } as const;
/**
 * A field of our own, which other readers skip. It marks a glyph that was drawn for them from a font file. Tilepress
 * passes over such a glyph and uses the file, which is sharper and can be shaped.
 */
const COPY_FIELD = 100;

/** The range that holds a code point, as URLs name it: `256-511`. */
export function rangeName(code: number): string {
  const start = code - (code % RANGE_SIZE);
  return `${start}-${start + RANGE_SIZE - 1}`;
}

/** The glyphs of a file by code point, their bitmaps being views of it. Throws if the file is damaged. */
export function decodeGlyphs(file: Uint8Array): Map<number, Glyph> {
  const isGzip = file[0] === 0x1f && file[1] === 0x8b;
  const pbf = new PbfReader(isGzip ? gunzipSync(file, { maxOutputLength: MAX_RANGE_BYTES }) : file);
  const glyphs = new Map<number, Glyph>();
  for (let field; (field = pbf.nextField(pbf.length));) {
    if (field !== STACK) throw new Error('it is not a glyph PBF');
    const end = endOfMessage(pbf);
    while ((field = pbf.nextField(end))) if (field === StackField.glyph) readGlyph(pbf, glyphs);
  }
  return glyphs;
}

function endOfMessage(pbf: PbfReader): number {
  const end = pbf.readVarint() + pbf.pos;
  if (end > pbf.length) throw new Error('it is cut short');
  return end;
}

function readGlyph(pbf: PbfReader, glyphs: Map<number, Glyph>): void {
  const end = endOfMessage(pbf);
  let data: Uint8Array | undefined;
  let isCopy = false;
  let [code, width, height, left, top, advance] = [0, 0, 0, 0, 0, 0];
  for (let field; (field = pbf.nextField(end));) {
    if (field === GlyphField.id) code = pbf.readVarint();
    else if (field === GlyphField.bitmap) data = pbf.readBytes();
    else if (field === GlyphField.width) width = pbf.readVarint();
    else if (field === GlyphField.height) height = pbf.readVarint();
    else if (field === GlyphField.left) left = pbf.readSVarint();
    else if (field === GlyphField.top) top = pbf.readSVarint();
    else if (field === GlyphField.advance) advance = pbf.readVarint();
    else if (field === COPY_FIELD) isCopy = pbf.readBoolean();
  }
  if (isCopy || glyphs.has(code)) return;
  if (!data?.length) {
    glyphs.set(code, blankGlyph(advance));
    return;
  }
  width += 2 * GLYPH_BORDER;
  height += 2 * GLYPH_BORDER;
  if (data.length !== width * height) throw new Error(`the bitmap of glyph ${code} does not have its stated size`);
  glyphs.set(code, { width, height, data, sdf: true, advance, left, top, resolution: 1 });
}

/**
 * Writes glyphs of resolution 1 as one font stack.
 * @param copies The code points whose glyphs come from a font file that Tilepress will have at hand as well.
 */
export function encodeGlyphs(
  name: string,
  range: string,
  glyphs: ReadonlyMap<number, Glyph>,
  copies?: ReadonlySet<number>,
): Buffer {
  const pbf = new PbfWriter();
  pbf.writeMessage(
    STACK,
    () => {
      pbf.writeStringField(StackField.name, name);
      pbf.writeStringField(StackField.range, range);
      for (const [code, glyph] of glyphs)
        pbf.writeMessage(StackField.glyph, writeGlyph, [code, glyph, copies?.has(code) ?? false]);
    },
    undefined,
  );
  return Buffer.from(pbf.finish());
}

function writeGlyph([code, glyph, isCopy]: [number, Glyph, boolean], pbf: PbfWriter): void {
  const border = glyph.width > 0 ? 2 * GLYPH_BORDER : 0;
  pbf.writeVarintField(GlyphField.id, code);
  if (glyph.width > 0) pbf.writeBytesField(GlyphField.bitmap, glyph.data);
  pbf.writeVarintField(GlyphField.width, glyph.width - border);
  pbf.writeVarintField(GlyphField.height, glyph.height - border);
  pbf.writeSVarintField(GlyphField.left, glyph.left);
  pbf.writeSVarintField(GlyphField.top, glyph.top);
  pbf.writeVarintField(GlyphField.advance, Math.round(glyph.advance));
  if (isCopy) pbf.writeBooleanField(COPY_FIELD, true);
}
