import { statedPixels } from '../common/image-size.js';
import { unstopped } from '../common/stop-guard.js';

/** About where sharp, with the time that it takes to load, becomes the quicker one. */
const MAX_PIXELS = 2 ** 21;
/** These chunks say how to convert the colours or to turn the picture. */
const NOT_PLAIN = /^(iCCP|cICP|eXIf)$/;
const [BIT_DEPTH_AT, INTERLACE_AT] = [24, 28];

function isPlain(file: Buffer): boolean {
  if (file.toString('latin1', 0, 4) !== '\x89PNG' || (statedPixels(file) ?? Infinity) > MAX_PIXELS) return false;
  for (let at = 8; at + 8 <= file.length; at += 12 + file.readUInt32BE(at)) {
    if (NOT_PLAIN.test(file.toString('latin1', at + 4, at + 8))) return false;
  }
  return file[BIT_DEPTH_AT] <= 8 && file[INTERLACE_AT] === 0;
}

/**
 * Decodes a small PNG of the usual kind to RGBA. Most styles have no image but their sprite, and so need not load sharp,
 * which takes 10 MiB. Gives undefined for any other file, and for a damaged one.
 */
export async function decodePlainPng(
  file: Buffer,
): Promise<{ width: number; height: number; data: Uint8Array } | undefined> {
  if (!isPlain(file)) return undefined;
  const { PNG } = await import('#vendor/pngjs');
  try {
    const { width, height, data } = unstopped(() => PNG.sync.read(file));
    return data.length > 0 ? { width, height, data } : undefined;
  } catch {
    return undefined;
  }
}
