import type { Layer } from '../../style/types.js';
import { tileCover } from '../../tiles/cover.js';
import type { Source, Tile, TileId } from '../../tiles/types.js';
import { byType, sourcesOf } from '../layer-lists.js';
import type { Frame } from '../types.js';
import { viewOf } from '../view.js';
import { explainCorners, explainSwap } from './coordinates.js';
import { explainMissingTiles, tileAt } from './missing-tiles.js';
import { explainSourceLayers } from './source-layers.js';
import { explainView, explainZoom } from './view.js';

/** What earlier drawings have shown of a tile set. Once it has proved sound, an empty view of it is ordinary. */
interface Evidence {
  /** The deepest zoom at which it had a tile; -1 if it has had none. */
  deepest: number;
  /** The source layers that were asked for and found. */
  layers: Set<string>;
  /** By zoom: why map tiles find no data, if there is a reason. Their many empty neighbours do not ask again. */
  causes: Map<number, Promise<string | undefined>>;
}

const evidences = new WeakMap<Source, Evidence>();

/**
 * Warns if a source adds nothing to the picture for a reason that someone can mend. `shown` are the layers at the
 * frame's zoom, which have loaded their tiles. A map tile beside the data is ordinary; a whole map beside it is not.
 */
export async function explainBlank(frame: Frame, shown: readonly Layer[]): Promise<void> {
  // One band says nothing of its poster.
  if (frame.camera.band) return;
  const ids = sourcesOf(byType(shown).has('raster') ? shown.filter((layer) => isSeen(frame, layer)) : shown);
  const empty: [string, Source][] = [];
  let hasTiles = false;
  for (const id of ids) {
    const source = await frame.scene.source(id);
    if (!source.tileSet) {
      const isSwappable = !frame.isTile && frame.scene.json.sources[id]?.type === 'geojson';
      const fault = isSwappable
        ? await explainSwap(frame, id, paidFor(frame, id, source))
        : explainCorners(id, source.info);
      if (fault) frame.warn(fault);
      continue;
    }
    const evidence = evidenceOf(source);
    const zoom = Math.min(source.info.maxzoom, Math.floor(frame.camera.zoom) + 1);
    if (frame.isTile && evidence.deepest >= zoom && (source.info.type !== 'vector' || evidence.layers.size > 0))
      continue;
    // The layers have had all that they need, so a tile that fails here is not theirs.
    const tiles = await frame.tiles(id).catch(() => undefined);
    for (const tile of tiles ?? []) evidence.deepest = Math.max(evidence.deepest, tile.z);
    const cause = tiles && (await explainSource(frame, id, source, tiles));
    if (cause) frame.warn(cause);
    else if (tiles?.length === 0) empty.push([id, source]);
    hasTiles ||= tiles?.length !== 0;
  }
  if (frame.isTile || hasTiles) return;
  for (const cause of [explainZoom(frame, shown), ...empty.map(([id, { info }]) => explainView(id, info, frame))]) {
    if (cause) frame.warn(cause);
  }
}

function isSeen({ context }: Frame, layer: Layer): boolean {
  return layer.type !== 'raster' || layer.property<number>('raster-opacity').evaluate(context) > 0;
}

function evidenceOf(source: Source): Evidence {
  let evidence = evidences.get(source);
  if (!evidence) evidences.set(source, (evidence = { deepest: -1, layers: new Set(), causes: new Map() }));
  return evidence;
}

async function explainSource(
  frame: Frame,
  id: string,
  source: Source,
  tiles: (TileId & { data: Tile })[],
): Promise<string | undefined> {
  const { layers, deepest, causes } = evidenceOf(source);
  const mismatch = await explainSourceLayers(id, source, frame.scene.layers, tiles, layers);
  if (mismatch || tiles.length > 0) return mismatch;

  const { ratio, tiles: wanted } = tileCover(viewOf(frame.camera), source.info);
  // All empty map tiles of a zoom share one picture, so one outside the bounds answers for those inside.
  const tile = wanted[wanted.length >> 1] ?? (frame.isTile ? tileInBounds(frame, source) : undefined);
  if (!tile || deepest >= tile.z) return undefined;
  const paid = paidFor(frame, id, source);
  const explain = (): Promise<string | undefined> =>
    explainMissingTiles(id, paid, tile, { ratio, isTile: frame.isTile, hasOtherTiles: deepest >= 0 });
  if (!frame.isTile) return explain();
  if (!causes.has(tile.z)) causes.set(tile.z, explain());
  return causes.get(tile.z);
}

/** The source, with the tiles that are read from it charged to the frame. */
function paidFor({ budget }: Frame, id: string, source: Source): Source {
  return { ...source, tile: (tile, ratio) => source.tile(tile, ratio, budget.forSource(id)) };
}

function tileInBounds({ camera }: Frame, { info, tileSet }: Source): TileId | undefined {
  const z = Math.min(info.maxzoom, Math.floor(camera.zoom));
  if (!tileSet?.isTemplate || !info.bounds || z < info.minzoom) return undefined;
  const [west, south, east, north] = info.bounds;
  return west <= east ? tileAt([(west + east) / 2, (south + north) / 2], z) : undefined;
}
