import type { Done } from '../../kernel/types.js';
import type { Layer } from '../../style/types.js';
import { EXTENT } from '../../tiles/types.js';
import { type ShapeBucket, loadBuckets } from '../shapes/bucket.js';
import { WHITE } from '../shapes/fill-paint.js';
import { gradientRamps, isGradient } from '../shapes/gradient.js';
import { type LineLook, lineLooks, lineReach, METRIC_LENGTH, WIDEST } from '../shapes/line-look.js';
import { LineScale } from '../shapes/line-width.js';
import { patternPixelsPerUnit, usePattern } from '../shapes/pattern.js';
import { packColor, type Surface } from '../surface.js';
import type { Frame, Paint, Painter } from '../types.js';

/** CSS pixels from a sharp bend to where dashes are square to the line again. */
const SETTLING = 15;

type Ramps = ReturnType<typeof gradientRamps>;

/** The line that the kernel is set up to draw. */
interface Stroke {
  done: Done<'setStroke'>;
  /** How far it reaches from its geometry, in tile units. */
  reach: number;
}

export const line: Painter = async (frame, layers) => {
  const bucketsOf = await loadBuckets(frame, layers);
  const painter = new LinePainter(frame);
  const paint: Paint = (layer, surface) => {
    let ramps: Ramps | undefined;
    for (const bucket of bucketsOf(layer)) {
      const hasGradient = isGradient(layer, bucket.features);
      if (hasGradient) ramps ??= gradientRamps(layer, frame.context);
      painter.paint(layer, bucket, surface, hasGradient ? ramps : undefined);
    }
  };
  paint.isEmpty = bucketsOf.isEmpty;
  return paint;
};

class LinePainter {
  private readonly lineScale: LineScale;

  constructor(private readonly frame: Frame) {
    this.lineScale = new LineScale(frame.camera);
  }

  paint(layer: Layer, bucket: ShapeBucket, surface: Surface, ramps: Ramps | undefined): void {
    const kernel = surface.functions;
    const { features } = bucket;
    const looks = lineLooks(this.frame, layer, bucket.tile.layoutZoom);
    const hasGradient = ramps !== undefined;
    const shared = looks.vary ? undefined : this.setStroke(looks.of(), bucket, surface, hasGradient);
    if (!looks.vary && !shared) return;

    const shapes = bucket.enter(surface, { clip: true });
    const queue = bucket.enqueue(surface, shapes, bucket.sorted(), shared?.reach ?? WIDEST * bucket.units);
    const count = kernel.queueLength(queue);
    if (count === 0) return;
    const types = surface.upload(features.types);
    if (shared && !features.progress) return kernel.strokeQueued(shared.done, queue, 0, count, types);
    for (let place = 0; place < count; place++) {
      const index = kernel.queuedFeature(queue, place);
      const stroke = (shared ?? this.setStroke(looks.of(features.feature(index)), bucket, surface, hasGradient))?.done;
      if (!stroke) continue;
      if (features.progress) {
        const [start, end] = features.progress(index);
        kernel.setStrokeRange(stroke, start * METRIC_LENGTH, end * METRIC_LENGTH);
        const ramp = ramps?.(start, end);
        if (ramp)
          kernel.setLineGradient(stroke, surface.upload(ramp), ramp.length, start * METRIC_LENGTH, end * METRIC_LENGTH);
      }
      kernel.strokeQueued(stroke, queue, place, place + 1, types);
    }
  }

  /** Sets the kernel up for a line. Undefined if it is unseen. */
  private setStroke(
    look: LineLook | undefined,
    bucket: ShapeBucket,
    surface: Surface,
    hasGradient: boolean,
  ): Stroke | undefined {
    if (!look) return undefined;
    const kernel = surface.functions;
    const { lineScale } = this;
    const { scale, softness } = lineScale;
    const { ratio, drape } = this.frame.camera;
    const { units, tile } = bucket;
    const ink = lineScale.width(look.width);
    const pixels = drape ? Math.max(ink, softness) : ink;
    const packed = packColor(hasGradient || look.hasPattern ? WHITE : look.color, look.opacity * (ink / pixels));
    if (packed === 0) return undefined;
    // In device pixels. The soft edge is centred on the true one.
    const halfGap = (look.gap / 2) * scale;
    const outer = (halfGap > 0 ? halfGap + pixels : pixels / 2) + softness / 2;
    const inner = halfGap > 0 ? halfGap + softness / 2 : 0;
    const paint = kernel.setLinePaint(packed, outer, inner, look.blur * scale + softness);
    if ((look.hasPattern || look.dashes) && !this.setTexture(paint, look, bucket, surface, hasGradient))
      return undefined;

    const halfWidth = (outer / ratio) * units;
    const shift = look.offset * units * (scale / ratio);
    const settling = (SETTLING * EXTENT) / 512 / 2 ** (tile.layoutZoom - tile.z);
    const done = kernel.setStroke(paint, look.cap, look.join, look.miterLimit, halfWidth, shift, settling);
    lineScale.stretch(kernel, done, tile);
    return { done, reach: lineReach(halfWidth, look.miterLimit, shift) * lineScale.most };
  }

  /** Sets a line's dashes, or else its pattern. False if the line is unseen. */
  private setTexture(
    paint: Done<'setLinePaint'>,
    { dashes, image, textureWidth }: LineLook,
    { tile }: ShapeBucket,
    surface: Surface,
    hasGradient: boolean,
  ): boolean {
    const kernel = surface.functions;
    const { camera } = this.frame;
    const pixelsPerUnit = patternPixelsPerUnit(camera, tile);
    if (dashes) {
      const period = dashes.length * textureWidth;
      // A dash fades over a device pixel on either side of its edge; under a gradient, over a CSS pixel.
      const edge = (2 * 255) / period / (hasGradient ? 1 : camera.ratio);
      kernel.setLineDashes(paint, surface.upload(dashes.samples), dashes.rows, pixelsPerUnit / period, edge);
      return period > 0;
    }
    const pattern = usePattern(surface, this.frame, tile, image);
    if (!pattern) return false;
    kernel.setLinePattern(paint, pattern.done, (pixelsPerUnit * pattern.height) / pattern.width / textureWidth);
    return true;
  }
}
