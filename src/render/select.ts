import { NO_ARENA } from '../common/arena.js';
import { countWork } from '../common/meter.js';
import type { Context } from '../expression/values.js';
import type { Layer } from '../style/types.js';
import type { FeatureLayer, VectorTile } from '../tiles/types.js';

/** The features of a tile that a layer draws. */
export interface Selection {
  readonly features: FeatureLayer;
  /** Into `features`, ascending. */
  readonly indices: Uint32Array;
}

// In painted pixels.
const LOOKUP_WORK = 200;
const FEATURE_WORK = 4;
/** Requests can bring their own filters, so a tile's memo needs a bound. */
const MAX_SELECTIONS = 512;

/** Filters a tile for a layer, at the tile's whole zoom as MapLibre does; undefined if nothing passes. */
export function selectFeatures(
  layer: Layer,
  tile: { data: VectorTile; layoutZoom: number },
  context: Context,
): Selection | undefined {
  countWork(LOOKUP_WORK);
  const zoom = tile.layoutZoom;
  if (zoom < Math.floor(layer.minzoom) || zoom >= layer.maxzoom) return undefined;
  const features = tile.data.layer(layer.sourceLayer);
  if (!features) return undefined;

  // Layers with equal filters share an entry.
  const { filter } = layer;
  const key = !filter ? '' : filter.isZoomConstant ? filter.key : `${zoom} ${filter.key}`;
  const known = (features.selections ??= new Map<string, Uint32Array>());
  let indices = known.get(key);
  if (!indices) {
    countWork(features.length * FEATURE_WORK);
    const atZoom = context.zoom === zoom ? context : { ...context, zoom };
    indices = filter ? filter.select(atZoom, features) : everyIndex(features);
    if (known.size >= MAX_SELECTIONS) known.clear();
    if (!filter?.usesCamera) known.set(key, indices);
  }
  return indices.length > 0 ? { features, indices } : undefined;
}

function everyIndex({ length, arena = NO_ARENA }: FeatureLayer): Uint32Array {
  const indices = arena.array(Uint32Array, length);
  for (let i = 0; i < length; i++) indices[i] = i;
  return indices;
}
