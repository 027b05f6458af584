import { deserialize } from 'node:v8';
import type { Config } from '../config/config.js';
import { createScene } from '../render/scene.js';
import type { Scene } from '../render/types.js';
import type { Extensions } from '../style/plugins.js';
import type { LoadedStyle } from '../style/types.js';
import { createWorkerCache, type TileCache } from '../tiles/cache.js';
import type { Indexer } from '../tiles/open-options.js';
import { BlankTiles } from './blank.js';
import { digestOf } from './digest.js';
import { ExpiryTracker } from './expiry.js';
import type { IndexErrand } from './index-geojson.js';
import type { Drawing, RenderTask, StepOutput } from './job.js';
import { loadErrand } from './load-errand.js';
import { forScenes, type Loaders } from './loaders.js';
import type { PosterTask } from './poster/messages.js';
import type { Preparer } from './preparer.js';
import { renderMap } from './render.js';

/** The index of a larger GeoJSON file takes more memory than the thread that holds it for all workers. */
const SHARED_INDEX_BYTES = 4 * 2 ** 20;

/** What a worker knows of the pool that it is in. */
export interface PoolLink {
  workers: number;
  askIndexer(request: IndexErrand): Promise<Uint8Array>;
}

interface OpenScene {
  scene: Promise<Scene>;
  expiry: ExpiryTracker;
  blanks: BlankTiles;
  /** Drawings in progress, plus one until the scene is released. */
  references: number;
}

/** All that one thread keeps between drawings: its scenes and decoded tiles. */
export class ThreadState {
  private readonly scenes = new Map<string, OpenScene>();
  private readonly sceneLoaders: Loaders;
  private readonly cache: TileCache;
  private preparer: Preparer | undefined;

  constructor(
    private readonly config: Config,
    private readonly extensions: Extensions | undefined,
    private readonly loaders: Loaders,
    private readonly pool?: PoolLink,
  ) {
    this.sceneLoaders = { ...loaders, operator: forScenes(loaders.operator) };
    this.cache = createWorkerCache(config.cache.tileBytes, pool?.workers ?? 1);
  }

  /** Keeps a style under `key` until it is released. */
  open(key: string, given: LoadedStyle | Uint8Array): void {
    const style = given instanceof Uint8Array ? (deserialize(given) as LoadedStyle) : given;
    const { config, extensions } = this;
    const expiry = new ExpiryTracker(this.cache);
    const { cache } = expiry;
    const loader = this.sceneLoaders[style.trust];
    const indexer = style.trust === 'operator' ? this.indexerFor(key) : undefined;
    const scene = (async () => createScene(style, { config, loader, cache, extensions, indexer }))();
    // A failure to open the scene is reported by each drawing that uses it.
    scene.catch(() => {});
    this.scenes.set(key, { scene, expiry, blanks: new BlankTiles(), references: 1 });
  }

  /** The scene closes once its drawings are done. */
  release(key: string): void {
    const open = this.scenes.get(key);
    this.scenes.delete(key);
    if (open) dropReference(open);
  }

  async draw(key: string, task: RenderTask): Promise<Drawing> {
    const open = this.scenes.get(key)!;
    open.references++;
    try {
      const scene = await open.scene;
      const drawn = await open.expiry.watch(() =>
        task.kind !== 'map'
          ? open.blanks.draw(scene, task.request, task.trust)
          : renderMap(scene, JSON.parse(task.json), {
              loader: this.loaders[task.trust],
              trust: task.trust,
              base: task.base,
            }),
      );
      return { digest: digestOf(drawn.data), ...drawn };
    } finally {
      dropReference(open);
    }
  }

  async runStep(key: string, task: PosterTask): Promise<StepOutput> {
    const open = this.scenes.get(key)!;
    open.references++;
    try {
      const { runPosterStep } = await import('./poster/steps.js');
      const access = { loader: this.loaders.operator, trust: 'operator', base: task.base } as const;
      return await runPosterStep(await open.scene, task, access);
    } finally {
      dropReference(open);
    }
  }

  /** Runs the errand that the module at `url` exports. */
  async run(url: string, input: unknown): Promise<unknown> {
    const { config, extensions, loaders } = this;
    const { errand } = await loadErrand(url);
    this.preparer ??= new (await import('./preparer.js')).Preparer(config, extensions, loaders, true);
    return errand.run(input, { config, extensions, loaders, preparer: this.preparer });
  }

  async close(): Promise<void> {
    const scenes = [...this.scenes.values()].map((open) => open.scene);
    for (const key of [...this.scenes.keys()]) this.release(key);
    await Promise.allSettled(scenes);
    for (const loader of Object.values(this.loaders)) loader.close();
  }

  private indexerFor(style: string): Indexer | undefined {
    const { pool, config } = this;
    const fromBytes = Math.min(SHARED_INDEX_BYTES, config.limits.sourceBytes);
    return pool && { fromBytes, ask: (request) => pool.askIndexer({ ...request, style }) };
  }
}

function dropReference(open: OpenScene): void {
  if (--open.references > 0) return;
  open.scene.then(
    (scene) => scene.close(),
    () => {},
  );
}
