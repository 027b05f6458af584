import { TilepressError, messageOf } from '../common/errors.js';
import { timed } from '../common/stages.js';
import { gunzipSync, inflateSync } from '../common/zlib.js';
import type { Reserve } from './paid-tiles.js';

/** The most that one tile may inflate to. Real tiles stay under a few mebibytes. */
export const MAX_INFLATED_BYTES = 64 * 2 ** 20;

const MAX_DEFLATE_RATIO = 1032;

export type Compression = 'gzip' | 'zlib' | 'zstd';

/** How the bytes are compressed, told by their header; undefined if they are plain. */
export function compressionOf(data: Uint8Array): Compression | undefined {
  if (data[0] === 0x1f && data[1] === 0x8b) return 'gzip';
  if (data[0] === 0x28 && data[1] === 0xb5 && data[2] === 0x2f && data[3] === 0xfd) return 'zstd';
  // RFC 1950: method 8, a window of at most 32 KiB, no preset dictionary, and a header that 31 divides.
  const isZlib = (data[0] & 0x8f) === 8 && (data[1] & 0x20) === 0 && (data[0] * 256 + data[1]) % 31 === 0;
  return isZlib ? 'zlib' : undefined;
}

/** The plain bytes of gzip, zlib or plain data. `name` is what messages call it. */
export function inflate(data: Buffer, name: string, maxBytes = MAX_INFLATED_BYTES): Buffer {
  const compression = compressionOf(data);
  if (!compression) return data;
  if (compression === 'zstd') {
    throw new TilepressError('source', `${name} is compressed with Zstandard; only gzip and zlib can be read`);
  }
  try {
    if (compression === 'zlib') return inflateSync(data, { maxOutputLength: maxBytes });
    return gunzipSync(data, { maxOutputLength: maxBytes, chunkSize: gzipChunkSize(data, maxBytes) });
  } catch (cause) {
    if ((cause as NodeJS.ErrnoException).code === 'ERR_BUFFER_TOO_LARGE') {
      throw new TilepressError('source', `${name} inflates to more than the limit of ${maxBytes} bytes`, { cause });
    }
    // Two bytes are a weak signature: an MLT tile starts with a length, which can look like a zlib header.
    if (compression === 'zlib' && data[0] !== 0x78) return data;
    throw new TilepressError('source', `${name} holds corrupt ${compression} data: ${messageOf(cause)}`, { cause });
  }
}

/** Inflates, and pays for the result. No header tells its size truly, so a drawing may overspend by this one tile. */
export function inflatePaid(data: Buffer, name: string, reserve: Reserve | undefined): Buffer {
  let bytes: Buffer;
  try {
    bytes = timed('read', () => inflate(data, name));
  } catch (error) {
    // A failure may have taken as long as the largest result, and other tiles may be about to fail alike.
    reserve?.(Math.min(MAX_INFLATED_BYTES, data.length * MAX_DEFLATE_RATIO));
    throw error;
  }
  if (bytes !== data) reserve?.(bytes.length);
  return bytes;
}

/** Gzip ends with the inflated size. With a chunk of that size the output needs no joining. */
function gzipChunkSize(data: Buffer, maxBytes: number): number {
  const stated = data.length < 18 ? 0 : data.readUInt32LE(data.length - 4);
  return Math.min(stated, maxBytes, data.length * 20) + 64;
}
