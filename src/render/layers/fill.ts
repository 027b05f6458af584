import type { Layer } from '../../style/types.js';
import { type ShapeBucket, loadBuckets } from '../shapes/bucket.js';
import { fillLooks } from '../shapes/fill-look.js';
import { FAINTEST, setFill } from '../shapes/fill-paint.js';
import { usePattern } from '../shapes/pattern.js';
import type { Surface } from '../surface.js';
import type { Frame, Paint, Painter } from '../types.js';

export const fill: Painter = async (frame, layers) => {
  const bucketsOf = await loadBuckets(frame, layers);
  const paint: Paint = (layer, surface) => {
    for (const bucket of bucketsOf(layer)) paintBucket(frame, layer, bucket, surface);
  };
  paint.isEmpty = bucketsOf.isEmpty;
  return paint;
};

function paintBucket(frame: Frame, layer: Layer, bucket: ShapeBucket, surface: Surface): void {
  const kernel = surface.functions;
  const { vary, of } = fillLooks(frame, layer, bucket.tile.layoutZoom);
  if (!vary && of().opacity < FAINTEST) return;
  const queue = bucket.enqueue(surface, bucket.enter(surface, { clip: true }), bucket.sorted(), 0);
  const count = kernel.queueLength(queue);
  if (count === 0) return;

  // One look for each feature in the queue, or one for them all.
  const looks = vary
    ? Array.from({ length: count }, (_, place) => of(bucket.features.feature(kernel.queuedFeature(queue, place))))
    : [of()];
  const step = vary ? 1 : count;
  let showsPattern = false;
  for (let isOutline = false; ; isOutline = true) {
    for (let place = 0; place < count; place += step) {
      const { color, opacity, outlineColor, hasPattern, image } = looks[place];
      if (opacity < FAINTEST) continue;
      const ownColor = isOutline ? outlineColor : undefined;
      const pattern = hasPattern && !ownColor ? usePattern(surface, frame, bucket.tile, image) : undefined;
      if (hasPattern && !ownColor && !pattern) continue;
      showsPattern ||= pattern !== undefined;
      const paint = setFill(kernel, ownColor ?? color, opacity, pattern);
      if (paint) (isOutline ? kernel.outlineQueued : kernel.fillQueued)(paint, queue, place, place + step);
    }
    // MapLibre passes over a tile that has no pattern to draw, outlines and all.
    if (isOutline || !looks[0].isOutlined || frame.camera.drape?.isCap || (looks[0].hasPattern && !showsPattern))
      return;
  }
}
