import { Budget } from '../../common/budget.js';
import type { Bitmap } from '../../fonts/glyph.js';
import type { Source } from '../../tiles/types.js';
import { explainBlank } from '../blank/explain.js';
import type { Camera } from '../camera.js';
import { createFrame } from '../frame.js';
import { layersAt } from '../layer-lists.js';
import { backdropOf } from '../layers/background.js';
import type { Report, Scene } from '../types.js';
import type { Reach } from '../view.js';
import { type PosterLabels, recordLabels } from './labels.js';
import { measureReach } from './reach.js';

/** So many tiles of a source show whether it suits the style. */
const SAMPLED_TILES = 8;

/** What must be decided for a poster as a whole, before any band is drawn. */
export interface PosterPlan {
  labels: PosterLabels;
  reach: Required<Reach>;
  /** True if every pixel is sure to be opaque. */
  isOpaque: boolean;
}

/**
 * @param camera The whole poster as one band.
 * @returns The plan, or a name for what keeps the map from being drawn in bands.
 */
export async function planPoster(
  scene: Scene,
  camera: Camera,
  bandRows: number,
  report: Report,
): Promise<PosterPlan | string> {
  const { whole } = camera;
  const { budget = new Budget() } = report;
  const layers = layersAt(scene, whole);
  // Its cells stand on the depths of single pixels, which may lie in the next band.
  if (camera.globe && layers.some(({ type }) => type === 'heatmap')) return 'A heatmap on the globe';
  const options = { ...report, budget, isTile: false, images: await scene.images(whole.ratio, report) };
  await explainBlank(createFrame({ ...options, scene: sampled(scene), camera: whole }), layers);
  const frame = createFrame({ ...options, scene, camera });
  const symbols = layers.filter((layer) => layer.type === 'symbol');
  const reach = await measureReach(frame, layers);
  const labels = await recordLabels(frame, symbols, bandRows);
  const isSheet = ({ width, height }: Bitmap): boolean => width === whole.pixelWidth && height === whole.pixelHeight;
  // That is painted as one image of the picture's size.
  if (camera.globe && labels.bitmaps.some(isSheet)) return 'An overlay near a pole';
  return { reach, labels, isOpaque: (backdropOf(frame, layers[0]) ?? 0) >>> 24 === 255 };
}

/** A scene whose tile sets run dry after a few tiles, so that a poster's imagery is never all in memory. */
function sampled(scene: Scene): Scene {
  const sample = (source: Source): Source => {
    let found = 0;
    let last: Promise<unknown> = Promise.resolve();
    const tile: Source['tile'] = (...args) => {
      const read = last.then(() => (found < SAMPLED_TILES ? source.tile(...args) : undefined));
      last = read.then((data) => data && found++);
      last.catch(() => {});
      return read;
    };
    return source.tileSet ? { ...source, tile } : source;
  };
  return { ...scene, source: async (id) => sample(await scene.source(id)) };
}
