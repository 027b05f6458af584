// The functions of node:zlib that finish at once, made safe for a thread that may be stopped.
import zlib from 'node:zlib';
import { unstopped } from './stop-guard.js';

type Convert<Options> = (data: zlib.InputType, options?: Options) => Buffer<ArrayBuffer>;

function guarded<Options>(convert: Convert<Options>): Convert<Options> {
  return (data, options) => unstopped(() => convert(data, options));
}

export const brotliDecompressSync = guarded(zlib.brotliDecompressSync);
export const deflateRawSync = guarded(zlib.deflateRawSync);
export const deflateSync = guarded(zlib.deflateSync);
export const gunzipSync = guarded(zlib.gunzipSync);
export const gzipSync = guarded(zlib.gzipSync);
export const inflateRawSync = guarded(zlib.inflateRawSync);
export const inflateSync = guarded(zlib.inflateSync);
