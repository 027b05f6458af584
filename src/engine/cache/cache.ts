import type { Warn } from '../../common/errors.js';
import type { Config } from '../../config/config.js';
import { digestOf } from '../digest.js';
import type { Picture } from '../job.js';
import { pictureOf } from '../picture.js';
import { MemoryCache } from './memory.js';
import { type Cached, decodeRecord, encodeRecord, type CacheStore } from './record.js';

/** Writes to slow levels that may be under way. Beyond that, pictures are kept in memory only. */
const MAX_WRITES = 64;

export interface CacheStats {
  hits: number;
  misses: number;
  /** In memory. */
  bytes: number;
  entries: number;
}

export async function openCache(settings: Config['cache'] & { redis?: string }, warn: Warn): Promise<OutputCache> {
  const { memoryBytes, dir, diskBytes, redis, redisBytes } = settings;
  const stores: CacheStore[] = [];
  if (dir && diskBytes > 0) stores.push(await (await import('./disk.js')).DiskStore.open(dir, diskBytes, warn));
  if (redis && redisBytes > 0) stores.push(await (await import('./redis.js')).RedisStore.open(redis, redisBytes, warn));
  return new OutputCache(memoryBytes, stores);
}

/** Finished pictures by key: in memory, and behind that in any slower stores, nearest first. */
export class OutputCache {
  private readonly memory: MemoryCache | undefined;
  private readonly writes = new Set<Promise<unknown>>();
  private hits = 0;
  private misses = 0;

  constructor(
    memoryBytes: number | undefined,
    private readonly stores: CacheStore[],
  ) {
    if (memoryBytes !== 0) this.memory = new MemoryCache(memoryBytes);
  }

  /** Looks in memory. The answer is kept ready, so repeated hits allocate nothing. */
  peek(key: string): Picture | undefined {
    const picture = this.memory?.get(key);
    if (!picture || isStale(picture)) return undefined;
    this.hits++;
    return picture;
  }

  /** Looks in the stores, and copies what it finds to the nearer levels. */
  async fetch(key: string): Promise<Picture | undefined> {
    for (const [level, store] of this.stores.entries()) {
      const storeKey = digestOf(key);
      const record = await store.get(storeKey);
      const cached = record && decodeRecord(storeKey, record);
      if (!cached || isStale(cached)) continue;
      this.hits++;
      return this.keep(key, cached, this.stores.slice(0, level));
    }
    this.misses++;
    return undefined;
  }

  set(key: string, cached: Cached): void {
    if (!isStale(cached)) this.keep(key, cached, this.stores);
  }

  stats(): CacheStats {
    const { hits, misses, memory } = this;
    return { hits, misses, bytes: memory?.bytes ?? 0, entries: memory?.entries ?? 0 };
  }

  async close(): Promise<void> {
    this.memory?.clear();
    await Promise.all(this.writes);
    await Promise.all(this.stores.map((store) => store.close()));
  }

  private keep(key: string, cached: Cached, stores: CacheStore[]): Picture {
    const picture = pictureOf(cached, 'hit');
    this.memory?.set(key, picture);
    if (stores.length > 0 && this.writes.size < MAX_WRITES) {
      const storeKey = digestOf(key);
      const record = encodeRecord(storeKey, cached);
      const write = Promise.allSettled(stores.map((store) => store.set(storeKey, record)));
      this.writes.add(write);
      void write.then(() => this.writes.delete(write));
    }
    return picture;
  }
}

function isStale({ expires }: Cached): boolean {
  return expires !== undefined && expires <= Date.now();
}
