// The bytes of PMTiles version 3: https://github.com/protomaps/PMTiles/blob/main/spec/v3/spec.md
import { PbfWriter } from 'pbf';
import { gzipSync } from '../../common/zlib.js';
import type { Metadata } from './container.js';

export const HEADER_BYTES = 127;
/** Readers fetch this much first, and must find the header and the root directory in it. */
export const PREFIX_BYTES = 16_384;

const TILE_TYPES = { gif: 0, pbf: 1, png: 2, jpg: 3, webp: 4, avif: 5, mlt: 6 };
const UNCOMPRESSED = 1;
const GZIP = 2;

/** `run` successive tiles with the same bytes or, with a run of 0, a leaf directory that begins at `tile`. */
export interface DirectoryEntry {
  tile: number;
  offset: number;
  length: number;
  run: number;
}

export interface ArchiveLayout {
  /** The offset and length of each section. */
  root: [number, number];
  metadata: [number, number];
  leaves: [number, number];
  data: [number, number];
  tiles: number;
  entries: number;
  contents: number;
}

export function encodeDirectory(entries: readonly DirectoryEntry[]): Buffer {
  const out = new PbfWriter();
  out.writeVarint(entries.length);
  entries.forEach(({ tile }, i) => out.writeVarint(tile - (entries[i - 1]?.tile ?? 0)));
  for (const { run } of entries) out.writeVarint(run);
  for (const { length } of entries) out.writeVarint(length);
  entries.forEach(({ offset }, i) => {
    const follows = i > 0 && offset === entries[i - 1].offset + entries[i - 1].length;
    out.writeVarint(follows ? 0 : offset + 1);
  });
  return gzipSync(out.finish());
}

/** Vector tiles are taken to be gzipped, and images not. */
export function encodeHeader(layout: ArchiveLayout, { format, minzoom, maxzoom, bounds, center }: Metadata): Buffer {
  const header = Buffer.alloc(HEADER_BYTES);
  let at = header.write('PMTiles\x03', 'latin1');
  const bytes = (...values: number[]): void => values.forEach((value) => (at = header.writeUInt8(value, at)));
  const degrees = (...values: number[]): void =>
    values.forEach((value) => (at = header.writeInt32LE(Math.round(value * 1e7), at)));

  const { root, metadata, leaves, data, tiles, entries, contents } = layout;
  for (const value of [...root, ...metadata, ...leaves, ...data, tiles, entries, contents]) {
    at = header.writeBigUInt64LE(BigInt(value), at);
  }
  const clustered = 1;
  bytes(
    clustered,
    GZIP,
    format === 'pbf' || format === 'mlt' ? GZIP : UNCOMPRESSED,
    TILE_TYPES[format],
    minzoom,
    maxzoom,
  );
  degrees(...bounds);
  bytes(center[2]);
  degrees(center[0], center[1]);
  return header;
}
