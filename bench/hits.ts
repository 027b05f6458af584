// The share of requests that the default cache of images answers, against a plain one of the same size. The requests are
// made up: nothing is drawn, and the popularity of tiles follows Zipf's law.
import { MemoryCache } from '../src/engine/cache/memory.js';
import type { Picture } from '../src/engine/job.js';
import { printTable } from './support/numbers.js';
import { randomFrom } from './support/random.js';

const TILE = { data: Buffer.alloc(80 * 1024) } as Picture;
const PLAIN_BYTES = 32 * 2 ** 20;

/** Tiles by their rank. That of rank n is asked for in proportion to n to the power of minus `skew`. */
function popular(tiles: number, skew: number, requests: number): number[] {
  const random = randomFrom(1);
  const rise = 1 - skew;
  return Array.from({ length: requests }, () => Math.floor((1 + random() * (tiles ** rise - 1)) ** (1 / rise)));
}

const passes = (tiles: number, count: number): number[] => Array.from({ length: tiles * count }, (_, at) => at % tiles);

/** In per cent, from an empty cache on. */
function hitsOf(cache: MemoryCache, requests: number[]): number {
  let hits = 0;
  for (const key of requests.map(String)) {
    if (cache.get(key)) hits++;
    else cache.set(key, TILE);
  }
  return (100 * hits) / requests.length;
}

export async function run(): Promise<void> {
  const traffic: Record<string, number[]> = {
    '500 tiles, skew 0.8': popular(500, 0.8, 50_000),
    '5,000 tiles, skew 0.8': popular(5000, 0.8, 50_000),
    'a million tiles, skew 0.8': popular(1e6, 0.8, 50_000),
    'a million tiles, skew 1.1': popular(1e6, 1.1, 50_000),
    '5,000 tiles, and as many requests of a crawler': popular(5000, 0.8, 25_000).flatMap((tile, at) => [tile, -at]),
    '300 tiles in order, twice': passes(300, 2),
    '300 tiles in order, ten times': passes(300, 10),
  };
  printTable([
    ['requests', 'hits by default, %', 'with memoryBytes of 32 MiB, %'],
    ...Object.entries(traffic).map(([name, requests]) => [
      name,
      ...[undefined, PLAIN_BYTES].map((bytes) => hitsOf(new MemoryCache(bytes), requests)),
    ]),
  ]);
}
