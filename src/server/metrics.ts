import { Counter, Gauge, Histogram, Registry } from '#vendor/prom-client';
import type { EngineStats } from '../engine/engine.js';
import type { Observer } from './observe.js';

const SECONDS = [0.001, 0.005, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 10, 30];
/** Durations go into the histogram so many at a time. One by one, its code would always have left the processor's caches. */
const BATCH = 64;

/** How many reloads of the config succeeded, and how many failed. */
export type ReloadCounts = Record<'done' | 'failed', number>;

/** One number, or one for each value of a label. */
type Reading = number | { label: string; values: Record<string, number> };
type Read = (stats: EngineStats, reloads: ReloadCounts) => Reading;

/** Read at each scrape, so that they cost requests nothing. A name that ends in _total is a counter. */
const READINGS: [name: string, help: string, read: Read][] = [
  ['tilepress_workers', 'Worker threads that are running.', (stats) => stats.running],
  ['tilepress_drawings_busy', 'Drawings under way.', (stats) => stats.busy],
  ['tilepress_drawings_queued', 'Drawings that wait for a worker.', (stats) => stats.queued],
  ['tilepress_drawings_total', 'Finished drawings.', (stats) => stats.drawn],
  ['tilepress_drawings_degraded_total', 'Drawings finished while a source was failing.', (stats) => stats.degraded],
  ['tilepress_drawings_shared_total', 'Requests that joined a drawing under way.', (stats) => stats.shared],
  ['tilepress_drawings_refused_total', 'Drawings refused by a full queue.', (stats) => stats.refused],
  ['tilepress_drawings_dropped_total', 'Queued drawings whose clients left.', (stats) => stats.dropped],
  ['tilepress_drawings_overdue_total', 'Drawings that passed their deadline.', (stats) => stats.deadlines],
  ['tilepress_worker_restarts_total', 'Workers that were replaced.', (stats) => stats.restarts],
  ['tilepress_cache_hits_total', 'Images found in the cache.', (stats) => stats.cache.hits],
  ['tilepress_cache_misses_total', 'Images not found in the cache.', (stats) => stats.cache.misses],
  ['tilepress_cache_bytes', 'The size of the images kept in memory.', (stats) => stats.cache.bytes],
  [
    'tilepress_stage_seconds_total',
    'Time spent drawing, by stage.',
    ({ stages }) => ({
      label: 'stage',
      values: Object.fromEntries(Object.entries(stages).map(([stage, ms]) => [stage, ms / 1000])),
    }),
  ],
  ['tilepress_reloads_total', 'Reloads of the config.', (_, reloads) => ({ label: 'outcome', values: reloads })],
  ['process_resident_memory_bytes', 'Resident memory of all threads.', () => process.memoryUsage.rss()],
  ['process_cpu_seconds_total', 'CPU time of all threads.', () => cpuSeconds()],
  ['process_start_time_seconds', 'When the process started, since 1970.', () => performance.timeOrigin / 1000],
];

function cpuSeconds(): number {
  const { user, system } = process.cpuUsage();
  return (user + system) / 1e6;
}

function snapshot(stats: EngineStats, reloads: ReloadCounts): Registry {
  const registry = new Registry();
  for (const [name, help, read] of READINGS) {
    const reading = read(stats, reloads);
    const settings = {
      name,
      help,
      labelNames: typeof reading === 'number' ? [] : [reading.label],
      registers: [registry],
    };
    const metric = name.endsWith('_total') ? new Counter(settings) : new Gauge(settings);
    if (typeof reading === 'number') metric.inc(reading);
    else for (const [value, amount] of Object.entries(reading.values)) metric.inc({ [reading.label]: value }, amount);
  }
  return registry;
}

/** Counts answers, and writes all metrics as Prometheus text. */
export class Metrics {
  /** By route and status. A route is its pattern, never the URL: clients must not be able to add series. */
  readonly #answers = new Map<string, Map<number, number>>();
  readonly #durations = new Histogram({
    name: 'tilepress_http_request_duration_seconds',
    help: 'Time from request to answer, cache hits left out.',
    labelNames: ['route'],
    buckets: SECONDS,
    registers: [],
  });

  readonly #unsorted: { route: string; ms: number }[] = [];

  readonly observer: Observer = (request, { statusCode }, ms) => {
    const route = request.routeOptions.url ?? 'none';
    this.count(route, statusCode);
    if (ms !== undefined && this.#unsorted.push({ route, ms }) >= BATCH) this.#sortDurations();
  };

  count(route: string, status: number): void {
    let counts = this.#answers.get(route);
    if (!counts) this.#answers.set(route, (counts = new Map()));
    counts.set(status, (counts.get(status) ?? 0) + 1);
  }

  text(stats: EngineStats, reloads: ReloadCounts): Promise<string> {
    const registry = snapshot(stats, reloads);
    this.#sortDurations();
    registry.registerMetric(this.#durations);
    const answers = new Counter({
      name: 'tilepress_http_requests_total',
      help: 'Answers, by route and status.',
      labelNames: ['route', 'status'],
      registers: [registry],
    });
    for (const [route, counts] of this.#answers) {
      for (const [status, count] of counts) answers.inc({ route, status }, count);
    }
    return registry.metrics();
  }

  #sortDurations(): void {
    for (const { route, ms } of this.#unsorted.splice(0)) this.#durations.observe({ route }, ms / 1000);
  }
}
