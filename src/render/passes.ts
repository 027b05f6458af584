import type { Layer } from '../style/types.js';
import type { Camera } from './camera.js';
import { perList } from './layer-lists.js';

/** The layer types that lie on the ground. Circles, heatmaps, extrusions and symbols stand on it. */
const LYING = new Set<Layer['type']>(['background', 'fill', 'line', 'raster', 'hillshade', 'color-relief']);

/** One layer that is painted on the picture, or some that follow one another and are draped on the ground together. */
export interface Pass {
  readonly layers: Layer[];
  readonly isDraped: boolean;
  /** True for the last pass that lies on the ground: fog comes after it. */
  isUnderFog: boolean;
}

const flatPasses = perList((layers) => findPasses(layers, false));

export function passesOf(layers: readonly Layer[], { projection }: Camera): readonly Pass[] {
  return projection.isPlanar ? flatPasses(layers) : findPasses(layers, true);
}

function findPasses(layers: readonly Layer[], isCurved: boolean): Pass[] {
  const passes: Pass[] = [];
  let lastLying: Pass | undefined;
  for (const layer of layers) {
    const isDraped = isCurved && LYING.has(layer.type);
    if (isDraped && passes.at(-1)?.isDraped) passes.at(-1)!.layers.push(layer);
    else passes.push({ layers: [layer], isDraped, isUnderFog: false });
    if (LYING.has(layer.type)) lastLying = passes.at(-1);
  }
  if (lastLying) lastLying.isUnderFog = true;
  return passes;
}
