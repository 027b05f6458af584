import type { Color } from '@maplibre/maplibre-gl-style-spec';
import type { Arena } from '../common/arena.js';
import { LINE, POINT, POLYGON } from '../kernel/exports.js';

/** Geometry types, numbered as in the vector tile format. */
export { LINE, POINT, POLYGON };
export type GeometryType = 0 | typeof POINT | typeof LINE | typeof POLYGON;

/** A feature as expressions see it. */
export interface Feature {
  readonly type: GeometryType;
  readonly id: string | number | undefined;
  /** Tile units across the world at the zoom of the feature's tile: the grid that its geometry was rounded to. */
  readonly worldSize?: number;
  /** One property; undefined if absent. This is the fast way. */
  get(key: string): unknown;
  /** All properties, built on demand. */
  properties(): Record<string, unknown>;
  /** The geometry in longitude and latitude, built on demand. */
  toGeometry(): GeoJSON.Geometry | undefined;
}

/** One property of all features, or their geometry types: in groups, or else as a number for each feature's value. */
export type Column = Groups | Uint16Array;

/** The features that have each of a few values. */
export interface Groups {
  readonly values: readonly unknown[];
  /** For each group in turn, one bit for each feature. */
  readonly members: Int32Array;
}

/** Many features, read by column. */
export interface FeatureTable {
  readonly length: number;
  /** The `GeometryType` of each feature. */
  readonly types: Uint8Array;
  /** Memory for what is derived from the table, and lasts as long. */
  readonly arena?: Arena;
  /** Where filters keep the columns that they have read. One that has neither form is null. */
  columns?: Map<string | symbol, Column | null>;
  /** A light view of one feature. */
  feature(index: number): Feature;
  /** One property of every feature, by index; undefined where absent. */
  column(key: string): readonly unknown[];
  /** Quicker, where a format has it: for each feature, a whole number that stands for its value. Valid until the next call, and it may be longer than the table. */
  valueIds?(key: string): ArrayLike<number>;
}

/** Everything but the feature that an expression can read. */
export interface Context {
  zoom: number;
  /** The state of the feature being evaluated. */
  featureState?: Readonly<Record<string, unknown>>;
  /** Degrees. Only a symbol layer's filter reads the camera. */
  pitch?: number;
  bearing?: number;
  /** A symbol's distance from the camera, where the map's centre is at 1. */
  distanceFromCamera?: number;
  heatmapDensity?: number;
  lineProgress?: number;
  elevation?: number;
  accumulated?: unknown;
  hasImage?(name: string): boolean;
  supportsScript?(text: string): boolean;
  /** Told when evaluation fails and a default is used: once per layer. */
  warn?(message: string): void;
}

/** The value of an image property: the name of a sprite image, and whether the sprite has it. */
export interface ImageRef {
  name: string;
  available: boolean;
}

/** A run of a label: text with its own settings, or an inline image. */
export interface FormattedSection {
  text: string;
  image: ImageRef | null;
  scale: number | null;
  /** Font names joined by commas. */
  fontStack: string | null;
  textColor: Color | null;
  verticalAlign: 'bottom' | 'center' | 'top' | null;
}

/** The value of `text-field`. Text without formatting may be a string. */
export type Content = string | FormattedText;

export interface FormattedText {
  sections: FormattedSection[];
}
