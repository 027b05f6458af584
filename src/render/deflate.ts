// Compresses a picture a strip at a time, for the files that are written in parts: TIFF, and the PNG of a poster.
import { constants } from 'node:zlib';
import { deflateRawSync, deflateSync } from '../common/zlib.js';
import { PNG_MAX_WIDTH } from '../kernel/exports.js';
import { Kernel } from '../kernel/kernel.js';
import type { Pixels } from './pixels.js';

/** DEFLATE with a 32 KiB window. */
export const ZLIB_HEADER = Uint8Array.of(0x78, 0x01);
/** About the most that a strip holds before it is compressed. */
const STRIP_BYTES = 2 ** 19;
const ADLER_MODULUS = 65521;

export interface StripOptions {
  /** 3 leaves alpha out, and is only for an opaque picture. Colours are never premultiplied. */
  channels: 3 | 4;
  /** In PNG each row starts with a filter byte, and each strip's blocks are followed by the next strip's. */
  format: 'png' | 'tiff';
}

/** Some rows, compressed. */
export interface Strip {
  /** DEFLATE blocks, without zlib's header and checksum. */
  data: Uint8Array;
  /** The Adler-32 and the length of what they hold. */
  checksum: number;
  length: number;
}

/** The rows in each strip of a picture but the last: a power of two. */
export function stripRows(width: number): number {
  return 2 ** Math.max(0, Math.min(6, Math.floor(Math.log2(STRIP_BYTES / 4 / width))));
}

export function deflateStrips({ width, height, data }: Pixels, { channels, format }: StripOptions): Strip[] {
  const isPng = format === 'png';
  const step = stripRows(width);
  const memory = new Kernel();
  const kernel = memory.functions;
  const picture = memory.alloc(width * step * 4);
  // No code takes two bytes for one.
  const out = memory.alloc((width * 4 + 1) * step * 2 + 1024);
  const strips: Strip[] = [];
  for (let top = 0; top < height; top += step) {
    const rows = Math.min(step, height - top);
    const pixels = data.subarray(top * width * 4, (top + rows) * width * 4);
    if (width > PNG_MAX_WIDTH) {
      strips.push(deflateWide(pixels, width, channels, isPng));
      continue;
    }
    memory.bytes.set(pixels, picture);
    const end = kernel.deflatePicture(picture, width, rows, channels, isPng, !isPng, out);
    if (!end) throw new RangeError('A picture that is not opaque needs four channels.');
    const length = (width * channels + Number(isPng)) * rows;
    strips.push({ data: memory.bytes.slice(out, end), checksum: kernel.adler32() >>> 0, length });
  }
  memory.release();
  return strips;
}

/** zlib takes the rows that are too long for the kernel's tables. */
function deflateWide(pixels: Uint8Array, width: number, channels: number, isPng: boolean): Strip {
  const raw = new Uint8Array((pixels.length / 4 / width) * (width * channels + Number(isPng)));
  const straight = new Uint8ClampedArray(raw.buffer);
  for (let from = 0, to = 0; from < pixels.length; from += 4, to += channels) {
    if (isPng && from % (width * 4) === 0) to++;
    const alpha = pixels[from + 3];
    for (let i = 0; i < 3; i++) straight[to + i] = alpha === 255 ? pixels[from + i] : (pixels[from + i] * 255) / alpha;
    if (channels === 4) raw[to + 3] = alpha;
  }
  const stored = deflateSync(raw, { level: 0 });
  return {
    data: deflateRawSync(raw, { level: 3, finishFlush: isPng ? constants.Z_SYNC_FLUSH : constants.Z_FINISH }),
    checksum: stored.readUInt32BE(stored.length - 4),
    length: raw.length,
  };
}

/** The Adler-32 of some bytes followed by a strip's, from the checksum of those bytes. */
export function extendChecksum(before: number, { checksum, length }: Strip): number {
  const gained = (before & 0xffff) - 1 + ADLER_MODULUS;
  const sum = ((checksum & 0xffff) + gained) % ADLER_MODULUS;
  const sumOfSums = ((before >>> 16) + (checksum >>> 16) + (length % ADLER_MODULUS) * gained) % ADLER_MODULUS;
  return sumOfSums * 2 ** 16 + sum;
}

/** The end of a zlib stream. */
export function zlibTrailer(checksum: number): Buffer {
  const bytes = Buffer.allocUnsafe(4);
  bytes.writeUInt32BE(checksum >>> 0);
  return bytes;
}
