import { LRUCache } from 'lru-cache';
import type { TileCache } from '../tiles/cache.js';

/** When each remote tile, or the answer that it is missing, goes stale. Keyed as the tile cache is, for all scenes. */
const expiries = new LRUCache<string, number>({ max: 4096 });

/**
 * A scene's view of the tile cache. It notes when the tiles that pass through it go stale, so that a picture is kept
 * no longer than its data. Drawings that overlap in time count each other's tiles, so a picture may expire early but
 * never late.
 */
export class ExpiryTracker {
  readonly cache: TileCache;
  private readonly watchers = new Set<{ expires?: number }>();

  constructor(shared: TileCache) {
    const get: TileCache['get'] = async (key, load) => {
      const tile = await shared.get(key, async () => {
        const entry = await load();
        if (entry.expires !== undefined) expiries.set(key, entry.expires);
        return entry;
      });
      this.note(expiries.get(key));
      return tile;
    };
    this.cache = Object.assign(Object.create(shared) as TileCache, { get });
  }

  /** Adds to a drawing the earliest time, in milliseconds since 1970, at which any of its tiles goes stale. */
  async watch<T extends object>(draw: () => Promise<T>): Promise<T & { expires?: number }> {
    const watcher = {};
    this.watchers.add(watcher);
    try {
      const drawn = await draw();
      return { ...watcher, ...drawn };
    } finally {
      this.watchers.delete(watcher);
    }
  }

  private note(expires: number | undefined): void {
    if (expires === undefined) return;
    for (const watcher of this.watchers) watcher.expires = Math.min(watcher.expires ?? Infinity, expires);
  }
}
