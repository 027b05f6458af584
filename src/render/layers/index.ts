import type { Layer } from '../../style/types.js';
import { byType } from '../layer-lists.js';
import type { Frame, Paint, Painter } from '../types.js';
import { background } from './background.js';
import { circle } from './circle.js';
import { colorRelief } from './color-relief.js';
import { fill } from './fill.js';
import { fillExtrusion } from './fill-extrusion.js';
import { heatmap } from './heatmap.js';
import { hillshade } from './hillshade.js';
import { line } from './line.js';
import { raster } from './raster.js';
import { symbol } from './symbol.js';

/** A layer type is one file and one entry here. */
const painters: Record<Layer['type'], Painter> = {
  background,
  fill,
  line,
  circle,
  'fill-extrusion': fillExtrusion,
  raster,
  hillshade,
  'color-relief': colorRelief,
  heatmap,
  symbol,
};

/** Has every layer type load what its layers need, and gives a way to paint any of them. */
export async function loadLayers(frame: Frame, layers: readonly Layer[]): Promise<Paint> {
  const paints = new Map<Layer['type'], Paint>();
  await Promise.all(
    [...byType(layers)].map(async ([type, own]) => {
      paints.set(type, await painters[type](frame, own));
    }),
  );
  const paint: Paint = (layer, surface) => paints.get(layer.type)!(layer, surface);
  paint.isEmpty = (layer) => paints.get(layer.type)!.isEmpty?.(layer) ?? false;
  return paint;
}
