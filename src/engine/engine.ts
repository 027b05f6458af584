import { LRUCache } from 'lru-cache';
import { TilepressError, type Warn } from '../common/errors.js';
import { MissingImageLog } from '../common/missing-image-log.js';
import { oneLine, topicOf } from '../common/warnings.js';
import { drawings } from '../common/tune.js';
import type { Config } from '../config/config.js';
import type { Loader } from '../io/loader.js';
import type { Extensions } from '../style/plugins.js';
import type { Trust } from '../style/types.js';
import { tileKey } from './cache-keys.js';
import { type CacheStats, openCache, type OutputCache } from './cache/cache.js';
import { checkTileRequest } from './check-request.js';
import { awaited, cancelled, Coalescer, type Signal } from './coalescer.js';
import { digestOf } from './digest.js';
import type { Errand } from './errand.js';
import { extensionsOf } from './extensions.js';
import type {
  CheckedTile,
  Drawing,
  Executor,
  ExecutorStats,
  JobTerms,
  PackedStyle,
  PendingJob,
  RenderJob,
  Picture,
  StyleHandle,
} from './job.js';
import { createMainLoaders, type Loaders } from './loaders.js';
import { MemoryOutput, type Output } from './output.js';
import { pictureOf } from './picture.js';
import { USUAL_LOAD } from './pool/choose.js';
import { createPools, PoolClient } from './pool/client.js';
import { usableCores } from './pool/cores.js';
import { type PreparedMap, Preparer } from './preparer.js';
import { tileJob } from './tile-job.js';
import type { WrittenMap } from './types.js';
import { writeMap, type WriteOptions } from './write-map.js';

export type { Picture, StyleHandle };

export interface EngineOptions {
  config: Config;
  /** Default: the usable cores. With 0, the calling thread draws. */
  workers?: number;
  /** What happens to a request when `limits.queue` others wait. Default: it waits too. */
  whenFull?: 'wait' | 'refuse';
  /** Keeps finished pictures, by the config's `cache`. Implied by `cacheDir` and `redis`. */
  cache?: boolean;
  cacheDir?: string;
  redis?: string;
  /** An engine with the same options that this one is to replace. They share its threads if they can. */
  replaces?: Engine;
  /** Receives each distinct warning once. */
  log?: { warn(message: string): void };
}

export interface RenderOptions extends Pick<WriteOptions, 'onProgress' | 'bandPixels'> {
  /** Cancels the request. It is used only if the picture is not in memory. */
  signal?: AbortSignal;
  /** Whose request it is. Default `operator`. */
  trust?: Trust;
  /** What the request's relative paths resolve against. */
  base?: string;
}

export interface EngineStats extends ExecutorStats {
  /** Pictures drawn, those of them that were incomplete, and requests that joined a drawing under way. */
  drawn: number;
  degraded: number;
  shared: number;
  cache: CacheStats;
  /** Milliseconds by stage, summed over the pictures drawn. */
  stages: Record<string, number>;
}

/** The longest that a picture of remote data is kept, in milliseconds, whatever its sources allow. */
const REMOTE_TTL_MS = 3_600_000;
/** A longer warning is remembered by its hash. */
const LONGEST_KEY = 200;
const WORLD: CheckedTile = { z: 0, x: 0, y: 0, tileSize: 256, ratio: 1, format: 'png' };

/**
 * Turns requests into pictures. It checks a request and looks in the cache. On a miss it joins an equal drawing that
 * is under way, or else queues a new one.
 */
export class Engine {
  readonly config: Config;
  private readonly executor: Executor;
  private readonly cache: OutputCache | undefined;
  private readonly loaders: Loaders;
  private readonly preparer: Preparer;
  private readonly coalescer = new Coalescer<Picture>();
  /** Styles that the operator named, as they were when first asked for. */
  private readonly named: LRUCache<string, Promise<StyleHandle>>;
  private readonly warned = new LRUCache<string, true>({ max: 2000 });
  private readonly missingImages = new MissingImageLog((line) => this.log(line));
  private readonly totals = { drawn: 0, degraded: 0, stages: {} as Record<string, number> };
  private readonly writing = new Set<Promise<WrittenMap>>();
  private closing: Promise<void> | undefined;

  static async create(options: EngineOptions): Promise<Engine> {
    const { config, workers = usableCores(), whenFull, cacheDir = config.cache.dir, redis } = options;
    const log: Warn = (message) => options.log?.warn(message);
    const extensions = await extensionsOf(config);
    const maxQueue = whenFull === 'refuse' ? config.limits.queue : Infinity;
    const caches = options.cache ?? Boolean(options.cacheDir || redis);
    const cache = caches ? await openCache({ ...config.cache, dir: cacheDir, redis }, log) : undefined;
    const before = options.replaces?.executor;
    const shared = before instanceof PoolClient && before.canShareWith(config) ? before.pools : undefined;
    const main = createMainLoaders(config);
    const { loaders } = main;
    const executor =
      workers === 0
        ? new (await import('./in-thread.js')).InThreadExecutor(config, extensions, loaders)
        : new PoolClient(
            shared ?? createPools({ threadConfig: config, size: workers, maxQueue, warn: log }),
            config,
            main,
          );
    return new Engine({ config, executor, cache, loaders }, extensions, log);
  }

  private constructor(
    { config, executor, cache, loaders }: { config: Config; executor: Executor; cache?: OutputCache; loaders: Loaders },
    readonly extensions: Extensions | undefined,
    private readonly log: Warn,
  ) {
    this.config = config;
    this.executor = executor;
    this.cache = cache;
    this.loaders = loaders;
    this.preparer = new Preparer(config, extensions, this.loaders, cache !== undefined);
    this.named = new LRUCache({ max: Object.keys(config.styles).length + 16 });
  }

  /** How many requests to keep in flight so that no worker idles. */
  get capacity(): number {
    return Math.max(1, this.executor.stats().workers) * (USUAL_LOAD + 1);
  }

  loader(trust: Trust): Loader {
    return this.loaders[trust];
  }

  /** Loads a style by id, path or URL, or from its JSON. */
  style(ref: string | object, { trust = 'operator', base }: Omit<RenderOptions, 'signal'> = {}): Promise<StyleHandle> {
    if (typeof ref !== 'string' || trust !== 'operator') return this.load(ref, trust, base);
    const key = JSON.stringify([ref, base]);
    let handle = this.named.get(key);
    if (!handle) {
      this.named.set(key, (handle = this.load(ref, trust, base)));
      handle.catch(() => this.named.delete(key));
    }
    return handle;
  }

  /** Makes `style` read its files again. Handles that were given out remain valid. */
  forgetStyles(): void {
    this.named.clear();
  }

  async renderTile(
    handle: StyleHandle,
    input: unknown,
    options: { trust?: Trust; signal?: Signal } = {},
  ): Promise<Picture> {
    this.checkOpen();
    const { trust = 'operator', signal } = options;
    const tile = checkTileRequest(input, this.preparer.requestLimits[trust]);
    const key = tileKey(handle, tile);
    return this.cache?.peek(key) ?? this.fetchOrDraw(key, tileJob(handle, tile, trust), signal);
  }

  /** The tile if it is in memory. Nothing needs checking: only a valid request can have been drawn. */
  peekTile(handle: StyleHandle, tile: CheckedTile): Picture | undefined {
    return this.cache?.peek(tileKey(handle, tile));
  }

  async renderMap(handle: StyleHandle, input: unknown, options: RenderOptions = {}): Promise<Picture> {
    this.checkOpen();
    const { trust = 'operator', base } = options;
    const map = this.preparer.map(input, { trust, base, handle });
    const prepared = map instanceof Promise ? await map : map;
    if (!prepared.poster) return this.renderPrepared(handle, prepared, options.signal);
    const output = new MemoryOutput();
    const { bytes: _bytes, ...written } = await this.writePrepared(handle, prepared, output, options);
    const digest = digestOf(output.data);
    return { ...written, data: output.data, digest, etag: `"${digest}"`, stages: {}, cache: 'miss', cacheable: false };
  }

  /** Draws a map into an output. A poster is written band by band, and is never all in memory. */
  async writeMap(
    handle: StyleHandle,
    input: unknown,
    output: Output,
    options: RenderOptions = {},
  ): Promise<WrittenMap> {
    this.checkOpen();
    const { trust = 'operator', base } = options;
    const map = this.preparer.map(input, { trust, base, handle });
    return this.writePrepared(handle, map instanceof Promise ? await map : map, output, options);
  }

  /** Draws a map that an errand has checked. */
  async renderPrepared(handle: StyleHandle | PackedStyle, map: PreparedMap, signal?: AbortSignal): Promise<Picture> {
    this.checkOpen();
    return this.drawWhole(handle, map, signal);
  }

  /** Has a worker run an errand, under the same queue and deadline as a drawing. */
  async run<Input, Result>(
    errand: Errand<Input, Result>,
    input: Input,
    { signal, ...terms }: JobTerms & { signal?: AbortSignal } = {},
  ): Promise<Result> {
    this.checkOpen();
    if (signal?.aborted) throw cancelled();
    return awaited(this.executor.run({ ...terms, errand: errand.url, input }) as PendingJob<Result>, signal);
  }

  /** Starts all workers and keeps them running. Each draws the world and these tiles in every local style. */
  async warm(handles: readonly StyleHandle[], tiles: readonly CheckedTile[] = []): Promise<void> {
    const local = handles.filter(({ remote }) => !remote);
    await this.executor.warm(
      local.flatMap((handle) => [WORLD, ...tiles].map((tile) => tileJob(handle, tile, 'request'))),
    );
  }

  stats(): EngineStats {
    const cache = this.cache?.stats() ?? { hits: 0, misses: 0, bytes: 0, entries: 0 };
    return {
      ...this.executor.stats(),
      ...this.totals,
      stages: { ...this.totals.stages },
      shared: this.coalescer.shared,
      cache,
    };
  }

  /** False once it is closed, and while workers cannot start. */
  healthy(): boolean {
    return !this.closing && this.executor.healthy();
  }

  /** Kills one worker as a crash would, to show that no request is lost. */
  async killWorker(): Promise<void> {
    if (this.executor instanceof PoolClient) await this.executor.pools.plain.crashThread();
  }

  /** Finishes the requests that someone still waits for, and then closes threads, caches and files. */
  close(): Promise<void> {
    return (this.closing ??= Promise.allSettled(this.writing).then(async () => {
      await this.coalescer.drained();
      await Promise.all([this.executor.close(), this.cache?.close()]);
      for (const loader of Object.values(this.loaders)) loader.close();
    }));
  }

  private checkOpen(): void {
    if (this.closing) throw new TilepressError('aborted', 'The renderer is closed.');
  }

  private async load(ref: string | object, trust: Trust, base: string | undefined): Promise<StyleHandle> {
    const handle = await this.preparer.style(ref, trust, base);
    for (const warning of handle.style.warnings) this.warnOnce(warning);
    return handle;
  }

  private drawWhole(
    handle: StyleHandle | PackedStyle,
    map: PreparedMap,
    signal?: AbortSignal,
  ): Picture | Promise<Picture> {
    const key = `${handle.version}/${map.digest}`;
    const job = { ...map.job, handle, remote: handle.remote || map.job.remote };
    return this.cache?.peek(key) ?? this.fetchOrDraw(key, job, signal);
  }

  private writePrepared(
    handle: StyleHandle,
    map: PreparedMap,
    output: Output,
    options: RenderOptions,
  ): Promise<WrittenMap> {
    const { executor, capacity } = this;
    const writing = writeMap(handle, map, output, {
      ...options,
      executor,
      capacity,
      drawWhole: async () => this.drawWhole(handle, map, options.signal),
      warn: (warning) => this.warnOnce(warning, handle),
    }).finally(() => this.writing.delete(writing));
    this.writing.add(writing);
    return writing;
  }

  private fetchOrDraw(key: string, job: RenderJob, signal: Signal | undefined): Promise<Picture> {
    return this.coalescer.join(key, signal, async (demand) => {
      const stored = await this.cache?.fetch(key);
      if (stored) return stored;
      if (demand.callers === 0) throw cancelled();

      const pending = this.executor.submit(job);
      demand.onAbandoned = pending.abandon;
      const drawing = await pending.result;
      this.record(drawing);
      const picture = pictureOf(drawing, 'miss', !drawing.degraded, drawing.stages);
      if (job.remote) picture.expires = Math.min(picture.expires ?? Infinity, Date.now() + REMOTE_TTL_MS);
      const { warnings } = 'warnings' in job.handle ? job.handle : job.handle.style;
      if (warnings.length > 0) picture.warnings = [...new Set([...warnings, ...picture.warnings])];
      for (const warning of picture.warnings) this.warnOnce(warning, job.handle);
      if (!('warnings' in job.handle))
        this.missingImages.add(job.handle.version, job.handle.style.name, drawing.missingImages ?? []);
      if (picture.cacheable) this.cache?.set(key, picture);
      return picture;
    });
  }

  private record({ stages, degraded }: Drawing): void {
    drawings.publish(undefined);
    const { totals } = this;
    totals.drawn++;
    if (degraded) totals.degraded++;
    for (const stage in stages) totals.stages[stage] = (totals.stages[stage] ?? 0) + stages[stage];
  }

  /** Logs a warning, unless it has been logged already. */
  warnOnce(message: string, handle?: { version: string }): void {
    const topic = topicOf(message);
    const subject = topic === undefined ? message : `${handle?.version} ${topic}`;
    const key = subject.length > LONGEST_KEY ? digestOf(subject) : subject;
    if (this.warned.get(key)) return;
    this.warned.set(key, true);
    this.log(oneLine(message));
  }
}
