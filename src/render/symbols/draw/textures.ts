/** Bitmaps as the kernel samples them. Both kinds get a clear margin, into which their edges fade. */
import type { Bitmap } from '../../../fonts/glyph.js';
import { SPARE_BYTES } from '../../../kernel/exports.js';
import { type Address, offset } from '../../../kernel/types.js';
import type { Surface } from '../../surface.js';

/** How many more columns and rows a texture has than its bitmap. */
export const TEXTURE_EXTRA = 2;
/** Add this to a position in a bitmap to get its texture coordinate: pixel centres land on whole numbers from 1. */
export const TEXTURE_SHIFT = 0.5;

/** Lays a bitmap out in a surface's memory. */
export function uploadTexture(surface: Surface, { width, height, data, sdf }: Bitmap): Address {
  if (sdf) {
    const size = (width + 3) * (height + 3) + SPARE_BYTES;
    const texture = surface.alloc(size + data.length);
    surface.bytes.set(data, texture + size);
    surface.functions.padField(offset(texture, size), width, height, data.length / (width * height), texture);
    return texture;
  }
  const rowBytes = (width + TEXTURE_EXTRA) * 4;
  const texture = surface.allocZeroed(rowBytes * (height + TEXTURE_EXTRA));
  const image = surface.upload(data);
  const { bytes } = surface;
  for (let y = 0; y < height; y++)
    bytes.copyWithin(texture + (y + 1) * rowBytes + 4, image + y * width * 4, image + (y + 1) * width * 4);
  return texture;
}
