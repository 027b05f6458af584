import { shelves } from '../common/shelves.js';
import { withOutline } from './distance-field.js';
import type { Glyph, GlyphOutline } from './glyph.js';

/** A record holds these as doubles, and then the distance field. */
const METRICS = ['width', 'height', 'advance', 'left', 'top', 'resolution'] as const;
const METRICS_BYTES = METRICS.length * 8;

/**
 * A glyph that another worker has drawn, or else one that is drawn now and left for the others.
 * @param key Means the same glyph in every thread.
 * @param read Like `scale`, what `draw` gives to `drawGlyph`.
 */
export function sharedGlyph(
  key: string,
  read: GlyphOutline['read'],
  scale: number,
  draw: () => Glyph | undefined,
): Glyph | undefined {
  const shelf = shelves.glyphs;
  const found = shelf?.get(key)?.data;
  if (found) {
    const [width, height, advance, left, top, resolution] = METRICS.map((_, i) => found.readDoubleLE(i * 8));
    // A small buffer is a view of a pool, which it would keep alive.
    const data = new Uint8Array(found.subarray(METRICS_BYTES));
    return withOutline({ width, height, data, sdf: true, advance, left, top, resolution }, read, scale);
  }
  const glyph = draw();
  if (!glyph || !shelf) return glyph;
  const record = Buffer.allocUnsafe(METRICS_BYTES + glyph.data.length);
  METRICS.forEach((name, i) => record.writeDoubleLE(glyph[name], i * 8));
  record.set(glyph.data, METRICS_BYTES);
  shelf.put(key, record);
  return glyph;
}
