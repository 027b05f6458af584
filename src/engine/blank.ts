import type { Budget } from '../common/budget.js';
import { TilepressError } from '../common/errors.js';
import { Stages } from '../common/stages.js';
import { budgetOf } from '../config/budget.js';
import { type Camera, tileCamera } from '../render/camera.js';
import { createFrame } from '../render/frame.js';
import { byType, layersAt, sourcesOf } from '../render/layer-lists.js';
import { labelReach } from '../render/symbols/reach.js';
import type { Scene } from '../render/types.js';
import type { Trust } from '../style/types.js';
import { releaseTiles } from '../tiles/paid-tiles.js';
import type { CheckedTile } from './job.js';
import { readAhead } from './read-ahead.js';
import { type RenderOutput, renderTile } from './render.js';

/** The most blank pictures that a scene keeps. There is one, of a few hundred bytes, for each zoom, size and format. */
const MAX_BLANKS = 256;
const NO_IMAGES = { has: (): boolean => false, get: (): undefined => undefined };
const ignore = (): void => {};

/** True if no source has data in or near a tile, and its background is the same everywhere. */
async function isBlank(scene: Scene, camera: Camera, budget: Budget): Promise<boolean> {
  const shown = layersAt(scene, camera);
  const types = byType(shown);
  if (types.get('background')?.some((layer) => layer.property('background-pattern').isSet)) return false;

  const frame = createFrame({ scene, camera, budget, isTile: true, images: NO_IMAGES, warn: ignore, degrade: ignore });
  const sources = sourcesOf(shown);
  const labels = types.get('symbol') ?? [];
  const { ink } = labelReach(labels, Math.max(0, camera.zoom));
  readAhead(frame, labels, ink);
  // Drawing reads the tile's own data in any case, so a tile that has some costs nothing extra.
  for (const margin of [0, ink]) {
    const found = await Promise.all(
      sources.map((id) => (margin > 0 && scene.json.sources[id].type === 'raster' ? [] : frame.tiles(id, { margin }))),
    ).catch((error: unknown) => {
      // The tile's own data is not waited for twice. Other faults are left for the drawing, which may not meet them.
      if (margin === 0 && error instanceof TilepressError && error.code === 'source-timeout') throw error;
    });
    if (!found || found.some((tiles) => tiles.length > 0)) return false;
  }
  return true;
}

/** The pictures of a scene's empty tiles. All those of one zoom look alike, so one is drawn for all. */
export class BlankTiles {
  private readonly known = new Map<string, RenderOutput>();

  async draw(scene: Scene, tile: CheckedTile, trust: Trust = 'operator'): Promise<RenderOutput> {
    const stages = new Stages();
    const budget = budgetOf(scene.config, trust, Math.round(tile.tileSize * tile.ratio) ** 2);
    const camera = tileCamera(tile, tile.tileSize, tile.ratio);
    const draw = (): Promise<RenderOutput> => renderTile(scene, tile, trust, stages, camera);
    try {
      const hasData = !(await isBlank(scene, camera, budget));
      stages.endAfterWaiting('read');
      return await (hasData ? draw() : this.drawBlank(tile, camera, stages, draw));
    } finally {
      // Even after a failure: this budget's tiles were only counted, and the drawing holds those that it reads.
      releaseTiles(budget);
    }
  }

  private async drawBlank(
    tile: CheckedTile,
    camera: Camera,
    stages: Stages,
    draw: () => Promise<RenderOutput>,
  ): Promise<RenderOutput> {
    const key = JSON.stringify({ ...tile, x: 0, y: 0 });
    const known = this.known.get(key);
    if (known) {
      return {
        ...known,
        stages: stages.times,
        camera: { ...known.camera, center: camera.center, bounds: camera.bounds() },
      };
    }
    const drawn = await draw();
    if (this.known.size >= MAX_BLANKS) this.known.clear();
    if (!drawn.degraded) this.known.set(key, drawn);
    return drawn;
  }
}
