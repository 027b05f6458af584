import { createHash } from 'node:crypto';
import type {
  ImageSourceSpecification,
  RasterDEMSourceSpecification,
  RasterSourceSpecification,
  SourceSpecification,
  VectorSourceSpecification,
} from '@maplibre/maplibre-gl-style-spec';
import { OverBudget } from '../common/budget.js';
import { TilepressError } from '../common/errors.js';
import { idOf } from '../common/ids.js';
import { shelves } from '../common/shelves.js';
import { showUrl } from '../io/urls.js';
import { openArchive, type Archive } from './archive.js';
import type { StoredTile } from './archives/types.js';
import type { CacheEntry } from './cache.js';
import { inflatePaid } from './compression.js';
import { decodeDem } from './decode/dem.js';
import { decodeRaster } from './decode/raster.js';
import { decodeVector } from './decode/vector.js';
import { formatOf } from './format.js';
import { namePauses } from './name-pauses.js';
import type { OpenOptions } from './open-options.js';
import { paidTile, pay, type Reserve } from './paid-tiles.js';
import { WORLD } from './tilejson.js';
import type { RasterTile, Source, TileId } from './types.js';
import { sourceVersion } from './version.js';

export { sourceVersion };

type TiledSpecification = VectorSourceSpecification | RasterSourceSpecification | RasterDEMSourceSpecification;

/** What a drawn vector tile holds per inflated byte, as measured on city tiles. MLT is denser, and decoded whole. */
const MVT_GROWTH = 4;
const MLT_GROWTH = 14;
/** How long a remote tile is kept if its server does not say, and how long one that was missing is taken to be. */
const REMOTE_LIFE_MS = 5 * 60_000;
const MISSING_LIFE_MS = 30_000;
/** How many tiles a source remembers as damaged. */
const MAX_DAMAGED = 1000;

/** Opens a source of a loaded style, whose URLs are absolute. */
export async function openSource(id: string, spec: SourceSpecification, options: OpenOptions): Promise<Source> {
  switch (spec.type) {
    case 'vector':
    case 'raster':
    case 'raster-dem':
      return namePauses(id, openTiled(spec, options));
    case 'geojson':
      return namePauses(id, (await import('./geojson/source.js')).openGeoJson(id, spec, options));
    case 'image':
      return openImage(id, spec, options);
    default:
      return emptySource(`Source "${id}" is left out: the type "${spec.type}" can only be drawn in a browser.`);
  }
}

async function openTiled(spec: TiledSpecification, { loader, cache }: OpenOptions): Promise<Source> {
  const version = await sourceVersion(spec, loader);
  const archive = await openArchive(spec, loader);
  const { minzoom, maxzoom, bounds, tileSize = 512, attribution } = archive.tileJson;
  const { type } = spec;
  const contents = contentKey(spec, version);
  // The loader counts too: the cache must never give what that loader would have refused.
  const prefix = `${contents} ${idOf(loader)}`;
  const isTemplate = !/^(mb|pm)tiles:/.test(spec.url ?? spec.tiles?.[0] ?? '');
  // A loader that has opened a local archive may read all of it, and its version says when it changes.
  const shelf = type === 'vector' && !isTemplate && !archive.isRemote ? shelves.tiles : undefined;
  // A `data:` URL holds its whole tile, and is copied for each one.
  const urlBytes = (spec.tiles ?? []).reduce((longest, url) => Math.max(longest, url.length), 0);
  const isWorld = bounds.every((side, i) => side === WORLD[i]);
  // These could not be decoded, so the same answer is of no use.
  const damaged = new Set<string>();
  return {
    info: {
      type,
      minzoom,
      maxzoom,
      tileSize: type === 'vector' ? 512 : tileSize,
      bounds: isWorld ? undefined : bounds,
      ratios: archive.ratios,
      sparse: (spec as VectorSourceSpecification).sparse ?? (archive.tileJson.sparse === true || undefined),
      attribution,
    },
    tileSet: {
      layers: archive.tileJson.vector_layers?.map((layer) => String(layer.id)) ?? [],
      isTemplate,
      nameOf: archive.nameOf,
    },
    isRemote: archive.isRemote,
    tile(id, ratio = 1, payer) {
      const key = `${id.z}/${id.x}/${id.y}@${archive.offeredRatio(ratio)}`;
      const load = async (reserve: Reserve): Promise<CacheEntry> => {
        reserve(urlBytes);
        const reuse = !damaged.delete(key);
        const shelved = reuse ? shelf?.get(`${key} ${contents}`) : undefined;
        const stored: StoredTile | undefined = shelved ?? (await archive.fetch(id, ratio, reuse));
        const expires =
          stored?.expires ?? (archive.isRemote ? Date.now() + (stored ? REMOTE_LIFE_MS : MISSING_LIFE_MS) : undefined);
        if (!stored) return { tile: undefined, bytes: 0, expires };
        // A drawing pays the same wherever the tile comes from. The tag is its size before it was inflated.
        reserve(stored.data.length + (shelved?.tag ?? 0));
        try {
          const name = archive.nameOf(id, ratio);
          const data = type === 'vector' && !shelved ? inflatePaid(stored.data, name, reserve) : stored.data;
          if (data !== stored.data) shelf?.put(`${key} ${contents}`, data, stored.data.length);
          const { tile, bytes } = await decode(data, id, name, spec, archive, reserve);
          return { tile, bytes, expires };
        } catch (error) {
          if (damaged.size >= MAX_DAMAGED) damaged.clear();
          if (!(error instanceof OverBudget)) damaged.add(key);
          throw error;
        }
      };
      return paidTile(cache, `${key} ${prefix}`, load, payer);
    },
    warnings: archive.warnings,
    close: () => archive.close(),
  };
}

/** What a source may say without changing the content of its tiles. */
const DESCRIPTIVE = new Set(['attribution', 'bounds', 'minzoom', 'maxzoom', 'tileSize', 'sparse']);

/** Equal for sources whose tiles decode alike, so that styles on one archive share them. */
function contentKey(spec: TiledSpecification, version: string): string {
  const fields = Object.entries(spec).filter(([field]) => !DESCRIPTIVE.has(field));
  fields.sort(([a], [b]) => (a < b ? -1 : 1));
  return createHash('sha256')
    .update(JSON.stringify([version, fields]))
    .digest('base64');
}

/** A vector tile must have been inflated. */
async function decode(
  data: Buffer,
  id: TileId,
  name: string,
  spec: TiledSpecification,
  archive: Archive,
  reserve: Reserve,
): Promise<CacheEntry> {
  if (spec.type === 'vector') {
    const size = data.length * (formatOf(data) === 'mlt' ? MLT_GROWTH : MVT_GROWTH);
    reserve(size - data.length);
    const origin = { id: { z: id.z, x: id.x, y: id.y }, name, promoteId: spec.promoteId };
    return { tile: await decodeVector(data, origin, reserve, true), bytes: size };
  }
  if (spec.type === 'raster') {
    const tile = data.length ? await decodeRaster(data, name, reserve) : clearTile();
    return { tile, bytes: tile.data.length };
  }
  if (!data.length) return { tile: undefined, bytes: 0 };
  const tile = await decodeDem(data, name, { ...spec, encoding: archive.tileJson.encoding }, reserve);
  return { tile, bytes: tile.heights.byteLength };
}

function clearTile(): RasterTile {
  return { kind: 'raster', width: 1, height: 1, data: new Uint8Array(4) };
}

async function openImage(id: string, spec: ImageSourceSpecification, { loader, budget }: OpenOptions): Promise<Source> {
  if (!spec.url) throw new TilepressError('invalid', `The image source "${id}" has no "url"`);
  const name = `The image of source "${id}" (${showUrl(spec.url)})`;
  const resource = await loader.read(spec.url);
  if (!resource) throw new TilepressError('source', `${name} does not exist`);
  const image = await decodeRaster(resource.data, name, budget && ((bytes) => pay(budget.forSource(id), bytes)));
  return {
    info: { type: 'image', minzoom: 0, maxzoom: 0, tileSize: 512, ratios: [1], coordinates: spec.coordinates },
    tile: async ({ z }) => (z === 0 ? image : undefined),
    close() {},
  };
}

function emptySource(warning: string): Source {
  return {
    info: { type: 'raster', minzoom: 0, maxzoom: 0, tileSize: 512, ratios: [1] },
    warnings: [warning],
    tile: async () => undefined,
    close() {},
  };
}
