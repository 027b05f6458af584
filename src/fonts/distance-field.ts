/** Turns a glyph's outline into a signed distance field. The loops are in the kernel. */
import { CURVE_BYTES, EDGE_BYTES, MAX_EDGES, OutlineBox } from '../kernel/exports.js';
import { Kernel } from '../kernel/kernel.js';
import { BASELINE, blankGlyph, GLYPH_BORDER, type Glyph, type GlyphOutline, type PathCommand } from './glyph.js';

/** The largest outline that is drawn, in font units. Only a damaged font comes near this. */
const MAX_SIDE = 500;

/**
 * @param read Gives the glyph's path. It is kept in place of the path, which few drawings need again.
 * @param scale Font units per unit of the path, whose y points up from the baseline.
 * @param resolution Bitmap pixels per font unit.
 */
export function drawGlyph(read: GlyphOutline['read'], scale: number, advance: number, resolution: number): Glyph {
  const path = read();
  if (path.length > 2 * MAX_EDGES) return blankGlyph(advance);
  const memory = new Kernel();
  const glyph = drawIn(memory, path, scale, advance, resolution);
  memory.release();
  return withOutline(glyph, read, scale);
}

/** Adds to a distance field where its path lies in it. */
export function withOutline(glyph: Glyph, read: GlyphOutline['read'], scale: number): Glyph {
  if (glyph.width === 0) return glyph;
  const { resolution } = glyph;
  const x = (GLYPH_BORDER - glyph.left) * resolution;
  const y = (GLYPH_BORDER + glyph.top + BASELINE) * resolution;
  return { outline: { scale: scale * resolution, x, y, read }, ...glyph };
}

function drawIn(
  memory: Kernel,
  path: readonly PathCommand[],
  scale: number,
  advance: number,
  resolution: number,
): Glyph {
  const kernel = memory.functions;
  const curves = memory.alloc(path.length * CURVE_BYTES);
  const box = memory.alloc(OutlineBox.BYTES);
  const edges = memory.alloc(MAX_EDGES * EDGE_BYTES);
  const flattened = kernel.flattenOutline(curves, writeCurves(path, scale, memory.f64, curves / 8), edges, box);
  const read = (field: number): number => memory.f64[(box + field) / 8];
  const spanX = read(OutlineBox.right) - read(OutlineBox.left);
  const spanY = read(OutlineBox.bottom) - read(OutlineBox.top);
  if (!(spanX > 0 && spanY > 0) || Math.max(spanX, spanY) > MAX_SIDE) return blankGlyph(advance);

  const left = Math.round(read(OutlineBox.left));
  const top = Math.round(read(OutlineBox.top));
  const width = (Math.max(1, Math.round(read(OutlineBox.right)) - left) + 2 * GLYPH_BORDER) * resolution;
  const height = (Math.max(1, Math.round(read(OutlineBox.bottom)) - top) + 2 * GLYPH_BORDER) * resolution;
  const scratch = memory.alloc(kernel.fieldBytes(flattened, width, height, read(OutlineBox.climb) * resolution));
  const out = memory.alloc(width * height);
  kernel.drawField(flattened, left - GLYPH_BORDER, top - GLYPH_BORDER, resolution, width, height, scratch, out);
  const data = memory.bytes.slice(out, out + width * height);
  return { width, height, data, sdf: true, advance, left, top: -top - BASELINE, resolution };
}

/** Writes a path as cubic curves in font units with y down, from index `first` on. Returns how many there are. */
function writeCurves(path: readonly PathCommand[], scale: number, out: Float64Array, first: number): number {
  let at = first;
  let [startX, startY, x, y] = [0, 0, 0, 0];
  for (let i = 0; i < path.length; i++) {
    const { type, values } = path[i];
    const endX = type === 'Z' ? startX : values[values.length - 2] * scale;
    const endY = type === 'Z' ? startY : values[values.length - 1] * -scale;
    if (type === 'M') {
      startX = endX;
      startY = endY;
    } else {
      // A line or a quadratic curve is a cubic one whose controls lie two thirds of the way to its middle point.
      const midX = type === 'Q' ? 2 * values[0] * scale : x + endX;
      const midY = type === 'Q' ? 2 * values[1] * -scale : y + endY;
      out[at++] = x;
      out[at++] = y;
      out[at++] = type === 'C' ? values[0] * scale : (x + midX) / 3;
      out[at++] = type === 'C' ? values[1] * -scale : (y + midY) / 3;
      out[at++] = type === 'C' ? values[2] * scale : (endX + midX) / 3;
      out[at++] = type === 'C' ? values[3] * -scale : (endY + midY) / 3;
      out[at++] = endX;
      out[at++] = endY;
    }
    x = endX;
    y = endY;
  }
  return ((at - first) * 8) / CURVE_BYTES;
}
