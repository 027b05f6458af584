import { setImmediate } from 'node:timers/promises';
import { type Box, corners } from '../../common/box.js';
import { isInZoomRange } from '../../render/layer-lists.js';
import { labelReach } from '../../render/symbols/reach.js';
import type { Layer } from '../../style/types.js';
import { tileCover, worldBox } from '../../tiles/cover.js';
import { latitude, longitude } from '../../tiles/mercator.js';
import type { Bounds, SourceInfo } from '../../tiles/types.js';
import type { PackOptions } from '../make-pack.js';
import { BLOCK_TILES, numberOf, TilePlan } from '../plan.js';
import type { Sqlite } from '../store/database.js';

/** The side, in tiles, of the views that the region is cut into. `tileCover` answers only views of a picture's size. */
const VIEW_SIDE = 4;

/** The source tiles of one ratio that a pack needs. */
export interface ListedTileSet {
  /** Its name in the journal. */
  part: string;
  ratio: number;
  /** Tiles by zoom. */
  counts: [z: number, tiles: number][];
}

export interface TileListing {
  sets: ListedTileSet[];
  /** Around the listed tiles, and within the source's own bounds. */
  bounds: Bounds;
}

/** The map zooms that a pack serves. A 256-pixel tile shows the map one zoom below its own. */
export function mapZooms({ minzoom, maxzoom, tileSize }: PackOptions): [number, number] {
  return [minzoom - (tileSize === 512 ? 0 : 1), maxzoom - (tileSize === 256 ? 1 : 0)];
}

/** The source tiles that drawing a region asks for. They are listed on disk, since there may be any number of them. */
export class SourceTileList {
  constructor(
    private readonly db: Sqlite,
    private readonly layers: readonly Layer[],
  ) {
    db.exec('CREATE TABLE IF NOT EXISTS disk.wanted (part TEXT, tile INTEGER, PRIMARY KEY (part, tile)) WITHOUT ROWID');
  }

  async list(name: string, info: SourceInfo, options: PackOptions): Promise<TileListing> {
    const [lowest, highest] = mapZooms(options);
    const isImagery = info.type === 'raster' || info.type === 'raster-dem';
    // Only imagery changes with the ratio, unless a source offers several.
    const ratios = isImagery || info.ratios.length > 1 ? options.ratios : [1];
    const plan = new TilePlan(options.region.area, options.minzoom, options.maxzoom);
    const extent: Box = [1, 1, 0, 0];
    const availableRatios = new Set<number>();

    for (let zoom = lowest; zoom <= highest; zoom++) {
      const margin = info.type === 'raster' ? 0 : this.marginAt(Math.max(zoom, 0)) / (512 * 2 ** zoom);
      // Beyond a source's last zoom, many of the map's tiles lie in one of the source's.
      const side = VIEW_SIDE * 2 ** Math.max(0, zoom - info.maxzoom);
      for (const squares of chunks(plan.squares(Math.max(zoom, 0), side), 256)) {
        this.db.transaction(() => {
          for (const { root } of squares) {
            const [minX, minY, maxX, maxY] = worldBox({ ...root, wrap: 0 });
            const footprint = corners([minX - margin, minY - margin, maxX + margin, maxY + margin]);
            for (const cover of ratios.map((ratio) => tileCover({ zoom, ratio, footprint }, info))) {
              for (const tile of cover.tiles) {
                availableRatios.add(cover.ratio);
                widen(extent, worldBox({ ...tile, wrap: 0 }));
                // Where imagery is missing, its nearest ancestor is drawn.
                for (let up = 0; up <= (isImagery ? tile.z - info.minzoom : 0); up++) {
                  const number = numberOf({ z: tile.z - up, x: tile.x >> up, y: tile.y >> up });
                  this.db.run('INSERT OR IGNORE INTO wanted VALUES (?, ?)', `${name}@${cover.ratio}`, number);
                }
              }
            }
          }
        });
        await setImmediate();
        options.signal?.throwIfAborted();
      }
    }
    const sets = [...availableRatios].sort((a, b) => a - b).map((ratio) => this.describe(`${name}@${ratio}`, ratio));
    return { sets, bounds: boundsOf(extent, info.bounds) };
  }

  /** The tiles of a set in ascending order, after its first `done`. */
  *tiles(part: string, done = 0): Generator<number> {
    const query = 'SELECT tile FROM wanted WHERE part = ? AND tile > ? ORDER BY tile LIMIT ? OFFSET ?';
    let page = this.db.all<{ tile: number }>(query, part, -1, 16 * BLOCK_TILES, done);
    for (; page.length > 0; page = this.db.all(query, part, page.at(-1)!.tile, 16 * BLOCK_TILES, 0)) {
      for (const { tile } of page) yield tile;
    }
  }

  /** The tile at a position among those of one zoom. */
  pick(part: string, z: number, position: number): number {
    const query = 'SELECT tile FROM wanted WHERE part = ? AND tile >= ? ORDER BY tile LIMIT 1 OFFSET ?';
    return this.db.get<{ tile: number }>(query, part, numberOf({ z, x: 0, y: 0 }), position)!.tile;
  }

  /**
   * The margin around the region, in CSS pixels, that holds the labels which reach into it and those that may collide
   * with them. Hidden layers count, since an app may show them.
   */
  private marginAt(zoom: number): number {
    const { ink, search } = labelReach(
      this.layers.filter((layer) => isInZoomRange(layer, zoom)),
      zoom,
    );
    return ink + search;
  }

  private describe(part: string, ratio: number): ListedTileSet {
    const query = 'SELECT count(*) AS tiles FROM wanted WHERE part = ? AND tile >= ? AND tile < ?';
    const counts = Array.from({ length: 26 }, (_, z): [number, number] => {
      const first = numberOf({ z, x: 0, y: 0 });
      return [z, this.db.get<{ tiles: number }>(query, part, first, first + 4 ** z)!.tiles];
    });
    return { part, ratio, counts: counts.filter(([, tiles]) => tiles > 0) };
  }
}

export function* chunks<T>(items: Iterable<T>, size: number): Generator<T[]> {
  let chunk: T[] = [];
  for (const item of items) {
    if (chunk.push(item) < size) continue;
    yield chunk;
    chunk = [];
  }
  if (chunk.length > 0) yield chunk;
}

function widen(box: Box, other: Box): void {
  for (const axis of [0, 1]) {
    box[axis] = Math.min(box[axis], other[axis]);
    box[axis + 2] = Math.max(box[axis + 2], other[axis + 2]);
  }
}

function boundsOf([minX, minY, maxX, maxY]: Box, own: Bounds | undefined): Bounds {
  const [west, south, east, north] = [longitude(minX), latitude(maxY), longitude(maxX), latitude(minY)];
  if (!own) return [west, south, east, north];
  if (own[0] > own[2]) return own;
  return [Math.max(west, own[0]), Math.max(south, own[1]), Math.min(east, own[2]), Math.min(north, own[3])];
}
