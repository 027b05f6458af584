import type { Context, Feature, FeatureTable } from './values.js';

/**
 * A paint or layout property. `evaluate` never throws: it falls back to the property's default.
 * Colours are the style spec's `Color` (premultiplied, 0 to 1), paddings four numbers, number and colour arrays
 * plain arrays, variable anchor offsets `[anchor, [x, y], …]`, images `ImageRef`, and text `Content`.
 */
export interface Property<T> {
  /** False if the style leaves the property out. */
  readonly isSet: boolean;
  /** True if it reads neither the feature nor its state. */
  readonly isFeatureConstant: boolean;
  readonly isZoomConstant: boolean;
  readonly usesFeatureState: boolean;
  /** The stops of the outermost zoom curve; empty without one. */
  readonly zoomStops: readonly number[];
  /** How far `zoom` lies from `lower` to `upper` along that curve; 0 for a step curve. */
  interpolationFactor(zoom: number, lower: number, upper: number): number;
  evaluate(context: Context, feature?: Feature): T;
}

export interface Filter {
  /** Equal for filters that select the same features, so that layers can share one selection. */
  readonly key: string;
  readonly isZoomConstant: boolean;
  /** True if it reads the pitch, the bearing or the distance from the camera, as only a symbol layer's may. */
  readonly usesCamera?: boolean;
  test(context: Context, feature: Feature): boolean;
  /** The indices of the features that pass, ascending. Many times faster than testing each. */
  select(context: Context, table: FeatureTable): Uint32Array;
}
