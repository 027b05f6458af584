import { LRUCache } from 'lru-cache';
import { arenaOf, type Tile } from './types.js';

/** A decoded tile, or the knowledge that there is none. */
export interface CacheEntry {
  tile: Tile | undefined;
  /** What the tile is expected to hold once it has been drawn from. */
  bytes: number;
  /** In milliseconds since 1970. */
  expires?: number;
}

/** Decoded tiles, bounded in bytes. The least recently used go first. */
export interface TileCache {
  readonly maxBytes: number;
  /** The bytes now held. */
  readonly bytes: number;
  /** The tile under `key`, loaded if need be. Callers that ask meanwhile share that load. Failures are not kept. */
  get(key: string, load: () => Promise<CacheEntry>): Promise<Tile | undefined>;
  clear(): void;
}

/** The key, the entry and the cache's own records. */
const ENTRY_BYTES = 512;
/** Even a tile that may not be cached is asked for many times by one drawing. */
const MIN_LIFE_MS = 1000;
/** How many evicted tiles are remembered, without being kept alive. */
const MAX_EVICTED = 256;

const DEFAULT_BYTES = 48 * 2 ** 20;
/** What all the workers take together by default. Decoding again is cheap, so more brings little. */
const SHARED_BYTES = 48 * 2 ** 20;
/** The part of that for MVT tiles, which are many times quicker to decode than imagery. */
const MVT_SHARE = 0.4;
/** A map tile and its neighbour need twelve source tiles for their labels. With fewer, each would evict the other's. */
const LATEST_TILES = 12;

/** The cache of one of so many workers, by the config's `cache.tileBytes`. */
export function createWorkerCache(configured: number | undefined, workers: number): TileCache {
  if (configured !== undefined) return createTileCache(configured);
  return createTileCache(DEFAULT_BYTES, SHARED_BYTES / workers, (SHARED_BYTES / workers) * MVT_SHARE);
}

/** Only the latest few tiles may take it past `usualBytes`, or its MVT tiles past `usualMvtBytes`. */
export function createTileCache(
  maxBytes = DEFAULT_BYTES,
  usualBytes = maxBytes,
  usualMvtBytes = usualBytes,
): TileCache {
  const mvt = { bytes: 0, count: 0 };
  const maxSize = Math.max(1, Math.floor(maxBytes));
  // A tile that a drawing still holds, or that is not yet collected, costs nothing to have back.
  const evicted = new LRUCache<string, Omit<CacheEntry, 'tile'> & { tile: WeakRef<Tile> }>({ max: MAX_EVICTED });
  const entries = new LRUCache<string, CacheEntry>({
    maxSize,
    dispose({ tile, bytes, expires }, key, reason) {
      const arena = arenaOf(tile);
      arena?.release();
      if (arena) countMvt(bytes, -1);
      if (tile && reason !== 'set' && !arena?.isFreed) evicted.set(key, { bytes, expires, tile: new WeakRef(tile) });
    },
  });
  const loading = new Map<string, Promise<Tile | undefined>>();

  function keep(key: string, entry: CacheEntry): Tile | undefined {
    if (entry.expires !== undefined) entry.expires = Math.max(entry.expires, Date.now() + MIN_LIFE_MS);
    return insert(key, entry).tile;
  }

  function revive(key: string): CacheEntry | undefined {
    const old = evicted.get(key);
    const tile = old?.tile.deref();
    evicted.delete(key);
    return old && tile && !arenaOf(tile)?.isFreed ? insert(key, { ...old, tile }) : undefined;
  }

  function insert(key: string, entry: CacheEntry): CacheEntry {
    const arena = arenaOf(entry.tile);
    arena?.hold();
    if (arena) countMvt(entry.bytes, 1);
    // A tile larger than the whole budget takes all of it, rather than being decoded again for each layer.
    entries.set(key, entry, { size: Math.min(maxSize, Math.ceil(entry.bytes) + ENTRY_BYTES) });
    while (entries.calculatedSize > usualBytes && entries.size > LATEST_TILES) entries.pop();
    while (mvt.bytes > usualMvtBytes && mvt.count > LATEST_TILES) entries.delete(oldestMvt());
    return entry;
  }

  function countMvt(bytes: number, sign: number): void {
    mvt.bytes += sign * bytes;
    mvt.count += sign;
  }

  function oldestMvt(): string {
    for (const key of entries.rkeys()) if (arenaOf(entries.peek(key)?.tile)) return key;
    throw new Error('The tile cache has lost count of its tiles.');
  }

  return {
    maxBytes,
    get bytes() {
      return entries.calculatedSize;
    },
    get(key, load) {
      const entry = entries.get(key) ?? revive(key);
      if (entry && (entry.expires === undefined || entry.expires > Date.now())) return Promise.resolve(entry.tile);
      let pending = loading.get(key);
      if (!pending) {
        pending = load()
          .then((loaded) => keep(key, loaded))
          .finally(() => loading.delete(key));
        loading.set(key, pending);
      }
      return pending;
    },
    clear() {
      entries.clear();
      evicted.clear();
    },
  };
}
