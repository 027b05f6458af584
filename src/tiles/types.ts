import type { Arena } from '../common/arena.js';
import type { Payer } from '../common/budget.js';
import type { FeatureTable } from '../expression/values.js';

export { EXTENT } from '../kernel/exports.js';

/** West, south, east and north in degrees. */
export type Bounds = [number, number, number, number];

/** A tile of the XYZ scheme: y grows southwards. */
export interface TileId {
  z: number;
  x: number;
  y: number;
}

/**
 * The geometry of all features of a layer, flat. A part is a line, a ring (closed: its last vertex repeats its first)
 * or all the points of a point feature. Feature `f` has parts `firstPart[f]` up to `firstPart[f + 1]`, and part `p`
 * has vertices `firstVertex[p]` up to `firstVertex[p + 1]`.
 */
export interface Shapes {
  /** x, y per vertex, in tile units. */
  readonly coords: Int16Array;
  readonly firstVertex: Uint32Array;
  readonly firstPart: Uint32Array;
  /** minX, minY, maxX, maxY per feature. */
  readonly boxes: Int16Array;
}

export interface FeatureLayer extends FeatureTable {
  /** Where the features that each filter selects are kept, by the filter's key. */
  selections?: Map<string, Uint32Array>;
  /** Decoded on first use. */
  shapes(): Shapes;
  /** With `lineMetrics`: where this piece starts and ends along its whole line, from 0 to 1. */
  progress?(index: number): [number, number];
}

export interface VectorTile {
  readonly kind: 'vector';
  /** Where its arrays are. The cache holds it, and so does each drawing that has paid for the tile. */
  readonly arena?: Arena;
  /** A GeoJSON tile has one layer, and answers to any name. */
  layer(name: string): FeatureLayer | undefined;
  layerNames(): string[];
}

export interface RasterTile {
  readonly kind: 'raster';
  readonly width: number;
  readonly height: number;
  /** Premultiplied RGBA. */
  readonly data: Uint8Array;
}

export interface DemTile {
  readonly kind: 'dem';
  readonly size: number;
  /** Metres, row by row. */
  readonly heights: Float32Array;
}

export type Tile = VectorTile | RasterTile | DemTile;

export function arenaOf(tile: Tile | undefined): Arena | undefined {
  return tile?.kind === 'vector' ? tile.arena : undefined;
}

/** What choosing a source's tiles depends on. */
export interface SourceInfo {
  readonly type: 'vector' | 'geojson' | 'raster' | 'raster-dem' | 'image';
  readonly minzoom: number;
  readonly maxzoom: number;
  /** The side of a tile in CSS pixels. */
  readonly tileSize: number;
  readonly bounds?: Bounds;
  /** The whole pixel ratios that its tiles come in, ascending. */
  readonly ratios: readonly number[];
  /** Whether a missing tile is drawn from its nearest ancestor. By default imagery is, and vector data is not. */
  readonly sparse?: boolean;
  /** May hold HTML. */
  readonly attribution?: string;
  /** For an image source, whose only tile is 0/0/0: its corners, clockwise from the top left. */
  readonly coordinates?: [number, number][];
}

/** What a warning about a blank map can say of a vector, raster or elevation source. */
export interface TileSetFacts {
  /** Its source layers, by its metadata or else by a few of its tiles. So it may hold others too. */
  readonly layers: readonly string[];
  /** True if each tile has a URL of its own, so that nothing shows the tiles to exist until one is read. */
  readonly isTemplate: boolean;
  nameOf(id: TileId, ratio?: number): string;
}

export interface Source {
  readonly info: SourceInfo;
  readonly tileSet?: TileSetFacts;
  /** True if its tiles come over the network. */
  readonly isRemote?: boolean;
  /** What is wrong with the source's data, though the rest of it can be drawn. */
  readonly warnings?: readonly string[];
  /**
   * A decoded tile, or undefined if the source has none there. The same object comes back while it is cached, so work
   * derived from it can be kept in a WeakMap. Rejects with a TilepressError if reading or decoding fails.
   */
  tile(id: TileId, ratio?: number, payer?: Payer): Promise<Tile | undefined>;
  close(): void;
}
