import type { Point } from '../../common/box.js';
import type { Rect } from '../../common/rect.js';
import type { Context, Feature } from '../../expression/values.js';
import type { Layer } from '../../style/types.js';
import type { Camera } from '../camera.js';
import type { Bucket } from './bucket.js';
import { type Candidate, compareInSource } from './candidates.js';
import type { CellProjection } from './cell-projection.js';
import { PixelBox } from './pixel-box.js';
import { Envelope } from './rects.js';
import type { Part, Rules } from './rules.js';

const PARTS = ['text', 'icon'] as const;
const UNMOVED: Point = [0, 0];
export const NO_SHIFTS = new PixelBox(0, 0, 0, 0);

/** A bucket together with its projection and the camera's zoom: all that is needed to place and draw its candidates. */
export class ProjectedBucket {
  readonly rules: Rules;
  readonly textSize: (feature: Feature) => number;
  readonly iconSize: (feature: Feature) => number;
  /** In cell units. */
  readonly textShift: Point;
  readonly iconShift: Point;
  private madeView: Context | undefined = undefined;
  private readonly zoom: number;
  private readonly pitch: number;
  private readonly bearing: number;
  private readonly isAboveGround: boolean;

  constructor(
    readonly bucket: Bucket,
    readonly projection: CellProjection,
    { zoom, pitch, bearing }: Camera,
    /** Nothing outside this box is placed. Tiles have none. */
    readonly window?: Rect,
  ) {
    const { layout } = bucket;
    this.zoom = zoom;
    this.pitch = pitch;
    this.bearing = bearing;
    this.rules = layout.rules;
    this.textSize = layout.textSize.drawn(zoom);
    this.iconSize = layout.iconSize.drawn(zoom);
    this.textShift = this.translation(layout.layer, 'text');
    this.iconShift = this.translation(layout.layer, 'icon');
    this.isAboveGround =
      projection.isPlanar || layout.layer.property('symbol-height-anchor').evaluate(layout.context) !== 'absolute';
  }

  /** The bucket's context with the camera's zoom, pitch and bearing. Few layers read any of them. */
  private get view(): Context {
    const { zoom, pitch, bearing } = this;
    const { hasImage, supportsScript, warn } = this.bucket.layout.context;
    return (this.madeView ??= { zoom, pitch, bearing, distanceFromCamera: 1, hasImage, supportsScript, warn });
  }

  /** True if the layer sets `symbol-height-offset`. */
  get isRaised(): boolean {
    return this.bucket.layout.common.height.isSet;
  }

  /** A layer's `*-translate` in cell units. */
  translation(layer: Layer, part: Part): Point {
    const { layout } = this.bucket;
    if (layer === layout.layer && !layout.common.isTranslated) return UNMOVED;
    const translate = layer.property<number[]>(part === 'text' ? 'text-translate' : 'icon-translate');
    if (!translate.isSet) return UNMOVED;
    const anchor = layer.property<string>(`${part}-translate-anchor`).evaluate(this.view);
    return this.projection.translation(translate.evaluate(this.view), anchor);
  }

  /** Around the anchor and every `*-translate` of some layers, in cell units. */
  translations(layers: readonly Layer[]): Rect {
    if (layers.length === 1 && !this.bucket.layout.common.isTranslated) return NO_SHIFTS;
    const shifts = new Envelope();
    shifts.addPoint(0, 0);
    for (const layer of layers) {
      for (const part of PARTS) {
        const shift = this.translation(layer, part);
        shifts.addPoint(shift[0], shift[1]);
      }
    }
    return shifts;
  }

  /**
   * False on the far side of the globe, and where a filter that reads the camera says no. Other filters have been
   * applied before there were candidates.
   */
  admits(candidate: Candidate): boolean {
    const { x, y, label } = candidate;
    if (!this.projection.isPlanar && this.projectionFor(candidate).isHidden(x, y)) return false;
    const { layer, context } = this.bucket.layout;
    if (!layer.filter?.usesCamera) return true;
    return layer.filter.test(
      { ...this.view, zoom: context.zoom, distanceFromCamera: this.projection.w(x, y) },
      label.feature,
    );
  }

  /** The projection at a candidate's height: that of its ground, and its `symbol-height-offset`. */
  projectionFor({ x, y, label }: Candidate): CellProjection {
    const { projection } = this;
    const { height } = this.bucket.layout.common;
    if (!height.isSet && projection.isPlanar) return projection;
    return projection.raised(height.evaluate(this.bucket.layout.context, label.feature), x, y, this.isAboveGround);
  }

  /** The candidates that have been found, in the order in which they are placed. */
  queue(): readonly Candidate[] {
    const { found } = this.bucket.finder;
    const isSorted = this.rules.placement === 'point' && this.rules.placeOrder !== 'y';
    return isSorted ? found : found.toSorted((a, b) => this.compare(a, b));
  }

  /** Orders candidates as they are placed. */
  compare(a: Candidate, b: Candidate): number {
    return this.rules.placeOrder === 'y' ? this.compareByY(b, a) : compareInSource(a, b);
  }

  /** Orders candidates from the top of the picture down, with MapLibre's rounding and its order for ties. */
  compareByY(a: Candidate, b: Candidate): number {
    const sin = -Math.sin(this.projection.bearing);
    const cos = Math.cos(this.projection.bearing);
    const lower = Math.round(sin * a.x + cos * a.y) - Math.round(sin * b.x + cos * b.y);
    return lower || b.label.index - a.label.index || a.serial - b.serial;
  }
}
