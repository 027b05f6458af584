import type { Layer } from '../../style/types.js';
import { labelCache } from '../symbols/cache.js';
import { KernelTarget } from '../symbols/draw/kernel-target.js';
import { paintSymbolLayer } from '../symbols/draw/painter.js';
import { groupLayers, type PlacedBucket } from '../symbols/groups.js';
import { placeOnTile } from '../symbols/place-tile.js';
import { placeInView } from '../symbols/place-view.js';
import { planFor } from '../symbols/tiles/plan.js';
import type { Frame, Paint, Painter } from '../types.js';

/** Decides where the symbols of all layers go, since they compete for room. A layer that shows none may be left out. */
export async function placeSymbols(
  frame: Frame,
  layers: readonly Layer[],
): Promise<Map<Layer, readonly PlacedBucket[]>> {
  labelCache.startDrawing();
  const plan = frame.isTile ? await planFor(frame, layers) : undefined;
  const groups = plan?.groups ?? groupLayers(layers);
  const placed = await (plan ? placeOnTile(frame, plan) : placeInView(frame, groups));
  const byLayer = new Map<Layer, readonly PlacedBucket[]>();
  for (let i = 0; i < groups.length; i++) if (placed[i]) for (const layer of groups[i]) byLayer.set(layer, placed[i]!);
  return byLayer;
}

export const symbol: Painter = async (frame, layers) => {
  if (frame.placedSymbols) return frame.placedSymbols;
  const placed = await placeSymbols(frame, layers);
  let target: KernelTarget | undefined;
  const paint: Paint = (layer, surface) => {
    const buckets = placed.get(layer);
    if (buckets) paintSymbolLayer((target ??= new KernelTarget(surface, frame)), frame, layer, buckets);
  };
  paint.isEmpty = (layer) => !placed.has(layer);
  return paint;
};
