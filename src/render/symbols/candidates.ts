import type { Rect } from '../../common/rect.js';
import { EXTENT } from '../../tiles/types.js';
import type { Selection } from '../select.js';
import type { LinePoint, Polyline } from './anchors/polyline.js';
import { CELL, type Cell, type LabelledFeatures } from './cells.js';
import type { Label } from './label.js';
import { grown } from './rects.js';
import type { Rules } from './rules.js';

/** A place where a label may go, in cell units. */
export interface Candidate extends LinePoint {
  readonly label: Label;
  /** The line that it lies on; empty for point placement. */
  readonly line: Polyline;
  /** Orders the candidates of one label. */
  readonly serial: number;
}

/** Finds the candidates of one layer in one cell. */
export interface CandidateFinder {
  /** All that have been found so far. Later ones are appended. */
  readonly found: readonly Candidate[];
  /** How many labels have not been looked at yet. */
  readonly waiting: number;
  /** Finds at least those whose point or line touches a box in cell units, or all without one. May throw `Pending`. */
  find(box?: Rect): void;
}

/** Cell units of geometry kept around a cell that is cut from a larger tile. */
const BUFFER = 256;
export const BUFFERED_CELL = grown(CELL, BUFFER);

export const isInCell = (x: number, y: number): boolean => x >= 0 && y >= 0 && x < EXTENT && y < EXTENT;

/** Orders the candidates of a bucket by sort key, and then as the source has them. */
export function compareInSource(a: Candidate, b: Candidate): number {
  return a.label.sortKey - b.label.sortKey || a.label.index - b.label.index || a.serial - b.serial;
}

/** The features of a selection that can affect the anchors in a cell; undefined if there are none. */
export function featuresNear(
  cell: Cell,
  { features, indices }: Selection,
  { placement }: Rules,
): LabelledFeatures | undefined {
  // Lines next to the cell have no anchor in it, but may join two that do.
  const margin = placement !== 'line' ? 0 : cell.depth > 0 ? BUFFER : EXTENT;
  const near = cell.space.near(indices, features.shapes().boxes, margin);
  return near.length > 0 ? { features, indices: near } : undefined;
}
