import type { Payer } from '../../common/budget.js';
import type { Rect } from '../../common/rect.js';
import { coarsestStandIn, type PlacedTile, tileCover, type View } from '../../tiles/cover.js';
import { EXTENT, type FeatureLayer, type Source, type TileId, type VectorTile } from '../../tiles/types.js';
import { CellSpace } from './cell-space.js';

/** MapLibre cuts vector tiles into smaller ones up to this zoom, and only then enlarges them. */
const LAST_SPLIT_ZOOM = 18;
/** Levels that a cell is enlarged by at most. One unit is then a pixel: any coarser, and anchors would jump. */
const MAX_OVERSCALE_LEVELS = 4;

/** A square whose symbols are laid out together: a source tile, or a part of one past the source's last zoom. */
export interface Cell extends PlacedTile {
  readonly data: VectorTile;
  /** How many levels the cell lies below the tile that holds its data. */
  readonly depth: number;
  readonly space: CellSpace;
}

/** The features that a layer labels in a cell. */
export interface LabelledFeatures {
  readonly features: FeatureLayer;
  /** Into `features`. */
  readonly indices: readonly number[];
}

/** Anchors belong to the cell that they lie in. */
export const CELL: Rect = { left: 0, top: 0, right: EXTENT, bottom: EXTENT };

/** The deepest level of a source's cells in a view at `zoom`. */
export function lastCellZoom({ info }: Source, zoom: number): number {
  return Math.max(info.maxzoom, info.type === 'vector' ? LAST_SPLIT_ZOOM : 0, Math.floor(zoom) - MAX_OVERSCALE_LEVELS);
}

export function coverCells(source: Source, view: View, payer?: Payer): PlacedTile[] {
  return tileCover(view, { ...source.info, maxzoom: lastCellZoom(source, view.zoom) }, payer).tiles;
}

export type CellSource = Pick<Source, 'info' | 'tile'>;

/** A source that asks for each tile once, however many cells are cut from it. It serves one drawing. */
export function sharingReads(source: Source): CellSource {
  const reads = new Map<string, ReturnType<Source['tile']>>();
  return {
    info: source.info,
    tile(id, ratio, payer): ReturnType<Source['tile']> {
      const key = `${id.z}/${id.x}/${id.y}`;
      let read = reads.get(key);
      if (!read) reads.set(key, (read = source.tile(id, ratio, payer)));
      return read;
    },
  };
}

/** Undefined where the source has no tile, nor an ancestor that stands in for it. */
export async function loadCell(source: CellSource, place: PlacedTile, payer?: Payer): Promise<Cell | undefined> {
  const finest = Math.min(place.z, source.info.maxzoom);
  for (let z = finest; z >= coarsestStandIn(source.info, finest); z--) {
    const depth = place.z - z;
    const data = await source.tile(ancestor(place, depth), 1, payer);
    if (!data) continue;
    if (data.kind !== 'vector') return undefined;
    const { x, y, wrap, layoutZoom } = place;
    return { z: place.z, x, y, wrap, layoutZoom, data, depth, space: new CellSpace(place, depth) };
  }
  return undefined;
}

function ancestor({ z, x, y }: TileId, levels: number): TileId {
  return { z: z - levels, x: Math.floor(x / 2 ** levels), y: Math.floor(y / 2 ** levels) };
}

/** Cell units in a CSS pixel at the layout zoom. */
export function unitsPerPixel({ z, layoutZoom }: PlacedTile): number {
  return EXTENT / 512 / 2 ** (layoutZoom - z);
}
