import { isDeepStrictEqual } from 'node:util';
import type { Config } from '../../config/config.js';
import { isRemote } from '../../io/urls.js';
import { asBuffer } from '../errand.js';
import type {
  Drawing,
  ErrandJob,
  Executor,
  ExecutorStats,
  PendingJob,
  PosterJob,
  RenderJob,
  StepOutput,
} from '../job.js';
import type { MainLoaders } from '../loaders.js';
import { IsolatedPool } from './isolated-pool.js';
import { Pool, type PoolOptions } from './pool.js';
import type { Reader } from './relay.js';
import type { PoolJob } from './thread.js';
import { keepTrimming } from './trim.js';

/** Named by its URL, so that the main thread need not load it. */
const INDEX_ERRAND = new URL('../index-geojson.js', import.meta.url).href;

/** The pools, and the configs that use them. */
export interface Pools {
  plain: Pool;
  isolated: Pool;
  /** One thread, which starts only if a style has a large GeoJSON file. */
  indexer: Pool;
  configs: Set<Config>;
  trimming: NodeJS.Timeout;
}

export function createPools(options: PoolOptions): Pools {
  return {
    plain: new Pool(options),
    isolated: new IsolatedPool(options),
    indexer: new Pool({ ...options, size: 1, maxQueue: Infinity }),
    configs: new Set(),
    trimming: keepTrimming(options.size),
  };
}

/**
 * Submits one config's jobs to the pools. After a reload the old and the new config share them, each with its own
 * scenes, files and caches in every thread. Threads are reused because new ones would have to optimise all code again,
 * and because glibc keeps much of the memory that ended threads free.
 */
export class PoolClient implements Executor {
  private readonly reader: Reader;

  constructor(
    readonly pools: Pools,
    private readonly config: Config,
    loaders: MainLoaders,
  ) {
    this.reader = {
      ...loaders,
      index: (input) => {
        const job = { errand: INDEX_ERRAND, input, remote: isRemote(String(input.spec.data)) };
        return pools.indexer.submit(this.own(job)).result as Promise<Uint8Array>;
      },
    };
    pools.configs.add(config);
  }

  /** Sharing needs equal limits, which are fixed when a pool starts, and no plugins, which a thread cannot unload. */
  canShareWith({ limits, plugins }: Config): boolean {
    return isDeepStrictEqual(limits, this.config.limits) && plugins.length + this.config.plugins.length === 0;
  }

  submit(job: RenderJob): PendingJob<Drawing> {
    const { result, abandon } = this.run(job) as PendingJob<Drawing>;
    return { result: result.then((drawing) => Object.assign(drawing, { data: asBuffer(drawing.data) })), abandon };
  }

  submitStep(job: PosterJob): PendingJob<StepOutput> {
    return this.run(job) as PendingJob<StepOutput>;
  }

  run(job: RenderJob | PosterJob | ErrandJob): PendingJob<unknown> {
    return (job.isolation ? this.pools.isolated : this.pools.plain).submit(this.own(job));
  }

  warm(jobs: RenderJob[]): Promise<void> {
    return this.pools.plain.warm(jobs.map((job) => this.own(job)));
  }

  stats(): ExecutorStats {
    const [plain, isolated] = [this.pools.plain.stats(), this.pools.isolated.stats()];
    for (const count of ['busy', 'queued', 'restarts', 'deadlines', 'refused', 'dropped'] as const) {
      plain[count] += isolated[count];
    }
    return { ...plain, processes: isolated.running };
  }

  healthy(): boolean {
    return this.pools.plain.healthy();
  }

  /** Closes this config's files. With the last config the threads end. */
  async close(): Promise<void> {
    const { plain, isolated, indexer, configs, trimming } = this.pools;
    configs.delete(this.config);
    if (configs.size > 0) return [plain, isolated, indexer].forEach((pool) => pool.removeConfig(this.config));
    clearInterval(trimming);
    await Promise.all([plain.close(), isolated.close(), indexer.close()]);
  }

  private own(job: RenderJob | PosterJob | ErrandJob): PoolJob {
    return { config: this.config, reader: this.reader, ...job };
  }
}
