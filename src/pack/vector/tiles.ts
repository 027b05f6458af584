import fs from 'node:fs';
import path from 'node:path';
import type { SourceSpecification } from '@maplibre/maplibre-gl-style-spec';
import { TilepressError } from '../../common/errors.js';
import { digestOf } from '../../engine/digest.js';
import type { Archive } from '../../tiles/archive.js';
import { compressionOf, inflate } from '../../tiles/compression.js';
import { decodeVector } from '../../tiles/decode/vector.js';
import { formatOf } from '../../tiles/format.js';
import type { SourceInfo, TileId } from '../../tiles/types.js';
import { inOrder } from '../../common/in-order.js';
import { gzipSync } from '../../common/zlib.js';
import { type PackOptions, withRetries, coverageOf, ratioSuffix } from '../make-pack.js';
import { BLOCK_TILES, tileOf } from '../plan.js';
import type { ContainerKind, Metadata } from '../store/container.js';
import type { PackedTile } from '../store/journal.js';
import { openTileSet } from '../store/open.js';
import type { PartialPack } from '../store/partial-pack.js';
import type { LabelReader } from './labels.js';
import { chunks, mapZooms, type TileListing, type SourceTileList, type ListedTileSet } from './tile-list.js';

/** As many requests at once as a browser makes of one server. */
export const FETCH_CONCURRENCY = { parallel: 6, window: BLOCK_TILES };

/** A source that the style uses, and the tiles of it that the pack needs. */
export interface ListedSource extends TileListing {
  id: string;
  /** What its files are called. */
  name: string;
  spec: SourceSpecification;
  info: SourceInfo;
}

/** What is shared by the copying of all of a pack's sources. */
export interface CopyContext {
  options: PackOptions & { store?: ContainerKind };
  partial: PartialPack;
  tileList: SourceTileList;
  labels: LabelReader;
  advance(tiles: number): void;
}

/** The map zooms at which a source's tile is shown. */
export function zoomsOf({ z }: TileId, info: SourceInfo, options: PackOptions): number[] {
  const last = z === info.maxzoom ? Math.max(z, mapZooms(options)[1]) : z;
  return Array.from({ length: last - z + 1 }, (_, step) => z + step);
}

/** A tile as a pack keeps it: vector data is gzipped in an archive, and plain in a folder, which any web server can serve. */
export function storedForm(data: Buffer, name: string, isVector: boolean, kind: ContainerKind): Buffer {
  if (!isVector || kind === 'folder') return inflate(data, name);
  return compressionOf(data) === 'gzip' ? data : gzipSync(inflate(data, name));
}

/** An archive holds one ratio, so a source that comes in several goes into a folder. */
export function kindFor({ sets }: TileListing, store: ContainerKind = 'pmtiles'): ContainerKind {
  return sets.some(({ ratio }) => ratio > 1) ? 'folder' : store;
}

/** Copies the listed tiles of a source. Returns the source as the pack's style has it. */
export async function copyTiles(
  source: ListedSource,
  archive: Archive,
  context: CopyContext,
): Promise<SourceSpecification> {
  const { name, sets, info, bounds } = source;
  const { partial, options } = context;
  const { url, tiles, scheme, ratios, ratio_tiles, ...settings } = source.spec as Record<string, unknown>;
  const { attribution, encoding, vector_layers = [] } = archive.tileJson;
  for (const warning of archive.warnings) options.engine.warnOnce(warning);
  const format = await findFormat(source, archive, context);
  if (!format) {
    options.warn(`The source "${source.id}" has no tiles in this region.`);
    for (const { counts } of sets) for (const [, count] of counts) context.advance(count);
    return { ...settings, tiles: [`tiles/${name}/{z}/{x}/{y}`] } as SourceSpecification;
  }

  const zooms = sets.flatMap(({ counts }) => counts.map(([z]) => z));
  const coverage = { ...coverageOf(options.region.bounds, Math.min(...zooms), Math.max(...zooms)), bounds };
  const own =
    info.type === 'vector'
      ? { encoding: format === 'mlt' ? 'mlt' : undefined }
      : { tileSize: info.tileSize, encoding: info.type === 'raster-dem' ? encoding : undefined };
  const layers = info.type === 'vector' ? { vector_layers } : {};
  const metadata: Metadata = {
    name: source.id,
    format,
    ...coverage,
    attribution,
    ...own,
    ...layers,
    tilepress: partial.provenance,
  };
  const kind = kindFor(source, options.store);
  const file = `tiles/${name}${kind === 'folder' ? '' : `.${kind}`}`;
  fs.mkdirSync(path.join(partial.pathOf(0), 'tiles'), { recursive: true });

  for (const set of sets) {
    const ending = `${ratioSuffix(set.ratio)}.${format}`;
    const writer = openTileSet(partial.journal, set.part, { kind, path: path.join(partial.pathOf(0), file), ending });
    try {
      for (const block of chunks(context.tileList.tiles(set.part, writer.counts.done), BLOCK_TILES)) {
        const found = await readBlock(block, set, source, archive, context);
        writer.add(block.length, found, () => partial.journal.write('fonts', context.labels.use()));
        context.advance(block.length);
      }
      await writer.container.finish(metadata);
    } finally {
      writer.container.close();
    }
  }

  const availableRatios = sets.map(({ ratio }) => ratio);
  const files =
    availableRatios.at(-1) === 1
      ? { tiles: [`${file}/{z}/{x}/{y}.${format}`] }
      : {
          tiles: [
            `${file}/{z}/{x}/{y}${availableRatios.length > 1 ? '{ratio}' : ratioSuffix(availableRatios[0])}.${format}`,
          ],
          ratios: availableRatios,
        };
  const address = kind === 'folder' ? files : { url: `${kind}://${file}` };
  const { minzoom, maxzoom } = coverage;
  return { ...settings, ...address, minzoom, maxzoom, bounds, attribution, ...own } as SourceSpecification;
}

/** Detects the format from the bytes of the first tile that exists. Undefined if none does. */
async function findFormat(
  { sets }: ListedSource,
  archive: Archive,
  { tileList, options }: CopyContext,
): Promise<Metadata['format'] | undefined> {
  for (const { part, ratio } of sets) {
    const read = async (tile: number, stop: AbortSignal): Promise<[string, Buffer | undefined]> => [
      archive.nameOf(tileOf(tile), ratio),
      await withRetries(
        stop,
        () => archive.read(tileOf(tile), ratio),
        (message) => options.engine.warnOnce(message),
      ),
    ];
    for await (const [name, data] of inOrder(tileList.tiles(part), FETCH_CONCURRENCY, read, options.signal)) {
      const bytes = data && inflate(data, name);
      if (!bytes?.length) continue;
      const format = formatOf(bytes) ?? archive.tileJson.format;
      if (!format) throw new TilepressError('source', `${name} is in no known format.`);
      return format;
    }
  }
  return undefined;
}

async function readBlock(
  block: number[],
  { ratio }: ListedTileSet,
  source: ListedSource,
  archive: Archive,
  { options, labels }: CopyContext,
): Promise<PackedTile[]> {
  const { info, spec } = source;
  const hasLabels = labels.layersOf(source.id).length > 0;
  const read = async (tile: number): Promise<PackedTile | undefined> => {
    const id = tileOf(tile);
    const name = archive.nameOf(id, ratio);
    const stored = await archive.read(id, ratio);
    if (!stored) return undefined;
    if (hasLabels && spec.type === 'vector') {
      const decoded = await decodeVector(stored, { id, name, promoteId: spec.promoteId });
      await labels.read(source.id, decoded, zoomsOf(id, info, options));
    }
    const data = storedForm(stored, name, spec.type === 'vector', kindFor(source, options.store));
    return { tile, data, digest: digestOf(data) };
  };
  const found: PackedTile[] = [];
  for await (const tile of inOrder(
    block,
    FETCH_CONCURRENCY,
    (next, stop) =>
      withRetries(
        stop,
        () => read(next),
        (message) => options.engine.warnOnce(message),
      ),
    options.signal,
  )) {
    if (tile) found.push(tile);
  }
  return found;
}
