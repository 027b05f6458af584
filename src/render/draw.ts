import { Budget } from '../common/budget.js';
import type { Stages } from '../common/stages.js';
import type { Layer } from '../style/types.js';
import { explainBlank } from './blank/explain.js';
import type { Camera } from './camera.js';
import { filledPasses, paintLayer } from './composite.js';
import { createFrame } from './frame.js';
import type { Drape } from './ground/drape.js';
import { layersAt } from './layer-lists.js';
import { backdropOf } from './layers/background.js';
import { loadLayers } from './layers/index.js';
import { type Pass, passesOf } from './passes.js';
import type { Pixels } from './pixels.js';
import type { Sky } from './sky/sky.js';
import { Surface } from './surface.js';
import type { Frame, Paint, Report, Scene } from './types.js';
import type { World } from './world.js';

export interface DrawOptions extends Report, Pick<Frame, 'placedSymbols'> {
  isTile: boolean;
  stages: Stages;
  /** Terrain and the globe come with the camera. */
  sky?: World['sky'];
  /** The pixel ratio of the sprite to use, if not the camera's. */
  spriteRatio?: number;
}

/** Draws a scene, and copies the picture out. */
export async function drawFrame(scene: Scene, camera: Camera, options: DrawOptions): Promise<Pixels> {
  return paintFrame(await loadFrame(scene, camera, options, loadLayers), options.stages).finish();
}

/** A frame for which nothing is left to wait. */
export interface LoadedFrame<P> {
  readonly frame: Frame;
  readonly passes: readonly Pass[];
  /** Paints the layers that are not draped. */
  readonly paint: P;
  readonly drape: Drape | undefined;
  readonly sky: Sky | undefined;
}

/** The first half of a drawing, for either painter. `load` gets the layers that are not draped on the ground. */
export async function loadFrame<P>(
  scene: Scene,
  camera: Camera,
  { stages, sky: skyJson, spriteRatio = camera.ratio, ...options }: DrawOptions,
  load: (frame: Frame, layers: readonly Layer[]) => Promise<P>,
): Promise<LoadedFrame<P>> {
  const images = await scene.images(spriteRatio, options);
  const { budget = new Budget() } = options;
  const seenGround = camera.projection.isPlanar
    ? undefined
    : (await import('./ground/depth-pass.js')).drawGroundDepths(camera, budget);
  const frame = createFrame({ ...options, budget, scene, camera, images, sees: seenGround?.sees });
  const shown = layersAt(scene, camera);
  const passes = passesOf(shown, camera);
  const layersThat = (areDraped: boolean): Layer[] =>
    passes.flatMap((pass) => (pass.isDraped === areDraped ? pass.layers : []));

  const [paint, drape, sky] = await Promise.all([
    load(frame, camera.projection.isPlanar ? shown : layersThat(false)),
    seenGround && import('./ground/drape.js').then(({ Drape }) => Drape.load(frame, seenGround, layersThat(true))),
    skyJson ? import('./sky/sky.js').then(({ Sky }) => new Sky(skyJson, frame)) : undefined,
  ]);
  await explainBlank(frame, shown);
  stages.endAfterWaiting('load');
  return { frame, passes, paint, drape, sky };
}

/** Has the kernel paint the layers from the bottom up. The caller must finish the surface before it waits for anything. */
export function paintFrame({ frame, passes, paint, drape, sky }: LoadedFrame<Paint>, stages: Stages): Surface {
  const backdrop = sky ? undefined : backdropOf(frame, passes[0]?.layers[0]);
  // This reads the tiles, and is done before the picture takes up the processor's cache.
  const filled = filledPasses(passes, paint, frame.budget);
  stages.end('load');
  const surface = drape?.begin(backdrop) ?? new Surface(frame.camera, frame.budget, backdrop);
  sky?.paintSky(surface);
  for (let i = 0; i < filled.length; i++) {
    const { layers, isDraped, isUnderFog } = filled[i];
    if (isDraped) drape!.paint(layers, surface);
    else if (filled[i] !== passes[0] || backdrop === undefined) paintLayer(layers[0], paint, frame, surface);
    if (isUnderFog) sky?.paintFog(surface);
    if (isDraped) stages.end('paint ground');
    else if (filled[i + 1]?.layers[0].type !== layers[0].type) stages.end(stageOf(layers[0].type));
  }
  sky?.paintAtmosphere(surface);
  return surface;
}

const stageNames = new Map<Layer['type'], string>();

/** A name that is made anew would have to be hashed for each use as a key. */
function stageOf(type: Layer['type']): string {
  if (!stageNames.has(type)) stageNames.set(type, `paint ${type}`);
  return stageNames.get(type)!;
}
