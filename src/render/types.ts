import type { StyleSpecification } from '@maplibre/maplibre-gl-style-spec';
import type { Box } from '../common/box.js';
import type { Budget } from '../common/budget.js';
import type { Warn } from '../common/errors.js';
import type { Config } from '../config/config.js';
import type { Context } from '../expression/values.js';
import type { Fonts } from '../fonts/fonts.js';
import type { Loader } from '../io/loader.js';
import type { CompileOptions } from '../style/compile.js';
import type { Images, Layer, Trust } from '../style/types.js';
import type { PlacedTile } from '../tiles/cover.js';
import type { Source, Tile } from '../tiles/types.js';
import type { Camera } from './camera.js';
import type { DepthBuffer } from './depth.js';
import type { FeatureStates } from './feature-state.js';
import type { Matrix } from './matrix.js';
import type { Surface } from './surface.js';
import type { Reach } from './view.js';

/**
 * A style made ready for drawing, kept by a worker between requests. It never changes: a request that adds layers or
 * sources draws a copy, `{ ...scene, layers, source }`.
 */
export interface Scene {
  readonly json: StyleSpecification;
  /** Whose style it is. */
  readonly trust: Trust;
  readonly config: Config;
  readonly loader: Loader;
  /** What the layers were compiled with: global state and plugins. */
  readonly compileOptions: CompileOptions;
  readonly layers: readonly Layer[];
  readonly fonts: Fonts;
  readonly featureStates?: FeatureStates;
  /** Opens a source on first use. */
  source(id: string): Promise<Source>;
  images(ratio: number, report: Report): Promise<Images>;
  close(): void;
}

/** Collects what a drawing has to say besides its pixels. */
export interface Report {
  /** Something is wrong and will stay so, such as an icon that the sprite lacks. Repeats are dropped. */
  readonly warn: Warn;
  /** Something failed that may work next time, so the picture is incomplete and must not be cached. */
  readonly degrade: Warn;
  /** Pays for the drawing. Without one, nothing is refused. */
  readonly budget?: Budget;
}

/** A source tile in view, with its data. */
export interface FrameTile<T extends Tile = Tile> extends PlacedTile {
  readonly data: T;
  /** The part to paint, in tile units: all of it, unless the tile stands in for a missing descendant. */
  readonly area: Box;
  /** From tile units to CSS pixels. */
  readonly matrix: Matrix;
}

/** One drawing in progress. */
export interface Frame extends Report {
  readonly budget: Budget;
  readonly scene: Scene;
  readonly camera: Camera;
  /** True if the picture must join its neighbours, so that nothing in it may depend on where its edges are. */
  readonly isTile: boolean;
  readonly images: Images;
  readonly depths: DepthBuffer;
  /** For a texture that will be draped on the ground: the frame of the picture. */
  readonly whole?: Frame;
  /** For a band: paints the symbols, which were placed for its poster as a whole. */
  readonly placedSymbols?: Paint;
  /** At the camera's zoom. */
  readonly context: Context;
  /** The tiles of a source that cover the view, in `tileCover`'s order. Parents stand in for missing imagery. */
  tiles<T extends Tile>(source: string, reach?: Reach): Promise<FrameTile<T>[]>;
}

/** Paints one layer. All loading is over by then: a thread has one surface, so painting never waits. */
export interface Paint {
  (layer: Layer, surface: Surface): void;
  /** True for a layer that is known to have nothing in the frame. In a tile, that is most of them. */
  isEmpty?: (layer: Layer) => boolean;
}

/** A layer type. It gets the frame's visible layers of its type, bottom first, and loads what they need. */
export type Painter = (frame: Frame, layers: readonly Layer[]) => Promise<Paint>;
