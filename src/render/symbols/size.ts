import type { Property } from '../../expression/compiled.js';
import type { Context, Feature } from '../../expression/values.js';

// MapLibre stores sizes that differ between features in 128ths, up to this.
const MAX_FEATURE_SIZE = 255;
const STEPS = 128;

/** `text-size` or `icon-size` for the symbols laid out at the whole zoom `context.zoom`. */
export class SymbolSize {
  /** The last answer of `drawn`. */
  private drawnZoom = NaN;
  private drawnSize: ((feature: Feature) => number) | undefined = undefined;

  constructor(
    readonly property: Property<number>,
    private readonly context: Context,
  ) {}

  at(zoom: number, feature: Feature | undefined): number {
    const { property, context } = this;
    return property.evaluate(property.isZoomConstant ? context : { ...context, zoom }, feature);
  }

  /**
   * The size for collision boxes. As in MapLibre it is that of the next zoom, so that a box holds its symbol until
   * then.
   */
  reserved(feature: Feature | undefined): number {
    return this.at(this.context.zoom + 1, feature);
  }

  /** The sizes drawn with the camera at `zoom`. */
  drawn(zoom: number): (feature: Feature) => number {
    if (zoom !== this.drawnZoom) this.drawnSize = this.drawnAt(zoom);
    this.drawnZoom = zoom;
    return this.drawnSize!;
  }

  private drawnAt(zoom: number): (feature: Feature) => number {
    const { property } = this;
    if (property.isFeatureConstant) {
      const size = Math.min(this.at(zoom, undefined), this.reserved(undefined));
      return () => size;
    }
    const stored = (stop: number, feature: Feature): number =>
      Math.round(Math.min(this.at(stop, feature), MAX_FEATURE_SIZE) * STEPS) / STEPS;
    if (property.isZoomConstant) return (feature) => stored(zoom, feature);

    // As in MapLibre, only the two stops around the layout zoom's range count, whatever stops lie between them.
    const stops = property.zoomStops;
    const lower = stops.findLast((stop) => stop <= this.context.zoom) ?? stops[0];
    const upper = stops.find((stop) => stop >= this.context.zoom + 1) ?? stops[stops.length - 1];
    const t = Math.max(0, Math.min(1, property.interpolationFactor(zoom, lower, upper) || 0));
    // This is the form of GLSL's `mix`, which MapLibre's shader uses. `lerp` would round differently.
    return (feature) => stored(lower, feature) * (1 - t) + stored(upper, feature) * t;
  }
}
